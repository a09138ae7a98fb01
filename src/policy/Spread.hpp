// Whether the application's distribution of the rows will do, or the matrix is better cut anew.
#pragma once

#include "base/UserData.hpp"
#include "matrix/DistributedMatrix.hpp"
#include "policy/Recipe.hpp"

namespace iSchur::Details {

/// Collective. Whether the recipe leaves "repartition" open, and the ranks part far more than a good cut
/// would. It costs a look at a few rows.
bool doubtsSpread(const Recipe& recipe, const DistributedMatrix& A, const UserData& data);

/// Collective. Settles "repartition". Where doubtsSpread(), it has the matrix cut, and returns the rank that
/// each local cell goes to if that cut is much the better.
std::optional<std::vector<int>> chooseSpread(Recipe& recipe, const DistributedMatrix& A,
                                             const UserData& data);

}  // namespace iSchur::Details
