#pragma once

// Scalar problems on a box of square or cubic cells, whose longest side has the length 1.

#include <array>
#include <functional>

#include "gallery/System.hpp"

namespace iSchur::Gallery {

using Vector = std::array<double, 3>;
using ScalarField = std::function<double(const Vector& x)>;
using VectorField = std::function<Vector(const Vector& x)>;

/// The weights of a point and the 26 around it, by their offsets of -1, 0 or 1.
class Stencil {
 public:
  double& operator[](const Grid::Point& offset) { return weights_[place(offset)]; }
  double operator[](const Grid::Point& offset) const { return weights_[place(offset)]; }

  /// Calls visit(offset) for all 27, in the order of the cells' numbers.
  template <class Visit>
  static void forEachOffset(const Visit& visit) {
    for (int k = 0; k < 27; ++k) visit(Grid::Point{k % 3 - 1, k / 3 % 3 - 1, k / 9 - 1});
  }

 private:
  static int place(const Grid::Point& offset) { return 13 + offset[0] + 3 * offset[1] + 9 * offset[2]; }

  std::array<double, 27> weights_{};
};

/// -h² (Δu + c·∇u) at x by central differences: 5 or 7 points.
Stencil centralStencil(int dimensions, const VectorField& c, const Vector& x, double h);

/// -6 h² (Δu + c·∇u) at x, of fourth order where that is 0: 9 or 19 points.
Stencil compactStencil(int dimensions, const VectorField& c, const Vector& x, double h);

/// div(a u) - div(κ ∇u), in cell-centred finite volumes.
struct ConservationLaw {
  int dimensions = 2;
  ScalarField diffusion;  ///< κ; 1 if empty
  VectorField velocity;   ///< a; 0 if empty
  bool upwind = false;    ///< else a face carries the mean of its two cells
  /// For each axis, whether u = 0 on its lower and its upper face; else the normal derivative is 0.
  std::array<std::array<bool, 2>, 3> dirichlet{{{true, true}, {true, true}, {true, true}}};

  /// h² times the operator, for the cell `at` of side h.
  Stencil stencil(const Grid& grid, const Grid::Point& at, double h) const;
};

inline Vector cellCentre(const Grid::Point& at, double h) {
  return {(at[0] + 0.5) * h, (at[1] + 0.5) * h, (at[2] + 0.5) * h};
}

}  // namespace iSchur::Gallery
