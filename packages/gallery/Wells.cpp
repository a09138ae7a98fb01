#include "gallery/Wells.hpp"

#include <algorithm>
#include <cmath>

namespace iSchur::Gallery {
namespace {

constexpr int usualTileSide = 64;
constexpr int longestWell = 32;
constexpr double producerPressure = referencePressure - 10;

/// Peaceman's well index.
double wellIndex(const Rock& rock) {
  constexpr double twoPi = 6.283185307179586;
  constexpr double radius = 0.1;
  return darcyConstant * twoPi * rock.horizontal * cellSize[2] / std::log(0.2 * cellSize[0] / radius);
}

/// The cell's pressure less the weight of the fluid in the well, which is taken to be that of oil.
Dual pressureAtTop(const Cell& cell) { return cell.pressure - referenceGradient[oil] * cell.depth; }

/// Each perforation flows either way: the cell's fluids leave, or the well's `mixture` enters.
PerPhase perforationOutflow(const Cell& cell, const Dual& wellPressure,
                            const std::array<double, 3>& mixture) {
  const Dual drive = wellIndex(cell.rock) * (pressureAtTop(cell) - wellPressure);
  PerPhase outflow;
  for (const Phase phase : {water, oil, gas}) {
    const Dual mobility = drive.value > 0 ? cell.mobility[phase] : mixture[phase] * cell.totalMobility();
    outflow[phase] = drive * mobility * cell.density[phase];
  }
  return outflow;
}

}  // namespace

WellPattern::WellPattern(const Grid& grid) : grid_(grid) {
  for (const int axis : {0, 1})
    tiles_[axis] = std::max(1L, std::lround(1.0 * grid.size[axis] / usualTileSide));
}

int WellPattern::station(int axis, long long index) const {
  return static_cast<int>(index * (grid_.size[axis] - 1) / (2LL * tiles_[axis]));
}

bool WellPattern::onStation(const Grid::Point& at, int parity) const {
  const auto along = [&](int axis) {
    const long long tile = 1LL * at[axis] * tiles_[axis] / grid_.size[axis];
    return at[axis] == station(axis, 2 * tile + parity) ||
           (parity == 0 && at[axis] == station(axis, 2 * tile + 2));
  };
  return along(0) && along(1);
}

bool WellPattern::hasInjector(const Grid::Point& at) const { return onStation(at, 1); }
bool WellPattern::hasProducer(const Grid::Point& at) const { return onStation(at, 0); }

std::vector<long long> WellPattern::perforations(const Grid::Point& at) const {
  const int top = at[2] - at[2] % longestWell;
  std::vector<long long> cells;
  for (int layer = top; layer < grid_.size[2] && layer - top < longestWell; ++layer) {
    cells.push_back(grid_.number({at[0], at[1], layer}));
  }
  return cells;
}

long long WellPattern::mostCouplings(CellRange cells) const {
  const long long layers = cells.size() / grid_.stride(2) + 1;
  return layers * tiles_[0] * tiles_[1] * std::min(grid_.size[2], longestWell);
}

double WellPattern::distanceFromInjector(const Grid::Point& at) const {
  const auto offCentre = [&](int axis) {
    const double inTiles = (at[axis] + 0.5) * tiles_[axis] / grid_.size[axis];
    return 2 * (inTiles - std::floor(inTiles)) - 1;
  };
  return std::hypot(offCentre(0), offCentre(1)) / std::sqrt(2.0);
}

PerPhase production(const Cell& cell) { return perforationOutflow(cell, Dual{producerPressure}, {0, 1, 0}); }

// With m = well index × total mobility, the rate is Σ m (P - p), and so P = (rate + Σ m p) / Σ m.
Injector::Injector(std::vector<Cell> cells, int phases, double tileArea)
    : cells_(std::move(cells)), mixture_{phases == 3 ? 0.8 : 1, 0, phases == 3 ? 0.2 : 0} {
  double weightedPressure = 0;
  double injectivity = 0;
  for (const Cell& cell : cells_) {
    const double m = wellIndex(cell.rock) * cell.totalMobility().value;
    conductance_ += m;
    weightedPressure += m * pressureAtTop(cell).value;
    injectivity += wellIndex(cell.rock);
  }
  // The tile's pores in some ten years, or what the rock takes at a few bar if that is less.
  constexpr double tileVolumesADay = 4e-5;
  constexpr double barPerCentipoise = 2;
  const double rate = std::min(tileVolumesADay * tileArea * cellVolume * static_cast<double>(cells_.size()),
                               barPerCentipoise * injectivity);
  pressure_ = (rate + weightedPressure) / conductance_;
}

PerPhase Injector::outflow(const Cell& cell, const Cell& other) const {
  // dP = d(m (p - P)) / Σ m, with P held fixed on the right.
  const Dual change =
      wellIndex(other.rock) / conductance_ * other.totalMobility() * (pressureAtTop(other) - pressure_);
  return perforationOutflow(cell, Dual{pressure_, change.slope}.ofOther(), mixture_);
}

}  // namespace iSchur::Gallery
