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

  /// Collective. Sets the matrix to the sum of `blocks`, which lie by rows, in the order of the positions. It
  /// does that where they lie.
  void sum(In blocks);

  /// The same on the host, where add(i, total) adds the block of each position in turn.
  template <class Add>
  void sumEach(const Add& add) {
    const Kernels::BlockMatrix& local = matrix_->overwrite();
    const std::size_t size = static_cast<std::size_t>(local.blockSize) * local.blockSize;
    const Index numOwn = local.numEntries();
    std::fill_n(local.values.data(), local.values.size(), 0.0);
    double* const remote = remote_.on(nullptr);
    std::fill_n(remote, remote_.size(), 0.0);
    Index i = 0;
    for (const Index target : targets_.items())
      add(i++, target < numOwn ? local.values.data() + target * size : remote + (target - numOwn) * size);
    remoteEntries_.accumulate(remote, local.values.data());
  }

  std::size_t bytes() const;

 private:
  std::shared_ptr<DistributedMatrix> matrix_;
  Kernels::Picks targets_;  // an entry of the matrix, or beyond those one of remote_
  Plan remoteEntries_;
  Work remote_;
};

}  // namespace iSchur::Details
