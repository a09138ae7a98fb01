#pragma once

#include "matrix/DistributedMatrix.hpp"

namespace iSchur::Details {

/// A matrix that is the sum of blocks which any rank may add at any position.
class Assembly {
 public:
  /// A global row and column.
  using Position = std::pair<Global, Global>;
  using Positions = Kernels::LargeVector<Position>;

  /// Collective. This rank will add one block at each of `positions`, which may repeat.
  Assembly(const Distribution& cells, int blockSize, const Positions& positions,
           std::vector<Global> labels = {});

  /// Its columns ascend by global number within a row.
  const std::shared_ptr<DistributedMatrix>& matrix() const { return matrix_; }

  /// Collective. Sets the matrix to the sum of `blocks`, which lie by rows, in the order of the positions.
  void sum(const double* blocks);

  std::size_t bytes() const;

 private:
  std::shared_ptr<DistributedMatrix> matrix_;
  Kernels::LargeVector<Index> targets_;  // an entry of the matrix, or beyond those one of remote_
  Plan remoteEntries_;
  Kernels::LargeVector<double> remote_;
};

}  // namespace iSchur::Details
