#include "coarse/Chebyshev.hpp"

#include "device/Catalogue.hpp"
#include "kernels/Aggregation.hpp"

namespace iSchur::Details {
namespace {

using Portable::InvertBlocks;

/// Of the eigenvalues of B A; see InvertBlocks.
constexpr double bound = 2;

/// Of pairing, which leaves aggregates of about as many rows as a block takes.
constexpr int passes = 2;

/// InvertBlocks::mostRows for each block. A larger aggregate is cut up.
std::vector<Index> findBlocks(const Kernels::Couplings& couplings) {
  Kernels::Aggregates aggregates = Kernels::findAggregates(couplings, passes);
  for (Index& aggregate : aggregates.of)
    if (aggregate == Kernels::noAggregate) aggregate = aggregates.count++;
  const Kernels::Pattern rows = Kernels::groupBy("iSchur::chebyshev::rows", aggregates.of.data(),
                                                 couplings.numRows(), aggregates.count);
  std::vector<Index> members;
  for (Index i = 0; i < rows.numRows(); ++i) {
    members.insert(members.end(), rows.columns.data() + rows.begin(i), rows.columns.data() + rows.end(i));
    while (members.size() % InvertBlocks::mostRows != 0) members.push_back(-1);
  }
  return members;
}

Kernels::Pattern patternOfBlocks(const std::vector<Index>& members, Index rows) {
  std::vector<const Index*> blockOf(rows);
  for (std::size_t k = 0; k < members.size(); ++k)
    if (members[k] >= 0) blockOf[members[k]] = &members[k - k % InvertBlocks::mostRows];
  Kernels::PatternBuilder pattern;
  for (const Index* block : blockOf)
    pattern.addRow(block, std::find(block, block + InvertBlocks::mostRows, -1));
  return pattern.finish("iSchur::chebyshev::pattern");
}

class Chebyshev final : public Method {
 public:
  Chebyshev(MatrixPtr A, const Kernels::Couplings& couplings, int degree, In columnScales, Device* device)
      : A_(std::move(A)), degree_(degree), columnScales_(columnScales), device_(device) {
    A_->comm().agree([&] {
      const std::vector<Index> members = findBlocks(couplings);
      members_ = Kernels::Buffer<Index>::of(device, members);
      B_ = {device, patternOfBlocks(members, A_->numCells()), A_->numCells()};
      residual_ = {"iSchur::chebyshev::residual", degree > 1 ? A_->numRows() : 0, device};
      step_ = {"iSchur::chebyshev::step", degree > 2 ? A_->numRows() : 0, device};
    });
  }

  void compute() override {
    Kernels::launchOrRun(device_, InvertBlocks{A_->on(device_).view(), columnScales_.read(),
                                               static_cast<Index>(members_.size() / InvertBlocks::mostRows),
                                               members_.read(), B_.pattern->offsets(), B_.values.write()});
  }

  void apply(In r, Out z) const override { run(r, z, false); }
  void applyTranspose(In r, Out z) const override { run(r, z, true); }
  bool hasTranspose() const override { return true; }

  void tally(Tally& tally) const override {
    tally.storedEntries += static_cast<Global>(B_.values.size());
    tally.bytes += static_cast<Global>(B_.bytes() + Kernels::bytesOf(members_, residual_, step_) +
                                       (device_ == nullptr ? B_.pattern->host().bytes() : 0));
  }

 private:
  // Step i is (2i - 3) / (2i + 1) times the one before, plus (8i - 4) / (2i + 1) / bound times B (r - A z).
  // The first step is z itself, and the last is not stored.
  void run(In r, Out z, bool transposed) const {
    const Out residual = residual_.beside(r), step = step_.beside(r);
    for (int i = 1; i <= degree_; ++i) {
      if (i > 1) A_->residual(r, z, residual, transposed);
      Portable::Multiply<double> kernel = B_.product(i > 1 ? In(residual) : r, i == 1        ? z
                                                                               : i < degree_ ? step
                                                                                             : Out());
      kernel.op = B_.as(transposed);
      kernel.factor = (8.0 * i - 4) / (2 * i + 1) / bound;
      kernel.keep = (2.0 * i - 3) / (2 * i + 1);
      if (i > 1) kernel.base = {(i == 2 ? z : step).read()}, kernel.total = z.write();
      Kernels::launchOrRun(device_, kernel);
    }
  }

  MatrixPtr A_;
  int degree_;
  In columnScales_;
  Device* device_;
  Kernels::Buffer<Index> members_;
  Kernels::PlacedMatrix<double> B_;
  Work residual_, step_;
};

}  // namespace

MethodPtr makeChebyshev(MatrixPtr A, const Kernels::Couplings& couplings, int degree, In columnScales,
                        Device* device) {
  return std::make_unique<Chebyshev>(std::move(A), couplings, degree, columnScales, device);
}

}  // namespace iSchur::Details
