// Inverses of small blocks. Blocks lie by columns.
#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "kernels/Lanes.hpp"

namespace iSchur::Kernels {

/// Room for one block: on the stack where its size is fixed, so that it can live in registers.
template <class S>
struct BlockBuffer {
  explicit BlockBuffer([[maybe_unused]] S size) {
    if constexpr (S::fixed == 0) values.resize(size.squared());
  }
  ISCHUR_INLINE double* data() { return &values[0]; }

  std::conditional_t<S::fixed == 0, std::vector<double>, double[S::fixed * S::fixed + (S::fixed == 0)]>
      values = {};
};

/// Gauss-Jordan elimination which destroys `a`. It divides by guard(column, pivot). A pivot is the entry that
/// is largest for its row, since a row with a penalty in a later column would swamp the others.
template <class S, class Guard>
ISCHUR_INLINE void invert(S size, double* a, double* inverse, const Guard& guard) {
  const int b = size();
  ISCHUR_UNROLL
  for (int c = 0; c < b; ++c) {
    ISCHUR_UNROLL
    for (int r = 0; r < b; ++r) inverse[c * b + r] = r == c ? 1 : 0;
  }
  ISCHUR_UNROLL
  for (int k = 0; k < b; ++k) {
    const auto restOf = [&](int r) {
      double sum = 0;
      ISCHUR_UNROLL
      for (int c = k; c < b; ++c) sum += std::abs(a[c * b + r]);
      return sum;
    };
    // Swapping at each larger candidate keeps every index a constant.
    ISCHUR_UNROLL
    for (int r = k + 1; r < b; ++r) {
      if (a[k * b + k] != 0 && !(std::abs(a[k * b + r]) * restOf(k) > std::abs(a[k * b + k]) * restOf(r)))
        continue;
      ISCHUR_UNROLL
      for (int c = 0; c < b; ++c) {
        std::swap(a[c * b + k], a[c * b + r]);
        std::swap(inverse[c * b + k], inverse[c * b + r]);
      }
    }
    const double reciprocal = 1 / guard(k, a[k * b + k]);
    ISCHUR_UNROLL
    for (int c = 0; c < b; ++c) {
      if (c > k) a[c * b + k] *= reciprocal;
      inverse[c * b + k] *= reciprocal;
      ISCHUR_UNROLL
      for (int r = 0; r < b; ++r) {
        if (r == k) continue;
        if (c > k) a[c * b + r] -= a[k * b + r] * a[c * b + k];
        inverse[c * b + r] -= a[k * b + r] * inverse[c * b + k];
      }
    }
  }
}

/// False where a determinant has lost four digits against the sizes of its terms, or is near the ends of the
/// range.
ISCHUR_INLINE bool keepsItsDigits(double determinant, double terms) {
  return 1e4 * std::abs(determinant) > terms && terms > 1e-100 && terms < 1e100;
}

/// A block of 2 or 3 has an inverse that takes one division and no branch. False for other sizes, and where
/// that would be inaccurate.
template <class S>
ISCHUR_INLINE bool invertByCofactors(S size, const double* a, double* inverse) {
  const int b = size();
  double determinant = 0, terms = 0;
  if (b == 2) {
    inverse[0] = a[3], inverse[1] = -a[1], inverse[2] = -a[2], inverse[3] = a[0];
    determinant = a[0] * a[3] - a[1] * a[2];
    terms = std::abs(a[0] * a[3]) + std::abs(a[1] * a[2]);
  } else if (b == 3) {
    ISCHUR_UNROLL
    for (int r = 0; r < 3; ++r) {
      ISCHUR_UNROLL
      for (int c = 0; c < 3; ++c) {
        const auto at = [&](int down, int right) { return a[(c + right) % 3 * 3 + (r + down) % 3]; };
        const double first = at(1, 1) * at(2, 2);
        inverse[r * 3 + c] = first - at(1, 2) * at(2, 1);
        if (r > 0) continue;
        determinant += at(0, 0) * inverse[c];
        terms += std::abs(at(0, 0)) * (std::abs(first) + std::abs(inverse[c]));
      }
    }
  }
  if (!keepsItsDigits(determinant, terms)) return false;
  const double reciprocal = 1 / determinant;
  _Pragma("GCC unroll 9") for (int i = 0; i < b * b; ++i) inverse[i] *= reciprocal;
  return true;
}

/// It may destroy `a`. A singular block gives values that are not finite.
template <class S>
ISCHUR_INLINE void invert(S size, double* a, double* inverse) {
  if (__builtin_expect(invertByCofactors(size, a, inverse), 1)) return;
  invert(size, a, inverse, [](int, double pivot) { return pivot; });
}

}  // namespace iSchur::Kernels
