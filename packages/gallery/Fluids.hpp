#pragma once

// Three compressible phases that do not mix, without capillary pressure. Units are bar, cP, m and day.

#include "gallery/Dual.hpp"
#include "gallery/Flood.hpp"
#include "gallery/Rock.hpp"

namespace iSchur::Gallery {

/// Also the order of a cell's equations.
enum Phase { water, oil, gas };
using Dual = DualOf<3>;
using PerPhase = std::array<Dual, 3>;

constexpr double referencePressure = 250;
constexpr double connateWater = 0.2;
/// ρ g at the reference pressure, in bar / m.
constexpr std::array<double, 3> referenceGradient{0.1, 0.078, 0.02};

/// All that the equations need of a cell, as functions of its unknowns.
struct Cell {
  Cell() = default;
  Cell(const Grid& grid, int phases, const Flood::State& state, long long cell);

  Dual totalMobility() const { return mobility[water] + mobility[oil] + mobility[gas]; }

  long long number = -1;
  Rock rock;
  double depth = 0;
  Dual pressure;
  PerPhase density;   ///< over that at the reference pressure
  PerPhase mobility;  ///< relative permeability over viscosity
  PerPhase content;   ///< in m³ at the reference pressure
};

}  // namespace iSchur::Gallery
