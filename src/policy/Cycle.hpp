// The multigrid cycle on the pressure matrix.
#pragma once

#include "base/UserData.hpp"
#include "coarse/Components.hpp"
#include "matrix/DistributedMatrix.hpp"
#include "policy/Recipe.hpp"

namespace iSchur::Details {

/// Below this many rows an exact solve costs less than one more level.
constexpr int bottomRows = 500;

/// Settles "top smoother", before the others. With `coversAll`, every unknown has a cycle.
void chooseTopSmoother(Recipe& recipe, const UserData& data, bool coversAll);

/// Settles the keys of the cycle, for a coarse space on pressure. A matrix `isMonotone` if it has next to no
/// positive couplings.
void chooseCycle(Recipe& recipe, const UserData& data, bool isMonotone);

/// Collective. Settles "balance" and "smoother level" by the values of the pressure matrices.
/// A scalar field has no weights, so heavy columns in it show a scaling.
void chooseByPressures(Recipe& recipe, const std::vector<MatrixPtr>& pressures, bool isScalarField = false);

/// Collective. Those that the cycle of a scalar matrix with positive couplings keeps apart.
Components chooseComponents(Recipe& recipe, const DistributedMatrix& A);

}  // namespace iSchur::Details
