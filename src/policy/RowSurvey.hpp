#pragma once

#include "kernels/Outline.hpp"
#include "matrix/DistributedMatrix.hpp"
#include "policy/Thresholds.hpp"

namespace iSchur::Details {

/// Exact counts of the rows of a scalar matrix, on all ranks. Those that hold only a diagonal are left out.
struct RowSurvey : Kernels::RowCounts {
  double share(double count) const { return count / std::max(rows, 1.0); }

  bool hasBothSigns() const { return negativeDiagonals > 0 && negativeDiagonals < rows; }
  bool isDiffusion() const { return share(rows - outweighed) >= Threshold::nearlyAll || rows == 0; }
};

/// Collective.
inline RowSurvey sumOverRanks(const Communicator& comm, Kernels::RowCounts counts) {
  comm.sumInPlace(&counts.rows, sizeof counts / sizeof counts.rows);
  return {counts};
}

inline RowSurvey surveyRows(const DistributedMatrix& A) {
  return sumOverRanks(A.comm(), Kernels::countRows(A.local(), Threshold::heavyRow));
}

}  // namespace iSchur::Details
