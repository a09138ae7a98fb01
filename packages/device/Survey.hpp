// The pass that checks every value of a matrix; see kernels/Survey.hpp.
#pragma once

#include "device/Sparse.hpp"

namespace iSchur::Portable {

/// An item is a scalar row. The first row with a fault counts from the end, so that it is the largest.
struct SurveyValues {
  static constexpr const char* name = "iSchur::survey::values";
  enum Result { ZeroDiagonals, Largest, NotFinite, Empty };
  static constexpr int width = 4, sums = 1;

  Matrix<double> A;

  ISCHUR_PORTABLE void add(std::size_t item, double* results) const {
    const auto cell = static_cast<Index>(item / A.b), r = static_cast<Index>(item % A.b);
    double largest = 0;
    bool areFinite = true, hasDiagonal = r > 0;
    for (Index entry = A.offsets[cell], end = A.offsets[cell + 1]; entry < end; ++entry) {
      const BlockPlace block = A.block<0>(cell, entry);
      for (int c = 0; c < A.b; ++c) {
        const double value = A.values[block(r, c)];
        areFinite = areFinite && isFinite(value);
        largest = larger(fabs(value), largest);
      }
      for (int k = 0; k < A.b * A.b && !hasDiagonal && A.columns[entry] == cell; ++k)
        hasDiagonal = A.values[block(k / A.b, k % A.b)] != 0;
    }
    const double fromEnd = 1.0 * A.numRows * A.b - static_cast<double>(item);
    results[ZeroDiagonals] += hasDiagonal ? 0 : 1;
    results[Largest] = larger(results[Largest], largest);
    results[NotFinite] = larger(results[NotFinite], areFinite ? 0 : fromEnd);
    results[Empty] = larger(results[Empty], largest == 0 && areFinite ? fromEnd : 0);
  }
};

}  // namespace iSchur::Portable
