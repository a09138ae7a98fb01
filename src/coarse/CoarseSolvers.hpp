// The solver for the smallest coarse matrix, and how the levels above it are counted.
#pragma once

#include "matrix/DistributedMatrix.hpp"

namespace iSchur::Details {

/// KLU, on one rank.
MethodPtr makeBottomSolver(const MatrixPtr& A);

/// The same for vectors on a device. A small matrix is inverted, and its inverse goes there. A larger one is
/// solved on the host.
MethodPtr makeBottomSolverFor(const MatrixPtr& A, Device& device);

/// Starts the next level of a tally, for the matrix `A`.
void openLevel(Tally& tally, const DistributedMatrix& A);

/// Adds to the last level of a tally `own` and, unless it is null, `solver`, which may open further levels.
void addToLevel(Tally& tally, const Tally& own, const Method* solver);

/// Runs what `inner` makes on a copy of `A` whose cells have gone to these ranks. It is the copy that a tally
/// shows as its level.
MethodPtr makeMovedLevel(const MatrixPtr& A, const std::vector<int>& destination, const MethodFactory& inner);

}  // namespace iSchur::Details
