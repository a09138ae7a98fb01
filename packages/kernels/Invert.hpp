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
      values;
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

/// A singular block gives values that are not finite.
template <class S>
ISCHUR_INLINE void invert(S size, double* a, double* inverse) {
  invert(size, a, inverse, [](int, double pivot) { return pivot; });
}

}  // namespace iSchur::Kernels
