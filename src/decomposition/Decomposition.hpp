// Interiors, the interface and the extended interfaces: (2.3) to (2.6).
#pragma once

#include "decomposition/Partition.hpp"

namespace iSchur::Details {

/// For each of this rank's subdomains, a list of global cells.
struct CellLists {
  std::vector<Index> offsets{0};
  std::vector<Global> cells;
};

/// Collective. From pairs of a local subdomain and a global cell, which may repeat. A list ascends by label,
/// but hubs come last, where eliminating them fills nothing.
CellLists sortIntoLists(const DistributedMatrix& A, Index subdomains,
                        std::vector<std::pair<Index, Global>> pairs, const std::vector<char>& isHub);

/// It depends on the pattern alone, so matrices with one pattern can share it.
struct Decomposition {
  /// Collective. With `liftHubs`, hubs lie on the interface, and put none of their neighbours there.
  Decomposition(const DistributedMatrix& A, Partition parts, bool liftHubs);

  Partition partition;
  Kernels::Pattern interiors;
  std::vector<Index> interface;  ///< this rank's cells on it, ascending
  CellLists extendedInterfaces;
  bool hasInterface = false;  ///< on any rank
};

using DecompositionPtr = std::shared_ptr<const Decomposition>;

}  // namespace iSchur::Details
