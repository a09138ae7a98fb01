#pragma once

// The reservoir's geology. Lengths are in m and permeabilities in mD.

#include "gallery/System.hpp"

namespace iSchur::Gallery {

constexpr std::array<double, 3> cellSize{10, 10, 1};
constexpr double cellVolume = cellSize[0] * cellSize[1] * cellSize[2];

/// Turns mD m bar / cP into m³ / day.
constexpr double darcyConstant = 0.008527;

struct Rock {
  double porosity = 0;
  double horizontal = 0;  ///< permeability
  double vertical = 0;
  bool channel = false;
};

/// Winding sand channels in shale. The rock of a cell depends on its place alone, so a larger grid holds more
/// of the same geology, and not a finer picture of it.
Rock rockAt(const Grid::Point& at);

/// Of the face between two neighbours along `axis`, in m³ cP / (day bar).
double transmissibility(const Rock& a, const Rock& b, int axis);

/// Below the top layer.
inline double depthOf(const Grid::Point& at) { return at[2] * cellSize[2]; }

}  // namespace iSchur::Gallery
