// Passes that look at the values of a matrix and build nothing.
#pragma once

#include "kernels/BlockMatrix.hpp"

namespace iSchur::Kernels {

struct ValueSurvey {
  std::int64_t firstNotFinite = -1;  ///< a scalar row
  std::int64_t firstEmpty = -1;      ///< a scalar row of zeros
  Index zeroDiagonals = 0;           ///< cells whose diagonal block is zero or missing
};

ValueSurvey surveyValues(const BlockMatrix& A);

/// For each block, its size against the diagonal block of its row, from 0 to 1. No scaling of equations or
/// unknowns changes it.
std::vector<float> couplingStrengths(const BlockMatrix& A);

/// How elliptic each unknown is. Pressure couples both ways and saturations only downstream, so a row of the
/// unknown's pressure matrix scores the sum of min(|a_ij|, |a_ji|) / |a_ii|, at most 1. Returns the scores
/// summed over a sample of the rows that have neighbours, and last the number of rows that they stand for.
std::vector<double> sumEllipticScores(const BlockMatrix& A);

}  // namespace iSchur::Kernels
