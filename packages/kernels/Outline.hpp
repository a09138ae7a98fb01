// Exact facts of the rows of a scalar matrix, and of how they have changed.
#pragma once

#include "kernels/PlacedMatrix.hpp"

namespace iSchur::Kernels {

class Reduction;

/// Counts over the rows that hold more than a diagonal. They are doubles, to be summed over ranks as one
/// array.
struct RowCounts {
  double rows = 0;
  double zeroDiagonals = 0, negativeDiagonals = 0;
  double outweighed = 0;  ///< the sizes of the other entries sum to more than the diagonal's
  double heavy = 0;       ///< the couplings, with their signs, sum to over `heavy` times the diagonal
};

RowCounts countRows(const BlockMatrix& A, double heavy);

/// What aggregates and a cut rest on, in a byte for each entry: which couplings are strong, which rows float
/// or are sinks, and how large each row is.
class Outline {
 public:
  struct Change {
    RowCounts counts;  ///< of the present values
    /// Rows in which a strong coupling has fallen or changed its sign. One that has fallen thrice over both
    /// ways, as at a fault, counts thrice.
    double loosened = 0;
    double tightened = 0;  ///< rows in which a fallen coupling has become strong
    /// Rows that were sinks and now float, which leaves a hole in the interpolation, or the reverse, which
    /// tears an aggregate.
    double turned = 0;
    double growth = 0, squaredGrowth = 0;  ///< sums over the rows, of the diagonal's growth in binary digits
  };

  /// A coupling has fallen once the row's strongest is `fall` times as large.
  Outline(const BlockMatrix& A, double heavy, double fall);

  const RowCounts& counts() const { return counts_; }

  /// `A` has the same pattern.
  Change compare(const BlockMatrix& A) const;
  Change compare(const PlacedMatrix<double>& onDevice) const;

  /// Copies the marks there, which the second of those would else do.
  void placeOn(Device& device) const;

  std::size_t bytes() const { return bytesOf(marks_, exponents_, placedMarks_, placedExponents_); }

 private:
  double heavy_, fall_;
  RowCounts counts_;
  Array<std::int8_t> marks_;  // of each entry
  Array<std::int16_t> exponents_;

  // For a device:
  mutable Buffer<std::int8_t> placedMarks_;
  mutable Buffer<std::int16_t> placedExponents_;
  mutable std::shared_ptr<Reduction> reduction_;
};

}  // namespace iSchur::Kernels
