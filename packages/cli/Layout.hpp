#pragma once

#include <vector>

#include "io/SparseRows.hpp"

namespace iSchur::Cli {

/// Which cells go to which rank. Only the root's layout has contents. Handing out is collective: the root
/// passes all of a thing, and every rank gets its share.
class Layout {
 public:
  Layout() = default;

  /// Rank r gets the next `cellsOfRank[r]` cells.
  static Layout consecutive(const std::vector<int>& cellsOfRank, int blockSize);

  /// Ranks get equally many consecutive cells.
  static Layout even(long long cells, int ranks, int blockSize);

  /// Ranks get equally many consecutive subdomains, which are numbered without gaps.
  static Layout bySubdomain(const std::vector<int>& partition, int ranks, int blockSize);

  /// The numbers of a rank's rows, ascending.
  std::vector<int> handOutRowNumbers() const;
  IO::SparseRows handOut(const IO::SparseRows& matrix) const;
  IO::DenseColumns handOut(const IO::DenseColumns& vectors) const;
  std::vector<int> handOut(const std::vector<int>& valueOfCell) const;

 private:
  std::vector<int> rowsOf(int rank) const;

  std::vector<std::vector<int>> cells_;
  int blockSize_ = 1;
};

/// Renumbers the subdomains in their order, leaving out the empty ones, and returns how many remain.
int closeGaps(std::vector<int>& partition);

}  // namespace iSchur::Cli
