// For each cell and phase: (content - previous content) / days + outflow through faces and wells = 0.

#include "gallery/Flood.hpp"

#include <algorithm>
#include <limits>
#include <stdexcept>

#include "gallery/Balances.hpp"
#include "gallery/Wells.hpp"

namespace iSchur::Gallery {
namespace {

/// Darcy's law on two points. Each phase is taken from the cell in which its own potential is higher.
PerPhase faceOutflow(const Cell& cell, const Cell& other, int axis) {
  const double conductance = transmissibility(cell.rock, other.rock, axis);
  const Dual pressureDrop = cell.pressure - other.pressure.ofOther();
  PerPhase outflow;
  for (const Phase phase : {water, oil, gas}) {
    const double halfHead = referenceGradient[phase] * (cell.depth - other.depth) / 2;
    const Dual drop = pressureDrop - halfHead * (cell.density[phase] + other.density[phase].ofOther());
    // Both cells must pick the same one when the drop is 0.
    const bool leaves = drop.value > 0 || (drop.value == 0 && cell.number < other.number);
    const Cell& upwind = leaves ? cell : other;
    const Dual carried = upwind.mobility[phase] * upwind.density[phase];
    outflow[phase] = conductance * drop * (leaves ? carried : carried.ofOther());
  }
  return outflow;
}

/// A model for assembleBalances().
struct TimeStep {
  static constexpr bool transposed = false;

  const Grid& grid;
  int blockSize;
  const Flood::State &previous, &current;
  double days;
  const WellPattern& wells;
  long long furtherBlocks;

  Cell cell(long long number) const { return {grid, blockSize, current, number}; }

  PerPhase accumulation(const Cell& now) const {
    const Cell before(grid, blockSize, previous, now.number);
    PerPhase rate;
    for (const Phase phase : {water, oil, gas})
      rate[phase] = 1 / days * (now.content[phase] - before.content[phase].value);
    return rate;
  }

  static PerPhase outflow(const Cell& here, const Cell& other, int axis) {
    return faceOutflow(here, other, axis);
  }

  void addSources(Balance& balance, const Cell& here) const {
    const Grid::Point at = grid.point(here.number);
    if (wells.hasProducer(at)) balance.add(production(here));
    if (!wells.hasInjector(at)) return;
    std::vector<Cell> perforated;
    for (const long long other : wells.perforations(at)) perforated.push_back(cell(other));
    const Injector injector(std::move(perforated), blockSize, wells.tileArea());
    for (const Cell& other : injector.cells()) {
      if (other.number == here.number) {
        balance.add(injector.outflow(here, other));
      } else {
        balance.addCoupling(injector.outflow(here, other), other.number);
      }
    }
  }
};

}  // namespace

Flood::Flood(const Grid& grid, int phases) : grid_(grid), phases_(phases) {
  if (phases != 2 && phases != 3) throw std::invalid_argument("a flood has 2 or 3 phases");
  if (*std::min_element(grid.size.begin(), grid.size.end()) < 1 ||
      1.0 * phases * grid.size[0] * grid.size[1] * grid.size[2] > std::numeric_limits<int>::max()) {
    throw std::invalid_argument("a flood needs at least one cell, and fewer than 2^31 rows");
  }
}

Flood::State Flood::start() const {
  return [grid = grid_, phases = phases_, wells = WellPattern(grid_)](long long row) {
    const Grid::Point at = grid.point(row / phases);
    const double distance = wells.distanceFromInjector(at);
    if (row % phases == 0)
      return referencePressure + referenceGradient[oil] * depthOf(at) + 10 * (0.5 - distance);
    // The fronts run ahead in the channels, where gas rides on top of the water.
    const bool channel = rockAt(at).channel;
    const double behindFront = 1 - distance / (channel ? 0.7 : 0.15);
    if (row % phases == 1) return connateWater + (behindFront > 0 ? 0.2 + 0.2 * behindFront : 0);
    const bool underShale = at[2] == 0 || !rockAt({at[0], at[1], at[2] - 1}).channel;
    return std::max(behindFront, 0.0) * (channel && underShale ? 0.2 : 0.05);
  };
}

System Flood::linearize(const State& previous, const State& current, double days, CellRange cells) const {
  if (!(days > 0)) throw std::invalid_argument("a time step must be positive");
  if (cells.first < 0 || cells.size() < 0 || cells.last > grid_.cells()) {
    throw std::invalid_argument("the cells are not within the flood's grid");
  }
  const WellPattern wells(grid_);
  return assembleBalances(
      TimeStep{grid_, phases_, previous, current, days, wells, wells.mostCouplings(cells)}, grid_, cells);
}

void Flood::update(std::vector<double>& unknowns, const std::vector<double>& change) const {
  if (unknowns.size() != change.size() || unknowns.size() % phases_ != 0) {
    throw std::invalid_argument("the unknowns and their change must cover the same whole cells");
  }
  constexpr double mostPressure = 50;
  constexpr double mostSaturation = 0.2;
  for (std::size_t p = 0; p < unknowns.size(); p += phases_) {
    unknowns[p] += std::clamp(change[p], -mostPressure, mostPressure);
    double room = 1;
    for (std::size_t s = p + 1; s < p + phases_; ++s) {
      unknowns[s] =
          std::clamp(unknowns[s] + std::clamp(change[s], -mostSaturation, mostSaturation), 0.0, room);
      room -= unknowns[s];
    }
  }
}

}  // namespace iSchur::Gallery
