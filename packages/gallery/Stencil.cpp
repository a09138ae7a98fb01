#include "gallery/Stencil.hpp"

namespace iSchur::Gallery {
namespace {

/// Adds `factor` times a product of central differences with unit spacing: one for each axis that is named
/// once, and a second difference for each that is named twice.
void addDifference(Stencil& stencil, double factor, std::initializer_list<int> axes) {
  constexpr double weights[3][3] = {{0, 1, 0}, {-0.5, 0, 0.5}, {1, -2, 1}};
  Grid::Point order{};
  for (const int axis : axes) ++order[axis];
  const Grid::Point reach{order[0] > 0, order[1] > 0, order[2] > 0};
  for (int k = -reach[2]; k <= reach[2]; ++k) {
    for (int j = -reach[1]; j <= reach[1]; ++j) {
      for (int i = -reach[0]; i <= reach[0]; ++i) {
        stencil[{i, j, k}] +=
            factor * weights[order[0]][i + 1] * weights[order[1]][j + 1] * weights[order[2]][k + 1];
      }
    }
  }
}

Vector moved(Vector x, int axis, double distance) {
  x[axis] += distance;
  return x;
}

}  // namespace

Stencil centralStencil(int dimensions, const VectorField& c, const Vector& x, double h) {
  const Vector here = c ? c(x) : Vector{};
  Stencil stencil;
  for (int i = 0; i < dimensions; ++i) {
    addDifference(stencil, -1, {i, i});
    addDifference(stencil, -h * here[i], {i});
  }
  return stencil;
}

// Central differences err by h²/12 Σ (u_iiii + 2 c_i u_iii). Differentiating the equation turns that into
//   -h²/12 [ Σ_{i≠k} (u_iikk + 2 c_k u_kii) + Σ_{i,k} ((c_k,ii + c_i c_k,i) u_k + (2 c_k,i + c_i c_k) u_ik)
//   ],
// which the nearest points can difference, and so cancel.
Stencil compactStencil(int dimensions, const VectorField& c, const Vector& x, double h) {
  const Vector here = c(x);
  Stencil stencil;
  for (int i = 0; i < dimensions; ++i) {
    addDifference(stencil, -6, {i, i});
    addDifference(stencil, -6 * h * here[i], {i});
    const Vector before = c(moved(x, i, -h));
    const Vector after = c(moved(x, i, h));
    for (int k = 0; k < dimensions; ++k) {
      const double slope = (after[k] - before[k]) / 2;         // h c_k,i
      const double bend = after[k] - 2 * here[k] + before[k];  // h² c_k,ii
      addDifference(stencil, -h * (bend + h * here[i] * slope) / 2, {k});
      addDifference(stencil, -h * (2 * slope + h * here[i] * here[k]) / 2, {i, k});
      if (k == i) continue;
      addDifference(stencil, -0.5, {i, i, k, k});
      addDifference(stencil, -h * here[k], {k, i, i});
    }
  }
  return stencil;
}

Stencil ConservationLaw::stencil(const Grid& grid, const Grid::Point& at, double h) const {
  const auto kappa = [&](const Grid::Point& cell) {
    return diffusion ? diffusion(cellCentre(cell, h)) : 1.0;
  };
  const double own = kappa(at);
  Stencil stencil;
  double& diagonal = stencil[{0, 0, 0}];
  for (int axis = 0; axis < dimensions; ++axis) {
    for (const int side : {-1, 1}) {
      Grid::Point offset{};
      Grid::Point neighbour = at;
      offset[axis] = side;
      neighbour[axis] += side;
      const double outflow =
          velocity ? side * h * velocity(moved(cellCentre(at, h), axis, side * h / 2))[axis] : 0;
      const double carriedOwn = !upwind ? outflow / 2 : outflow > 0 ? outflow : 0;
      if (grid.contains(neighbour)) {
        const double other = kappa(neighbour);
        const double harmonicMean = 2 * own * other / (own + other);
        diagonal += harmonicMean + carriedOwn;
        stencil[offset] = outflow - carriedOwn - harmonicMean;
      } else if (dirichlet[axis][side > 0]) {
        // A ghost cell holds -u. The face carries its value 0, or u if that is upwind.
        diagonal += 2 * own + (upwind ? carriedOwn : 0);
      } else {
        diagonal += outflow;
      }
    }
  }
  return stencil;
}

}  // namespace iSchur::Gallery
