// What the couplings of a scalar matrix say of its fields, in any units.
#pragma once

#include "matrix/DistributedMatrix.hpp"

namespace iSchur::Details {

/// A flux or a spring pulls both ways alike, so that 0 < a_ij a_ji / (a_ii a_jj) <= 1, whatever the scales of
/// the rows and the columns. A coupling between a displacement and a pressure, or to a multiplier, is not so.
enum class Link : char { None, Kindred, Foreign };

struct Links {
  /// Collective. The local columns of each row of `A` must ascend.
  explicit Links(const DistributedMatrix& A);

  Kernels::LargeVector<Link> ofEntry;
  std::vector<double> diagonals;  ///< of the local columns
  std::vector<char> isLone;       ///< the same: its row has no other nonzero
};

/// Whether Links can read `A`, on this rank.
bool hasAscendingRows(const Kernels::Pattern& A);

}  // namespace iSchur::Details
