#include "gallery/Rock.hpp"

#include <algorithm>
#include <cmath>

#include "gallery/Random.hpp"

namespace iSchur::Gallery {
namespace {

constexpr double pi = 3.141592653589793;

/// Keeps the random numbers of each property apart.
enum Property { azimuth, shift, width, amplitude, wavelength, phase, patches, grain };

/// Layers form belts of three. Each belt has its own direction, and a channel in every lane of 16 cells.
bool inChannel(const Grid::Point& at) {
  constexpr double laneWidth = 16;
  const int belt = at[2] / 3;
  const double angle = (uniform({azimuth, belt}) - 0.5) * pi / 2;
  const double along = at[1] * std::cos(angle) + at[0] * std::sin(angle);
  const double across =
      at[0] * std::cos(angle) - at[1] * std::sin(angle) + laneWidth * uniform({shift, belt});
  const long long nearest = std::llround(across / laneWidth);
  for (long long lane = nearest - 1; lane <= nearest + 1; ++lane) {
    const auto between = [&](Property property, double low, double high) {
      return low + (high - low) * uniform({property, belt, lane});
    };
    const double swing = std::sin(2 * pi * along / between(wavelength, 25, 60) + between(phase, 0, 2 * pi));
    const double middle = laneWidth * static_cast<double>(lane) + between(amplitude, 3, 9) * swing;
    const double narrowing = 1 - 0.2 * (at[2] % 3);  // towards the channel's bed
    if (std::abs(across - middle) < narrowing * between(width, 2, 4.5)) return true;
  }
  return false;
}

/// Between -1 and 1, smooth over some cells within a layer, and unrelated between layers.
double patchiness(const Grid::Point& at) {
  constexpr int span = 6;
  double sum = 0;
  for (int j = 0; j < 2; ++j) {
    for (int i = 0; i < 2; ++i) {
      const int weight =
          (i == 1 ? at[0] % span : span - at[0] % span) * (j == 1 ? at[1] % span : span - at[1] % span);
      sum += weight * (2 * uniform({patches, at[0] / span + i, at[1] / span + j, at[2]}) - 1);
    }
  }
  return sum / (span * span);
}

}  // namespace

Rock rockAt(const Grid::Point& at) {
  const double quality = patchiness(at) + 0.6 * (uniform({grain, at[0], at[1], at[2]}) - 0.5);
  Rock rock;
  rock.channel = inChannel(at);
  rock.horizontal = std::pow(10.0, rock.channel ? 3 + quality : -0.5 + 2 * quality);
  rock.vertical = rock.horizontal * (rock.channel ? 0.3 : 1e-3);
  rock.porosity = rock.channel ? 0.24 + 0.06 * quality : std::max(0.1 + 0.09 * quality, 0.005);
  return rock;
}

double transmissibility(const Rock& a, const Rock& b, int axis) {
  const double ka = axis == 2 ? a.vertical : a.horizontal;
  const double kb = axis == 2 ? b.vertical : b.horizontal;
  return darcyConstant * cellVolume / (cellSize[axis] * cellSize[axis]) * (2 * ka * kb / (ka + kb));
}

}  // namespace iSchur::Gallery
