#pragma once

#include "kernels/BlockMatrix.hpp"
#include "kernels/Invert.hpp"

namespace iSchur::Kernels {

/// One block in doubles, as lines of whole panels whose spare lanes are zero. The lines are rows unless it
/// says otherwise. Where the size is fixed it can live in registers, and else it lies in `room`.
template <class S>
class Square {
  using Lanes = typename S::Lanes;

 public:
  ISCHUR_INLINE Square(S size, double* room) : size_(size), room_(room) {}

  /// The panel that starts at `p` in a line.
  ISCHUR_INLINE Lanes get(int line, int p) const {
    if constexpr (S::fixed > 0) return panels_[(line * size_.padded() + p) / S::width];
    return S::load(room_ + line * size_.padded() + p);
  }
  ISCHUR_INLINE void set(int line, int p, const Lanes& lanes) {
    if constexpr (S::fixed > 0) return void(panels_[(line * size_.padded() + p) / S::width] = lanes);
    S::store(room_ + line * size_.padded() + p, lanes);
  }

  ISCHUR_INLINE void take(const Square& other) {
    size_.forEachPanel([&](int r, int p) { set(r, p, other.get(r, p)); });
  }
  ISCHUR_INLINE void gather(BlockRef block) {
    size_.forEachPanel(
        [&](int r, int p) { set(r, p, S::gather(block.data + r * block.rowStride + p, size_.rows(p))); });
  }

  /// From and to padded lines.
  ISCHUR_INLINE void load(const double* lines) {
    if (S::fixed > 0 || lines != room_)
      size_.forEachPanel([&](int r, int p) { set(r, p, S::load(lines + r * size_.padded() + p)); });
  }
  ISCHUR_INLINE void store(double* lines) const {
    if (S::fixed > 0 || lines != room_)
      size_.forEachPanel([&](int r, int p) { S::store(lines + r * size_.padded() + p, get(r, p)); });
  }

  /// `right` lies by columns.
  template <class T>
  ISCHUR_INLINE void subtractProduct(BlockRef left, const T* right) {
    size_.forEachPanel([&](int m, int p) {
      const Lanes line = S::gather(right + p * size_() + m, size_.rows(p), size_());
      ISCHUR_UNROLL
      for (int r = 0, rows = size_(); r < rows; ++r) set(r, p, get(r, p) - line * left(r, m));
    });
  }

  /// The lines of `inverse` become its columns, which are not finite if the block is singular. The other two
  /// have room for a block.
  ISCHUR_INLINE void invert(Square& inverse, double* copy, double* solved) const {
    if constexpr (S::fixed == 3)
      if (__builtin_expect(invertByCrossProducts(inverse), 1)) return;
    const int b = size_();
    size_.forEachPanel([&](int r, int p) {
      double values[S::width];
      S::store(values, get(r, p));
      ISCHUR_UNROLL
      for (int c = 0, count = size_.rows(p); c < count; ++c) copy[(p + c) * b + r] = values[c];
    });
    Kernels::invert(size_, copy, solved);
    inverse.gather({solved, static_cast<std::size_t>(b)});
  }

 private:
  /// invertByCofactors() on whole rows.
  ISCHUR_INLINE bool invertByCrossProducts(Square& inverse) const {
    const auto next = [&](int r) { return ISCHUR_SHUFFLE(panels_[r % 3], panels_[r % 3], 1, 2, 0, 3); };
    const auto last = [&](int r) { return ISCHUR_SHUFFLE(panels_[r % 3], panels_[r % 3], 2, 0, 1, 3); };
    ISCHUR_UNROLL
    for (int c = 0; c < 3; ++c) inverse.panels_[c] = next(c + 1) * last(c + 2) - last(c + 1) * next(c + 2);
    const double determinant = S::sum(panels_[0] * inverse.panels_[0]);
    if (!keepsItsDigits(determinant, S::sum(S::abs(panels_[0]) *
                                            (S::abs(next(1) * last(2)) + S::abs(inverse.panels_[0])))))
      return false;
    const double reciprocal = 1 / determinant;
    ISCHUR_UNROLL
    for (int c = 0; c < 3; ++c) inverse.panels_[c] *= reciprocal;
    return true;
  }

  S size_;
  double* room_;
  Lanes panels_[S::fixed > 0 ? S::fixed*((S::fixed + S::width - 1) / S::width) : 1] = {};
};

}  // namespace iSchur::Kernels
