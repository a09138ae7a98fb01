// Small dense blocks, by rows, in one thread's hands.
#pragma once

#include "device/Kernel.hpp"

#if defined(__CUDA_ARCH__) || defined(__HIP_DEVICE_COMPILE__)
#define ISCHUR_UNROLLED _Pragma("unroll")
#else
#define ISCHUR_UNROLLED
#endif

namespace iSchur::Portable {

/// A block and its inverse: in registers where the size is fixed, and else in scratch memory.
template <int B>
class Inversion {
 public:
  /// The doubles of scratch memory that one takes.
  static std::size_t room(int b) { return b > largestFixedBlock ? std::size_t{2} * b * b : 0; }

  /// This is the one with that `number` in `scratch`.
  ISCHUR_PORTABLE Inversion(int b, Write<double> scratch, std::size_t number)
      : b_(b), scratch_(B > 0 ? scratch : scratch.from(2 * number * b * b)) {}

  /// Gauss-Jordan elimination of the block valueAt(r, c). A pivot is the entry that is largest for its row,
  /// since a row with a penalty in a later column would swamp the others. False if the inverse is not finite.
  template <class ValueAt>
  ISCHUR_PORTABLE bool invert(const ValueAt& valueAt) {
    const int b = sizeOf<B>(b_);
    forEachEntry([&](int r, int c) { set(r, c, valueAt(r, c)), set(r, b + c, r == c ? 1 : 0); });
    ISCHUR_UNROLLED
    for (int k = 0; k < b; ++k) {
      choosePivot(k);
      const double reciprocal = 1 / get(k, k);
      ISCHUR_UNROLLED
      for (int c = k + 1; c < 2 * b; ++c) {
        const double scaled = get(k, c) * reciprocal;
        ISCHUR_UNROLLED
        for (int r = 0; r < b; ++r) set(r, c, r == k ? scaled : get(r, c) - get(r, k) * scaled);
      }
    }
    double total = 0;
    forEachEntry([&](int r, int c) { total += (*this)(r, c); });
    return isFinite(total);
  }

  /// An entry of the inverse.
  ISCHUR_PORTABLE double operator()(int r, int c) const { return get(r, sizeOf<B>(b_) + c); }

  /// Every index is a constant in it, so that the block can stay in registers.
  template <class Visit>
  ISCHUR_PORTABLE void forEachEntry(const Visit& visit) const {
    ISCHUR_UNROLLED
    for (int r = 0; r < sizeOf<B>(b_); ++r) {
      ISCHUR_UNROLLED
      for (int c = 0; c < sizeOf<B>(b_); ++c) visit(r, c);
    }
  }

 private:
  ISCHUR_PORTABLE double get(int r, int c) const {
    return B > 0 ? values_[r * 2 * B + c] : scratch_[r * 2 * b_ + c];
  }
  ISCHUR_PORTABLE void set(int r, int c, double value) {
    if (B > 0) values_[r * 2 * B + c] = value;
    if (B == 0) scratch_[r * 2 * b_ + c] = value;
  }

  ISCHUR_PORTABLE void choosePivot(int k) {
    const int b = sizeOf<B>(b_);
    ISCHUR_UNROLLED
    for (int r = k + 1; r < b; ++r) {
      double restOfPivot = 0, restOfRow = 0;
      ISCHUR_UNROLLED
      for (int c = k; c < b; ++c) restOfPivot += fabs(get(k, c)), restOfRow += fabs(get(r, c));
      if (get(k, k) != 0 && !(fabs(get(r, k)) * restOfPivot > fabs(get(k, k)) * restOfRow)) continue;
      ISCHUR_UNROLLED
      for (int c = k; c < 2 * b; ++c) {
        const double value = get(k, c);
        set(k, c, get(r, c)), set(r, c, value);
      }
    }
  }

  int b_;
  Write<double> scratch_;
  double values_[B > 0 ? 2 * B* B : 1] = {};
};

/// A pivot's condition is the trace of |D^-1| (|D| + |A_ii|), which no scaling of rows or columns changes. It
/// grows both with a nearly singular block and with cancellation on the way from A_ii to D. From the first of
/// these on, floats would lose the factor; from the second on, the pivot is singular.
constexpr double floatCondition = 1e6, singularCondition = 1e13;

}  // namespace iSchur::Portable
