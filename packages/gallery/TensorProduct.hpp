#pragma once

// Finite elements on a box, whose functions are products of those on three lines.

#include "gallery/Line.hpp"
#include "gallery/Piece.hpp"

namespace iSchur::Gallery {

/// The integrals of one test function times one trial function.
class Integrals {
 public:
  /// In the place of an axis: not differentiated.
  static constexpr int plain = -1;

  explicit Integrals(const std::array<const LineRow::Coupling*, 3>& factors) : factors_(factors) {}

  /// With each function differentiated along the axis given.
  double operator()(int testAxis, int trialAxis) const {
    double product = 1;
    for (int axis = 0; axis < 3; ++axis)
      product *= factors_[axis]->integral[axis == testAxis][axis == trialAxis];
    return product;
  }

  double laplace() const { return (*this)(0, 0) + (*this)(1, 1) + (*this)(2, 2); }

 private:
  std::array<const LineRow::Coupling*, 3> factors_;
};

/// A cell of the grid holds its functions, with x fastest, and each function an unknown for every field.
struct WeakForm {
  std::array<Line, 3> lines;
  int fields = 1;
  std::function<double(const Integrals&, int testField, int trialField)> entry;
  /// Cells whose unknowns are 0: they get unit rows, and their columns go. May be empty.
  std::function<bool(const Grid::Point&)> held;
  /// The source around a cell. If empty, b = A x for a random x.
  std::function<double(const Grid::Point&)> source;
};

System assembleProducts(const WeakForm& form, const Piece& piece);

}  // namespace iSchur::Gallery
