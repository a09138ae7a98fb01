#include "methods/schwarz/Schwarz.hpp"

#include <cmath>

#include <optional>
#include "decomposition/CellGraph.hpp"
#include "matrix/CellCopies.hpp"
#include "matrix/Sorted.hpp"
#include "matrix/ValueCopy.hpp"
#include "methods/local/BlockJacobi.hpp"

namespace iSchur::Details {
namespace {

class Overlapping : public Method {
 public:
  Overlapping(const MatrixPtr& A, const CellLists& blocks, const std::vector<Index>& homeOf,
              LocalSolver solver, int level, const Options& options)
      : A_(A), device_(deviceOf(options)), extended_(A, blocks.cells), copies_(extended_, blocks.cells) {
    if (options.order == Order::Tiles) extended_.refresh();
    A->comm().agree([&] {
      const Kernels::Pattern lists = extended_.cells(blocks.offsets, blocks.cells);
      std::vector<Index> scratch;
      blocks_.emplace(
          extended_.split(), lists, 0, lists.numRows(), [&](Index cell) { return extended_.label(cell); },
          scratch);
      if (options.order == Order::Tiles) blocks_->refresh(extended_.split());
      std::vector<Index> homeSlots(A->numCells());
      solver_ = makeBlockJacobi(blocks_->matrix(), consecutiveBlocks(blocks.offsets), solver, level, options);
      for (Index s = 0; s < lists.numRows(); ++s)
        for (Index slot = lists.begin(s); slot < lists.end(s); ++slot)
          if (const Index cell = lists.column(slot); cell < A->numCells() && homeOf[cell] == s)
            homeSlots[cell] = slot;
      homeSlots_ = {std::move(homeSlots), static_cast<std::size_t>(A->blockSize())};
      for (Work* vector : {&in_, &out_})
        *vector = {"iSchur::schwarz::vector", blocks_->matrix()->numRows(), device_};
    });
    if (options.isSymmetric()) findWeights();
  }

  void compute() override {
    copy_.run(device_, *A_, *blocks_->matrix(), [&] {
      extended_.refresh();
      blocks_->refresh(extended_.split());
    });
    A_->comm().agree([&] { solver_->compute(); });
  }

  void apply(In r, Out z) const override {
    spread(r);
    solver_->apply(in_.beside(r), out_.beside(r));
    symmetric_ ? collect(z) : homeSlots_.gather(out_.beside(r), z);
  }

  void applyTranspose(In r, Out z) const override {
    if (!hasTranspose()) return Method::applyTranspose(r, z);
    if (symmetric_) {
      spread(r);
    } else {
      Kernels::fill(in_.size(), 0, in_.beside(r));
      homeSlots_.scatter(r, in_.beside(r));
    }
    solver_->applyTranspose(in_.beside(r), out_.beside(r));
    collect(z);
  }
  bool hasTranspose() const override { return solver_->hasTranspose(); }
  bool varies() const override { return solver_->varies(); }

  void tally(Tally& tally) const override {
    solver_->tally(tally);
    tally.bytes +=
        static_cast<Global>(extended_.bytes() + copies_.bytes() + blocks_->bytes() + copy_.bytes() +
                            homeSlots_.bytes() + Kernels::bytesOf(weights_, in_, out_));
  }

 private:
  /// One over the root of the number of blocks that hold a cell.
  void findWeights() {
    std::vector<double> counts(A_->numRows(), 0.0), weights(in_.size(), 1.0);
    copies_.addUp(1, weights.data(), counts.data());
    copies_.spread(counts.data(), weights.data());
    for (double& weight : weights) weight = 1 / std::sqrt(weight);
    weights_ = Kernels::Buffer<double>::of(device_, weights);
    symmetric_ = true;
  }

  void spread(In r) const {
    copies_.spread(r, in_.beside(r));
    if (symmetric_) Kernels::scale(in_.size(), weights_.data(), in_.beside(r), in_.beside(r));
  }

  void collect(Out z) const {
    if (symmetric_) Kernels::scale(out_.size(), weights_.data(), out_.beside(z), out_.beside(z));
    Kernels::fill(A_->numRows(), 0, z);
    copies_.addUp(1, out_.beside(z), z);
  }

  MatrixPtr A_;
  Device* device_;
  ExtendedMatrix extended_;
  CellCopies copies_;
  std::optional<DiagonalBlocks> blocks_;
  ValueCopy copy_;
  MethodPtr solver_;
  Kernels::Picks homeSlots_;
  bool symmetric_ = false;
  Kernels::Buffer<double> weights_;
  Work in_, out_;
};

using Members = std::vector<std::pair<Index, Global>>;

/// The cells that the rows of `front` reach, and that are not yet among `members`. A hub would reach them
/// all.
Members nextLayer(const MatrixPtr& A, const Members& members, const Members& front,
                  const std::vector<char>& isHub, const Partition& partition) {
  std::vector<Global> cells;
  for (const auto& [s, cell] : front)
    if (!A->cells().owns(cell)) cells.push_back(cell);
  sortUnique(cells);
  const std::vector<char> foreignIsHub = Plan(A->cells(), cells, 0).fetchEach(isHub);
  cells.erase(std::remove_if(cells.begin(), cells.end(),
                             [&](const Global& cell) { return foreignIsHub[&cell - cells.data()] != 0; }),
              cells.end());
  const FetchedRows rows(A, cells);

  Members reached, layer;
  const Global first = A->cells().first();
  for (const auto& [subdomain, cell] : front) {
    const auto reach = [&, s = subdomain](Global other) {
      if (!A->cells().owns(other) || partition.of[other - first] != s) reached.emplace_back(s, other);
    };
    if (A->cells().owns(cell)) {
      const auto row = static_cast<Index>(cell - first);
      for (Index entry = A->local().begin(row); isHub[row] == 0 && entry < A->local().end(row); ++entry)
        reach(A->globalCell(A->local().column(entry)));
    } else if (const std::size_t row = positionIn(cells, cell); row < cells.size()) {
      std::for_each(rows.columns().begin() + rows.offsets()[row],
                    rows.columns().begin() + rows.offsets()[row + 1], reach);
    }
  }
  sortUnique(reached);
  std::set_difference(reached.begin(), reached.end(), members.begin(), members.end(),
                      std::back_inserter(layer));
  return layer;
}

/// Moves the hubs to the end of their subdomains.
Kernels::Pattern withHubsLast(const Kernels::Pattern& members, const std::vector<char>& isHub) {
  if (std::count(isHub.begin(), isHub.end(), 1) == 0) return members;
  for (Index s = 0; s < members.numRows(); ++s)
    std::stable_partition(members.columns.data() + members.begin(s), members.columns.data() + members.end(s),
                          [&](Index cell) { return isHub[cell] == 0; });
  return members;
}

}  // namespace

MethodPtr makeOverlapping(const MatrixPtr& A, const CellLists& blocks, const std::vector<Index>& homeOf,
                          LocalSolver solver, int level, const Options& options) {
  return std::make_unique<Overlapping>(A, blocks, homeOf, solver, level, options);
}

MethodPtr makeSchwarz(const MatrixPtr& A, const Partition& partition, const Options& options) {
  const std::vector<char> isHub = options.liftHubs ? findHubs(*A) : std::vector<char>(A->numCells(), 0);
  const Kernels::Pattern own = partition.members();
  if (options.overlap == 0 || A->comm().sum(Global{partition.size()}) <= 1)
    return makeBlockJacobi(A, withHubsLast(own, isHub), options.localSolver, options.interiorLevel, options);

  Members members;
  for (const Index* cell = own.columns.data(); cell < own.columns.data() + own.numEntries(); ++cell)
    members.emplace_back(partition.of[*cell], A->globalCell(*cell));
  Members front = members;
  for (int layer = 0; layer < options.overlap && A->comm().any(!front.empty()); ++layer) {
    front = nextLayer(A, members, front, isHub, partition);
    const auto added = members.insert(members.end(), front.begin(), front.end());
    std::inplace_merge(members.begin(), added, members.end());
  }
  return makeOverlapping(A, sortIntoLists(*A, partition.size(), std::move(members), isHub), partition.of,
                         options.localSolver, options.interiorLevel, options);
}

}  // namespace iSchur::Details
