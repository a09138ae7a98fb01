#pragma once

#include <limits>

#include "matrix/DistributedMatrix.hpp"

namespace iSchur::Details {

/// A permutation of the rows and a scaling of the columns, with one item for each local column.
struct Matching {
  std::vector<Global> rows;  ///< the row that puts its entry on this column's diagonal
  std::vector<double> columnScale;
  Global rowsLeft = 0;  ///< over all ranks, that were paired blindly since the work ran out
};

/// The matching that changes nothing.
Matching identityMatching(const DistributedMatrix& A);

/// Collective. The permutation of a scalar matrix that makes the product of the diagonal's magnitudes
/// largest, and a scale under which each of them is the largest of its row. Where every permutation leaves a
/// zero on the diagonal, this one leaves fewest.
///
/// A `preference` above 1 is for a method that pivots, which loses less by a small diagonal than by a pattern
/// torn apart. Call a row weak if an entry is more than that many times its diagonal. If few are, all
/// diagonals count that many times larger; if they form a saddle point, the matrix is only scaled.
///
/// The search ends once it has done `work`, in multiply-adds over all ranks.
Matching maximumProductMatching(const DistributedMatrix& A, double preference = 1,
                                double work = std::numeric_limits<double>::infinity());

}  // namespace iSchur::Details
