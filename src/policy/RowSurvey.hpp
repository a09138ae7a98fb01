#pragma once

#include "matrix/DistributedMatrix.hpp"

namespace iSchur::Details {

/// What a sample of the rows of a scalar matrix is like. Each is a share of the sample, which leaves out
/// the rows that hold only their diagonal.
struct RowSurvey {
  double zeroDiagonals = 0;
  double dominant = 0;   ///< the diagonal about outweighs the rest
  double symmetric = 0;  ///< on this rank, the row equals its column

  /// A few rows may be those of wells or of constraints.
  bool isDiffusion() const { return dominant >= 0.95; }
};

/// Collective.
RowSurvey surveyRows(const DistributedMatrix& A);

}  // namespace iSchur::Details
