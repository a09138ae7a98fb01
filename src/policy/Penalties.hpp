#pragma once

#include "matrix/DistributedMatrix.hpp"

namespace iSchur::Details {

/// Rows that fix an unknown by a huge coefficient. Their right-hand sides are all of |b|, so the plain
/// residual is small long before the other rows are solved.
struct Penalties {
  Global count = 0;  ///< on all ranks
  double largest = 0;
  /// For each local row, if there are any: 1, or what brings its coefficient down to the others of its
  /// column.
  std::vector<double> weights;

  std::string note() const;
};

/// Collective. `largest` is about the size of this rank's largest entry.
Penalties findPenalties(const DistributedMatrix& A, double largest);

}  // namespace iSchur::Details
