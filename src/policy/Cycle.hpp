// The multigrid cycle on the pressure matrix: its shape, and whether it works.
#pragma once

#include "base/UserData.hpp"
#include "coarse/Reuse.hpp"
#include "matrix/DistributedMatrix.hpp"
#include "policy/Recipe.hpp"

namespace iSchur::Details {

/// Settles "top smoother", before the others. With `coversAll`, every unknown has a cycle.
void chooseTopSmoother(Recipe& recipe, const UserData& data, bool coversAll);

/// Settles the keys of the cycle, for a coarse space on pressure. A matrix `isMonotone` if it has next to no
/// positive couplings.
void chooseCycle(Recipe& recipe, const UserData& data, bool isMonotone);
void withdrawCycle(Recipe& recipe);

/// When an old cycle may serve new values.
ReuseRule reuseRule();

/// Collective. Settles "balance" by the values of the pressure matrices.
void chooseBalance(Recipe& recipe, const std::vector<MatrixPtr>& pressures);

/// Collective. Settles "smoother level", after "balance".
void chooseSmoother(Recipe& recipe, const DistributedMatrix& P);

/// Collective. Tries `cycle` on the scalar matrix `A`, and says why if it is of no use. Where multigrid is
/// known to work, as it is on a `reservoirPressure`, it only must not explode; elsewhere it must shrink the
/// error.
std::optional<std::string> findFault(const DistributedMatrix& A, const Method& cycle, bool reservoirPressure);

}  // namespace iSchur::Details
