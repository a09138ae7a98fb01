#pragma once

#include "matrix/DistributedMatrix.hpp"

namespace iSchur::Details {

/// A block matrix with each of its rows as a cell. It takes the same vectors. A scalar matrix is not copied.
class ScalarCopy {
 public:
  /// Collective. Values arrive with refresh().
  explicit ScalarCopy(MatrixPtr source);

  MatrixPtr matrix() const { return copy_ ? copy_ : source_; }
  void refresh();

  /// Frees the values of a copy until the next refresh().
  void release();
  std::size_t bytes() const { return copy_ ? copy_->bytes() : 0; }

 private:
  MatrixPtr source_;
  std::shared_ptr<DistributedMatrix> copy_;
};

}  // namespace iSchur::Details
