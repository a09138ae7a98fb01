#pragma once

#include <cmath>

#include "kernels/Outline.hpp"
#include "kernels/Scattered.hpp"
#include "matrix/DistributedMatrix.hpp"

namespace iSchur::Details {

/// A row of a diffusion matrix in its natural scaling sums to zero or more. Couplings of this many times its
/// diagonal show a scaling.
constexpr double heavyRow = 1.2;

/// Exact counts of the rows of a scalar matrix, on all ranks. Those that hold only a diagonal are left out.
struct RowSurvey : Kernels::RowCounts {
  /// Wells, constraints and fronts take the dominance from up to one row in twenty of a diffusion.
  static constexpr double dominantRows = 0.95;

  double share(double count) const { return count / std::max(rows, 1.0); }

  bool hasBothSigns() const { return negativeDiagonals > 0 && negativeDiagonals < rows; }
  bool isDiffusion() const { return share(rows - outweighed) >= dominantRows || rows == 0; }
};

/// Collective.
inline RowSurvey sumOverRanks(const Communicator& comm, Kernels::RowCounts counts) {
  comm.sumInPlace(&counts.rows, sizeof counts / sizeof counts.rows);
  return {counts};
}

inline RowSurvey surveyRows(const DistributedMatrix& A) {
  return sumOverRanks(A.comm(), Kernels::countRows(A.local(), heavyRow));
}

/// Beyond this spread, a usual tolerance says nothing of the smaller rows.
constexpr double unevenRows = 1e7;

/// Collective. Whether the `largest` entry is so many times those of a tenth of the cells with neighbours.
inline bool hasUnevenRows(const DistributedMatrix& A, double largest) {
  int coupled = 0, small = 0;
  for (const Index cell : Kernels::Scattered(A.numCells(), Kernels::glance)) {
    const Kernels::BlockRow row = A.sampled(Kernels::glance).row(cell);
    const auto isSmall = [&](double value) { return unevenRows * std::abs(value) < largest; };
    coupled += static_cast<int>(row.length > 1);
    small += static_cast<int>(row.length > 1 && std::all_of(row.begin(), row.end(), isSmall));
  }
  return A.comm().any(10 * small > coupled);
}

}  // namespace iSchur::Details
