#pragma once

#include "matrix/DistributedMatrix.hpp"

namespace iSchur::Details {

/// Some blocks of this rank's rows of a matrix.
class BlockPicks {
 public:
  void add(Index row, Index entry) { rows_.push_back(row), entries_.push_back(entry); }
  std::size_t size() const { return rows_.size(); }
  Index row(std::size_t i) const { return rows_[i]; }

  /// Copies them, each by rows, to any space. The matrix stays where it is.
  void gather(const DistributedMatrix& A, Out packed) const;

  std::size_t bytes() const { return Kernels::bytesOf(rows_, entries_, placedRows_, placedEntries_); }

 private:
  std::vector<Index> rows_, entries_;
  mutable Kernels::Buffer<Index> placedRows_, placedEntries_;
};

}  // namespace iSchur::Details
