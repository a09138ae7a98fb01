#pragma once

// A quarter of a five-spot in log-normal sandstone, part of the way through a flood. Units are SI.

#include "gallery/System.hpp"

namespace iSchur::Gallery {

/// The rock and the flood at one cell.
struct Sandstone {
  static constexpr std::array<double, 3> cellSize{20, 20, 4};
  static constexpr double poreVolume = 0.2 * cellSize[0] * cellSize[1] * cellSize[2];
  static constexpr double meanPressure = 2e7;
  static constexpr double injectorPressure = 2.5e7;
  static constexpr double producerPressure = 1.5e7;

  Sandstone(const Grid& grid, const Grid::Point& at);

  /// Area over distance, between neighbours along an axis.
  static double faceFactor(int axis) {
    return cellSize[0] * cellSize[1] * cellSize[2] / (cellSize[axis] * cellSize[axis]);
  }
  /// Peaceman's, over the permeability.
  static double wellIndex();

  double permeability;  ///< horizontal; the vertical is a tenth of it
  double fracturing;    ///< a factor around 1, unrelated to the permeability
  double pressure;
  double swept;  ///< from 1 at the injector to 0 at the producer
  bool injector, producer;
  bool middle;  ///< in the middle two fifths of the layers
};

}  // namespace iSchur::Gallery
