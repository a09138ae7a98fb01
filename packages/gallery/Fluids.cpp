#include "gallery/Fluids.hpp"

namespace iSchur::Gallery {
namespace {

constexpr std::array<double, 3> viscosity{0.5, 3, 0.05};
constexpr std::array<double, 3> compressibility{4e-5, 5e-5, 3e-3};
constexpr double rockCompressibility = 1.5e-5;
constexpr std::array<double, 3> immobile{connateWater, 0.2, 0};

/// Corey's law with the exponent 2.
Dual relativePermeability(int phase, const Dual& saturation) {
  if (saturation.value <= immobile[phase]) return {};
  const Dual mobile = 1 / (1 - immobile[water] - immobile[oil]) * (saturation - immobile[phase]);
  return mobile * mobile;
}

}  // namespace

Cell::Cell(const Grid& grid, int phases, const Flood::State& state, long long cell)
    : number(cell), rock(rockAt(grid.point(cell))), depth(depthOf(grid.point(cell))) {
  const auto unknown = [&](int index) {
    return index < phases ? Dual::unknown(state(cell * phases + index), index) : Dual{};
  };
  pressure = unknown(0);
  PerPhase saturation;
  saturation[water] = unknown(1);
  saturation[gas] = unknown(2);
  saturation[oil] = Dual{1} - saturation[water] - saturation[gas];
  const Dual excess = pressure - referencePressure;
  const Dual poreVolume = cellVolume * rock.porosity * exp(rockCompressibility * excess);
  for (int phase = 0; phase < phases; ++phase) {
    density[phase] = exp(compressibility[phase] * excess);
    mobility[phase] = 1 / viscosity[phase] * relativePermeability(phase, saturation[phase]);
    content[phase] = poreVolume * density[phase] * saturation[phase];
  }
}

}  // namespace iSchur::Gallery
