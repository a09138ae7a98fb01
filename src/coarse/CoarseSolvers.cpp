#include "coarse/CoarseSolvers.hpp"

#include <numeric>

#include "base/Staged.hpp"
#include "device/Catalogue.hpp"
#include "methods/local/BlockJacobi.hpp"
#include "transform/Redistribution.hpp"

namespace iSchur::Details {
namespace {

void describeLevel(LevelReport& level, const DistributedMatrix& A) {
  level.rows = static_cast<Global>(A.numRows());
  level.entries = Global{A.pattern().numEntries()} * A.blockSize() * A.blockSize();
}

class MovedLevel : public Transformed {
 public:
  using Transformed::Transformed;

  void tally(Tally& tally) const override {
    describeLevel(tally.levels.back(), matrix());
    Transformed::tally(tally);
  }
};

/// An inverse takes a solve for each row.
constexpr Global mostToInvert = 300;

/// For a matrix that lies on one rank.
class DenseInverse final : public Method {
 public:
  DenseInverse(const MatrixPtr& A, Device& device)
      : solver_(makeBottomSolver(A)), size_(static_cast<Index>(A->numRows())) {
    std::vector<Index> row(size_);
    std::iota(row.begin(), row.end(), 0);
    Kernels::PatternBuilder full;
    for (Index i = 0; i < size_; ++i) full.addRow(row.data(), row.data() + size_);
    inverse_ = {&device, full.finish("iSchur::bottom::pattern"), size_};
  }

  void compute() override {
    solver_->compute();
    std::vector<double> rows(inverse_.values.size()), unit(size_, 0.0);
    for (std::size_t i = 0; i < unit.size(); unit[i++] = 0) {
      unit[i] = 1;
      solver_->applyTranspose(unit.data(), &rows[i * size_]);
    }
    inverse_.values.take(rows.data());
  }

  void apply(In r, Out z) const override { launch(*z.device(), inverse_.product(r, z)); }
  void applyTranspose(In r, Out z) const override { launch(*z.device(), inverse_.transposeProduct(r, z)); }
  bool hasTranspose() const override { return true; }

  void tally(Tally& tally) const override {
    solver_->tally(tally);
    tally.bytes += static_cast<Global>(inverse_.bytes());
  }

 private:
  MethodPtr solver_;
  Index size_;
  Kernels::PlacedMatrix<double> inverse_;
};

}  // namespace

MethodPtr makeMovedLevel(const MatrixPtr& A, const std::vector<int>& destination,
                         const MethodFactory& inner) {
  auto move = std::make_unique<Redistribution>(A, destination);
  MethodPtr method = inner(move->matrix());
  return std::make_unique<MovedLevel>(std::move(move), std::move(method));
}

MethodPtr makeBottomSolver(const MatrixPtr& A) {
  if (A->cells().activeRanks() > 1) return makeMovedLevel(A, groupLeader(A->cells(), 1), makeBottomSolver);
  return makeBlockJacobi(A, singleBlock(A->numCells()), LocalSolver::Exact, 0, Options());
}

MethodPtr makeBottomSolverFor(const MatrixPtr& A, Device& device) {
  if (A->cells().activeRanks() > 1 || A->cells().globalSize() * A->blockSize() > mostToInvert)
    return std::make_unique<Staged>(makeBottomSolver(A), A->numRows(), nullptr);
  return std::make_unique<DenseInverse>(A, device);
}

void openLevel(Tally& tally, const DistributedMatrix& A) { describeLevel(tally.levels.emplace_back(), A); }

// The interface and the pivots that a report speaks of are those of the fine part, so these are left out.
void addToLevel(Tally& tally, const Tally& own, const Method* solver) {
  Tally part = own;
  part.levels = {tally.levels.back()};
  if (solver != nullptr) solver->tally(part);
  part.levels.front().bytes = tally.levels.back().bytes + part.bytes;
  for (std::size_t lower = 1; lower < part.levels.size(); ++lower)
    part.levels.front().bytes -= part.levels[lower].bytes;
  tally.levels.pop_back();
  tally.levels.insert(tally.levels.end(), part.levels.begin(), part.levels.end());
  tally.bytes += part.bytes;
  tally.storedEntries += part.storedEntries;
}

}  // namespace iSchur::Details
