#include "gallery/Sandstone.hpp"

#include "gallery/Noise.hpp"

namespace iSchur::Gallery {
namespace {

enum Seed { rockSeed = 100, fractureSeed, crossflowSeed };

}  // namespace

Sandstone::Sandstone(const Grid& grid, const Grid::Point& at)
    : injector(at[0] == 0 && at[1] == 0),
      producer(at[0] == grid.size[0] - 1 && at[1] == grid.size[1] - 1),
      middle(std::abs((at[2] + 0.5) / grid.size[2] - 0.5) < 0.2) {
  const double quality = smoothNoise(rockSeed, at, {5, 5, 2});
  permeability = 1e-13 * std::exp(1.5 * quality);
  fracturing = std::exp(smoothNoise(fractureSeed, at, {5, 5, 5}));

  // Radial flow from one corner to the other. A ripple, of the size of the drop over a cell, drives
  // crossflow.
  const double fromInjector = std::hypot(at[0] + 0.5, at[1] + 0.5);
  const double fromProducer = std::hypot(grid.size[0] - at[0] - 0.5, grid.size[1] - at[1] - 0.5);
  const double slope =
      0.8 * (injectorPressure - meanPressure) / std::log(2.0 * (grid.size[0] + grid.size[1]));
  const double ripple = 0.5 * smoothNoise(crossflowSeed, at, {5, 5, 4}) / (fromInjector + fromProducer);
  pressure = meanPressure + slope * (std::log(fromProducer / fromInjector) + ripple);

  // The front runs ahead in good rock.
  const double way = fromInjector / (fromInjector + fromProducer);
  swept = 1 / (1 + std::exp(30 * (way - 0.45) - 0.5 * quality));
}

double Sandstone::wellIndex() {
  constexpr double twoPi = 6.283185307179586;
  constexpr double radius = 0.1;
  return twoPi * cellSize[2] / std::log(0.2 * cellSize[0] / radius);
}

}  // namespace iSchur::Gallery
