#pragma once

#include "matrix/DistributedMatrix.hpp"

namespace iSchur::Details {

/// A distributed scalar matrix of any shape. Its local columns are this rank's part of the domain, and then
/// the ghosts. The pattern is fixed, and whoever made the matrix writes the values.
class RectangularMatrix {
 public:
  /// Collective. `ghosts` ascends.
  RectangularMatrix(Distribution domain, const Kernels::Pattern& pattern, std::vector<Global> ghosts);

  const Kernels::BlockMatrix& local() const { return local_; }
  const std::vector<Global>& ghosts() const { return ghosts_; }
  Global globalColumn(Index column) const {
    return column < domain_.localSize() ? domain_.first() + column : ghosts_[column - domain_.localSize()];
  }

  /// y -= B x and x -= B^T y. They exchange with neighbours, and allocate nothing.
  void subtractProduct(const double* x, double* y) const;
  void subtractTransposeProduct(const double* y, double* x) const;

  std::size_t bytes() const;

 private:
  Distribution domain_;
  Kernels::BlockMatrix local_;
  std::vector<Global> ghosts_;
  Plan halo_;
  Array<double> extended_;  // a vector of the domain with its ghosts; empty if there are none
};

}  // namespace iSchur::Details
