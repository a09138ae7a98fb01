// Solvers for a coarse matrix. Those that coarsen read its values when they are made.
#pragma once

#include "decomposition/Decomposition.hpp"
#include "fine/Method.hpp"
#include "parameters/Options.hpp"

namespace iSchur::Details {

/// Moves the matrix to fewer ranks, `ranks` at most, and runs there what `inner` makes.
MethodPtr makeGathered(const MatrixPtr& A, int ranks, const MethodFactory& inner);

/// Amesos2, on one rank.
MethodPtr makeBottomSolver(const MatrixPtr& A);

/// For a scalar matrix: a cycle over aggregates, or with Coarse::Aggregates their bottom problem alone.
/// `userSolver`, if there is one, takes the place of the cycle or of that problem's solver.
MethodPtr makeMultilevel(const MatrixPtr& A, const DecompositionPtr& decomposition, Coarse kind,
                         const Options& options, const MethodFactory& userSolver);

/// Collective. Tries `cycle` on the scalar matrix `A`. Where multigrid is known to work, as it is on a
/// `reservoirPressure`, it only must not explode; elsewhere it must shrink the error.
bool isSound(const DistributedMatrix& A, const Method& cycle, bool reservoirPressure);

/// Adds `solver` to a tally, as one more level with the matrix `A`, which takes `bytes` itself.
void tallyLevel(Tally& tally, const DistributedMatrix& A, Global bytes, const Method& solver);

}  // namespace iSchur::Details
