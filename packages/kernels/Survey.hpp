// The pass that checks every value of a matrix.
#pragma once

#include "kernels/BlockMatrix.hpp"

namespace iSchur::Kernels {

struct ValueSurvey {
  std::int64_t firstNotFinite = -1;  ///< a scalar row
  std::int64_t firstEmpty = -1;      ///< a scalar row of zeros
  Index zeroDiagonals = 0;           ///< cells whose diagonal block is zero or missing
  double largest = 0;                ///< the magnitude of the largest entry
};

ValueSurvey surveyValues(const BlockMatrix& A);

}  // namespace iSchur::Kernels
