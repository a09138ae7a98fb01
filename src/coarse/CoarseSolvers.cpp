#include "coarse/CoarseSolvers.hpp"

#include "fine/BlockJacobi.hpp"
#include "matrix/Redistribution.hpp"

namespace iSchur::Details {
namespace {

void describeLevel(LevelReport& level, const DistributedMatrix& A) {
  level.rows = static_cast<Global>(A.numRows());
  level.entries = static_cast<Global>(A.local().values.size());
}

class Gathered : public Method {
 public:
  Gathered(const MatrixPtr& A, int ranks, MethodFactory inner)
      : moved_(A, groupLeader(A->cells(), ranks)),
        make_(std::move(inner)),
        r_(moved_.matrix()->numRows()),
        z_(r_.size()) {}

  void compute() override {
    moved_.refresh();
    if (!inner_) inner_ = make_(moved_.matrix());
    inner_->compute();
  }

  void apply(const double* r, double* z) const override { run(r, z, false); }
  void applyTranspose(const double* r, double* z) const override { run(r, z, true); }
  bool hasTranspose() const override { return !inner_ || inner_->hasTranspose(); }

  void tally(Tally& tally) const override {
    describeLevel(tally.levels.back(), *moved_.matrix());
    tally.bytes += static_cast<Global>(moved_.bytes() + Kernels::bytesOf(r_, z_));
    inner_->tally(tally);
  }

 private:
  void run(const double* r, double* z, bool transposed) const {
    moved_.forward(r, r_.data());
    inner_->applyAs(r_.data(), z_.data(), transposed);
    moved_.backward(z_.data(), z);
  }

  Redistribution moved_;
  MethodFactory make_;
  MethodPtr inner_;
  mutable std::vector<double> r_, z_;
};

}  // namespace

MethodPtr makeGathered(const MatrixPtr& A, int ranks, MethodFactory inner) {
  return std::make_unique<Gathered>(A, ranks, std::move(inner));
}

MethodPtr makeBottomSolver(const MatrixPtr& A) {
  if (A->cells().activeRanks() > 1) return makeGathered(A, 1, makeBottomSolver);
  return makeBlockJacobi(A, singleBlock(A->numCells()), LocalSolver::Exact, 0, Options());
}

void tallyLevel(Tally& tally, const DistributedMatrix& A, Global bytes, const Method& solver) {
  const std::size_t level = tally.levels.size();
  describeLevel(tally.levels.emplace_back(), A);
  const Tally before = tally;
  tally.bytes += bytes;
  solver.tally(tally);
  // The interface and the pivots that a report speaks of are those of the fine part.
  tally.interfaceCells = before.interfaceCells;
  tally.perturbedPivots = before.perturbedPivots;
  tally.singleFactors = before.singleFactors;
  tally.levels[level].bytes = tally.bytes - before.bytes;
  for (std::size_t lower = level + 1; lower < tally.levels.size(); ++lower)
    tally.levels[level].bytes -= tally.levels[lower].bytes;
}

}  // namespace iSchur::Details
