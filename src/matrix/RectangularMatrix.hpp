#pragma once

#include "matrix/DistributedMatrix.hpp"

namespace iSchur::Details {

/// A distributed scalar matrix of any shape. Its local columns are this rank's part of the domain, and then
/// the ghosts. The pattern is fixed, and whoever made the matrix writes the values.
class RectangularMatrix {
 public:
  /// Collective. `ghosts` ascends.
  RectangularMatrix(Distribution domain, const Kernels::Pattern& pattern, std::vector<Global> ghosts);

  /// As in DistributedMatrix.
  const Kernels::BlockMatrix& local() const { return twin_.bringHome(local_), local_; }
  const Kernels::BlockMatrix& pattern() const { return local_; }
  const Kernels::BlockMatrix& overwrite() { return twin_.noteValuesOnHost(), local_; }
  const Kernels::PlacedMatrix<double>& on(Device* device) const {
    return twin_.on(device, local_, numColumns());
  }
  const Kernels::PlacedMatrix<double>& overwrite(Device& device) {
    return twin_.overwrite(device, local_, numColumns());
  }

  const std::vector<Global>& ghosts() const { return ghosts_; }
  Global globalColumn(Index column) const {
    return column < domain_.localSize() ? domain_.first() + column : ghosts_[column - domain_.localSize()];
  }

  /// y -= B x and x -= B^T y. They exchange with neighbours, and allocate nothing.
  void subtractProduct(In x, Out y) const;
  void subtractTransposeProduct(In y, Out x) const;

  std::size_t bytes() const;

 private:
  Index numColumns() const { return domain_.localSize() + static_cast<Index>(ghosts_.size()); }

  Distribution domain_;
  mutable Kernels::BlockMatrix local_;
  std::vector<Global> ghosts_;
  Plan halo_;
  Work extended_;  // a vector of the domain with its ghosts; empty if there are none
  mutable Twin twin_;
};

}  // namespace iSchur::Details
