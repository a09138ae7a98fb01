#pragma once

#include "decomposition/GraphPartitioner.hpp"
#include "matrix/DistributedMatrix.hpp"

namespace iSchur::Details {

/// Runs of consecutive cells that each couple to the one before, as the lines of a grid do.
///
/// Threads that sweep short runs of memory side by side take cache lines from each other, so their subdomains
/// are made of whole lines. That graph is also cut in a small part of the time that the cells' would take.
struct Lines {
  /// Collective. An edge weighs by its couplings in a sample of the cells. Hubs are lines without edges.
  /// With the starts of `nodes`, those take the place of the lines, and all their rows count.
  explicit Lines(const DistributedMatrix& A, const std::vector<Index>* nodes = nullptr);

  std::vector<Index> of;  ///< for each local cell
  Distribution numbers;
  Graph graph;
};

}  // namespace iSchur::Details
