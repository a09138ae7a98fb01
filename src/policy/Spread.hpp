// Whether the application's distribution of the rows will do, or the matrix is better cut anew.
#pragma once

#include "base/UserData.hpp"
#include "matrix/DistributedMatrix.hpp"
#include "policy/Recipe.hpp"

namespace iSchur::Details {

struct Placement {
  std::vector<int> ranks;                     ///< that each local cell goes to; empty if all stay
  std::optional<std::vector<int>> partition;  ///< none if each rank is to cut the cells that it then has
};

/// Collective. Settles the partitioner and "repartition". Where the ranks part far more than a good cut
/// would, it has the matrix cut, and takes that cut if it is much the better.
Placement choosePlacement(Recipe& recipe, const DistributedMatrix& A, const UserData& data);

/// Collective. The mean square of the share of a cell's couplings that runs to other subdomains. It also
/// grows when one direction becomes strong and the others weak.
double partedStrength(const DistributedMatrix& A, const std::vector<int>& partition);

}  // namespace iSchur::Details
