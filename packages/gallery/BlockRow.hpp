#pragma once

#include "gallery/System.hpp"

namespace iSchur::Gallery {

/// The equations of one cell, while their terms are summed.
class BlockRow {
 public:
  explicit BlockRow(int blockSize) : size_(blockSize), rhs_(blockSize) {}

  int blockSize() const { return size_; }

  /// The block in the columns of `cell`, by rows. It starts as zeros, and may move at the next call.
  double* block(long long cell);

  double& rhs(int equation) { return rhs_[equation]; }

  /// Leaves this row empty.
  void moveTo(System& system);

 private:
  int size_;
  std::vector<long long> cells_;  ///< ascending
  std::vector<double> values_, rhs_;
};

}  // namespace iSchur::Gallery
