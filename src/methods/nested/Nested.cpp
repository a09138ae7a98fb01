// Equation numbers are those of Kumar, Meerbergen and Roose, "Multi-threaded Nested Filtering Factorization
// Preconditioner". Their recursion visits one node at a time. Here it visits one level at a time, which is
// the same operator and leaves the nodes of a level to ranks and threads.
#include "methods/nested/Nested.hpp"

#include <cmath>

#include "decomposition/CellGraph.hpp"
#include "methods/nested/Filtering.hpp"
#include "methods/nested/LevelBlocks.hpp"
#include "transform/Redistribution.hpp"

namespace iSchur::Details {
namespace {

std::string nameRow(const DistributedMatrix& A, std::size_t cell, std::size_t row) {
  std::string first = "row " + std::to_string(A.label(static_cast<Index>(cell)));
  if (A.blockSize() == 1) return first;
  return "unknown " + std::to_string(row % A.blockSize()) + " of the cell at " + first;
}

void checkFilter(const DistributedMatrix& A, const std::vector<double>& filter) {
  A.comm().agree([&] {
    if (filter.size() != A.numRows())
      throw Error("iSchur: the filter vector has " + std::to_string(filter.size()) + " rows on rank " +
                  std::to_string(A.comm().rank()) + ", and the matrix " + std::to_string(A.numRows()) + ".");
    for (std::size_t i = 0; i < filter.size(); ++i)
      if (!std::isfinite(filter[i]))
        throw Error("iSchur: the filter vector is not finite in " + nameRow(A, i / A.blockSize(), i) + ".");
  });
}

/// The separators of one level.
struct Separators {
  Separators(const TreeOrder& order, int level, const Options& options)
      : border(order, level),
        blocks(order, level, options.method == MethodKind::Nff ? &border : nullptr, options),
        reduced(order.firstRow(level + 1) - order.firstRow(level)) {}

  Border border;
  LevelBlocks blocks;
  mutable std::vector<double> reduced;
};

class Nested : public Method {
 public:
  /// Each node of the tree has its cells on its own rank.
  Nested(const MatrixPtr& A, const Options& options, const std::vector<double>* filter,
         const Dissection& tree, const std::vector<char>& hubs)
      : kind_(options.method), order_(std::make_unique<TreeOrder>(A, tree.nodes, hubs, tree.depth)) {
    separators_.reserve(order_->depth());
    for (int level = 0; level < order_->depth(); ++level) separators_.emplace_back(*order_, level, options);
    leaves_ = std::make_unique<LevelBlocks>(*order_, order_->depth(), nullptr, options);
    r_.resize(order_->matrix().numRows());
    z_.resize(r_.size());
    if (kind_ != MethodKind::Nssor) filter_.assign(r_.size(), 1.0);
    if (kind_ == MethodKind::Nff && filter != nullptr) order_->forward(filter->data(), filter_.data());
  }

  /// Algorithms 1 to 3.
  void compute() override {
    leaves_->refresh();
    leaves_->solver().compute();
    for (int level = order_->depth() - 1; level >= 0; --level) {
      Separators& separators = separators_[level];
      separators.border.refresh();
      separators.blocks.refresh();
      if (kind_ != MethodKind::Nssor) filterLevel(level);
      separators.blocks.solver().compute();
    }
  }

  void apply(In r, Out z) const override { run(r, z, false); }
  void applyTranspose(In r, Out z) const override {
    if (!hasTranspose()) Method::applyTranspose(r, z);
    run(r, z, true);
  }
  bool hasTranspose() const override { return leaves_->solver().hasTranspose(); }
  bool varies() const override { return leaves_->solver().varies(); }

  void tally(Tally& tally) const override {
    leaves_->tally(tally);
    std::size_t bytes = order_->bytes() + Kernels::bytesOf(r_, z_, filter_);
    for (const Separators& separators : separators_) {
      separators.blocks.tally(tally);
      tally.storedEntries += static_cast<Global>(separators.border.storedEntries());
      bytes += separators.border.bytes() + Kernels::bytesOf(separators.reduced);
    }
    tally.bytes += static_cast<Global>(bytes);
    tally.interfaceCells += order_->begin(order_->depth());
  }

 private:
  /// NMILUR is the case beta = 0 and t = 1: all of L D^-1 U t goes to the diagonal.
  void filterLevel(int level) {
    const Border& border = separators_[level].border;
    Kernels::BlockMatrix& T = separators_[level].blocks.values();
    const double* t = filter_.data() + order_->firstRow(level);

    std::fill(r_.begin(), r_.end(), 0.0);
    border.substitute(t, r_.data(), false);
    solve(level + 1, false);
    std::vector<double> w(border.numRows());
    border.fetch(z_.data(), w.data());
    for (double& value : w) value = -value;

    const DistributedMatrix& A = order_->matrix();
    A.comm().agree([&] {
      if (kind_ == MethodKind::Nff) subtractFilteredProduct(border, t, w, T);
      const std::ptrdiff_t row = subtractOnDiagonal(border, t, w, T);
      if (row < 0) return;
      const Index cell = order_->cell(order_->begin(level) + static_cast<Index>(row / A.blockSize()));
      throw Error(
          "iSchur: NFF cannot filter this vector: it is zero in " + nameRow(A, cell, row) +
          ", which lies on a separator and has a defect to take up. Use a filter vector without zeros.");
    });
  }

  /// Solves with equation (12) from r_ into z_, on all cells from `level` down: the forward sweep, then the
  /// backward sweep as x = D^-1 (r - U x_S). It leaves r_ as it was.
  void solve(int level, bool transpose) const {
    const double* r = r_.data() + order_->firstRow(level);
    double* z = z_.data() + order_->firstRow(level);
    if (level == order_->depth()) return leaves_->solver().applyAs(r, z, transpose);
    const Separators& separators = separators_[level];
    solve(level + 1, transpose);
    separators.border.reduce(r, z_.data(), separators.reduced.data(), transpose);
    separators.blocks.solver().applyAs(separators.reduced.data(), z, transpose);
    separators.border.substitute(z, r_.data(), transpose);
    solve(level + 1, transpose);
    separators.border.restore(r_.data());
  }

  void run(const double* r, double* z, bool transpose) const {
    order_->forward(r, r_.data());
    solve(0, transpose);
    order_->backward(z_.data(), z);
  }

  MethodKind kind_;
  std::unique_ptr<TreeOrder> order_;
  std::vector<Separators> separators_;
  std::unique_ptr<LevelBlocks> leaves_;
  std::vector<double> filter_;
  mutable std::vector<double> r_, z_;
};

}  // namespace

MethodPtr makeNested(const MatrixPtr& A, const Options& options, const std::vector<double>* filter,
                     const std::vector<int>& partition) {
  if (filter != nullptr) checkFilter(*A, *filter);
  const std::vector<char> hubs = findHubs(*A);
  Dissection tree = dissect(*A, partition, hubs);
  std::vector<int> ranks(tree.nodes.size());
  std::transform(tree.nodes.begin(), tree.nodes.end(), ranks.begin(),
                 [&](const TreeNode& node) { return tree.rankOf(node, A->comm().size()); });
  if (!movesAnything(A->comm(), ranks)) return std::make_unique<Nested>(A, options, filter, tree, hubs);
  return makeMoved(A, ranks, [&](const Redistribution& move) {
    tree.nodes = move.forwardEach(tree.nodes);
    const std::vector<double> moved = filter != nullptr ? move.moved(*filter) : std::vector<double>();
    return std::make_unique<Nested>(move.matrix(), options, filter != nullptr ? &moved : nullptr, tree,
                                    move.forwardEach(hubs));
  });
}

}  // namespace iSchur::Details
