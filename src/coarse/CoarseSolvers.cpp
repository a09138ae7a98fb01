#include "coarse/CoarseSolvers.hpp"

#include "methods/local/BlockJacobi.hpp"
#include "transform/Redistribution.hpp"

namespace iSchur::Details {
namespace {

void describeLevel(LevelReport& level, const DistributedMatrix& A) {
  level.rows = static_cast<Global>(A.numRows());
  level.entries = Global{A.local().numEntries()} * A.blockSize() * A.blockSize();
}

class MovedLevel : public Transformed {
 public:
  using Transformed::Transformed;

  void tally(Tally& tally) const override {
    describeLevel(tally.levels.back(), matrix());
    Transformed::tally(tally);
  }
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
