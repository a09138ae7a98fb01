// The pass that checks every value of a matrix.
#pragma once

#include "kernels/PlacedMatrix.hpp"

namespace iSchur::Kernels {

class Reduction;

struct ValueSurvey {
  std::int64_t firstNotFinite = -1;  ///< a scalar row
  std::int64_t firstEmpty = -1;      ///< a scalar row of zeros
  Index zeroDiagonals = 0;           ///< cells whose diagonal block is zero or missing
  double largest = 0;                ///< the magnitude of the largest entry
};

ValueSurvey surveyValues(const BlockMatrix& A);

/// The same on a device.
ValueSurvey surveyValues(const PlacedMatrix<double>& A, Reduction& reduction);

}  // namespace iSchur::Kernels
