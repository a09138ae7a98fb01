// The disjoint subdomains of (2.2).
#pragma once

#include "matrix/DistributedMatrix.hpp"
#include "parameters/Options.hpp"

namespace iSchur::Details {

/// Subdomains that each lie on one rank. None is empty.
struct Partition {
  /// From the number of each local cell's subdomain.
  explicit Partition(const std::vector<int>& cellNumbers);

  std::vector<int> numbers;  ///< the J of (2.3) for each of this rank's subdomains, ascending
  std::vector<Index> of;     ///< for each local cell, a position in `numbers`

  Index size() const { return static_cast<Index>(numbers.size()); }
  std::vector<int> cellNumbers() const;

  /// The cells of each subdomain, in their own order.
  Kernels::Pattern members() const;
};

/// The subdomains of a rank with so many cells, unless the user says: one for each thread, as far as they are
/// large enough to be cut along whole lines. A cut cell by cell would take longer than the threads save.
int partsForThreads(Global cells);

/// Collective. Cuts all cells into `parts`, wherever they lie; with 0 parts, into partsForThreads() for each
/// rank.
std::vector<int> cutWhole(const DistributedMatrix& A, int parts, const Options& options);

/// Collective. Cuts each rank's cells apart, into `parts` in all, which are no fewer than the ranks that hold
/// cells; with 0 parts, into partsForThreads().
std::vector<int> cutEachRank(const DistributedMatrix& A, int parts, const Options& options);

/// Collective. For each local cell, the rank that it goes to if the ranks take equal runs of subdomains.
std::vector<int> dealOut(const Communicator& comm, std::vector<int> numbers);

/// Collective. For each local cell, the rank that holds most cells of its subdomain.
std::vector<int> findHomes(const Communicator& comm, const std::vector<int>& numbers);

}  // namespace iSchur::Details
