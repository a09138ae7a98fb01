// Nodes in a scalar matrix: two or three consecutive rows with much the same columns.
#pragma once

#include <array>
#include <optional>

#include "matrix/DistributedMatrix.hpp"

namespace iSchur::Details {

constexpr int mostComponents = 3;

/// For each count of rows, the first rows of the nodes from `begin` to `end`.
std::array<std::vector<Index>, mostComponents + 1> findNodes(const DistributedMatrix& A, Index begin,
                                                             Index end);

/// Collective. The first row of each node and each other row, and the end of the last; or none if nodes are
/// rare.
std::optional<std::vector<Index>> startsOfNodes(const DistributedMatrix& A);

}  // namespace iSchur::Details
