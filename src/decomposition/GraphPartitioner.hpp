#pragma once

#include "parallel/Communicator.hpp"

namespace iSchur::Details {

/// This rank's vertices of a symmetric graph without loops. Neighbours are global numbers.
struct Graph {
  std::vector<int> offsets{0};
  std::vector<Global> neighbours;
  std::vector<int> weights;  ///< one for each edge, positive and symmetric; or empty on all ranks
};

/// The part, below `parts`, of each local vertex, by Zoltan2; the same on every run. A part may be empty.
/// Collective over the ranks of `vertices`.
std::vector<int> partitionGraph(const Distribution& vertices, const Graph& graph, int parts);

}  // namespace iSchur::Details
