#pragma once

#include "methods/fields/SchurComplement.hpp"

namespace iSchur::Details {

/// An exact solve on some small sets of cells, after another method. All is collective.
class Windows {
 public:
  /// The windows around the unstable cells of `A`, computed; or null if it has none, or too many.
  ///
  /// A source that grows with what it brings in, as an injector's does with the water's mobility, can turn
  /// the sign of a cell's determinant. Each such cell leaves an error that neither the pressure stage nor
  /// incomplete factors reduce, but that fades within a few cells.
  static std::unique_ptr<Windows> aroundUnstableCells(const MatrixPtr& A);

  /// `fieldOf` has 0 for the local scalar rows in a window, and else 1.
  Windows(const MatrixPtr& A, const std::vector<char>& fieldOf);

  /// z = M r for M = `inner` and then the windows; or its transpose, with `inner` transposed.
  template <class Inner>
  void apply(const Inner& inner, In r, Out z, bool transposed) const {
    inner(transposed ? beforeTranspose(r) : r, z);
    transposed ? afterTranspose(z) : after(r, z);
  }

  void tally(Tally& tally) const;

 private:
  void after(In r, Out z) const;
  In beforeTranspose(In r) const;
  void afterTranspose(Out z) const;

  TwoFields fields_;
  RectangularMatrix B_;
  SchurComplement K_;
  MethodPtr solver_;
  Work byField_, rest_, own_;  // the last is for the windows' rows alone
};

}  // namespace iSchur::Details
