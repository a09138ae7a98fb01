#pragma once

#include <cmath>

#include "gallery/Random.hpp"
#include "gallery/System.hpp"

namespace iSchur::Gallery {

/// A random field of mean 0 and variance 1 that is smooth over `span` cells: it interpolates a lattice of
/// that spacing. Each seed gives another field.
inline double smoothNoise(int seed, const Grid::Point& at, const Grid::Point& span) {
  double sum = 0;
  double squares = 0;
  for (int corner = 0; corner < 8; ++corner) {
    double weight = 1;
    Grid::Point node{};
    for (int axis = 0; axis < 3; ++axis) {
      const int upper = corner >> axis & 1;
      const double within = (at[axis] % span[axis] + 0.5) / span[axis];
      node[axis] = at[axis] / span[axis] + upper;
      weight *= upper == 1 ? within : 1 - within;
    }
    sum += weight * (uniform({seed, node[0], node[1], node[2]}) - 0.5);
    squares += weight * weight;
  }
  return sum * std::sqrt(12 / squares);
}

}  // namespace iSchur::Gallery
