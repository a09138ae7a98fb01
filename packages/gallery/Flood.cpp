// For each cell and phase: (content - previous content) / days + outflow through faces and wells = 0.

#include "gallery/Flood.hpp"

#include <algorithm>
#include <limits>
#include <stdexcept>

#include "gallery/Reserve.hpp"
#include "gallery/Wells.hpp"

namespace iSchur::Gallery {
namespace {

/// The equations of one cell.
class BlockRow {
 public:
  void restart(long long cell) {
    blocks_.assign(1, {cell, {}});
    residual_ = {};
  }

  /// Adds a term of this cell's unknowns and those of `other`.
  void add(const PerPhase& term, long long other) {
    for (const Phase phase : {water, oil, gas}) residual_[phase] += term[phase].value;
    addSlopes(term, 0, blocks_[0].cell);
    addSlopes(term, Dual::other, other);
  }
  void add(const PerPhase& term) { add(term, blocks_[0].cell); }

  /// Adds only the three derivatives of a term that start at `first`, as those by the unknowns of `cell`.
  void addSlopes(const PerPhase& term, int first, long long cell) {
    auto block = std::find_if(blocks_.begin(), blocks_.end(), [&](const Block& b) { return b.cell == cell; });
    if (block == blocks_.end()) block = blocks_.insert(block, {cell, {}});
    for (const Phase phase : {water, oil, gas}) {
      for (int j = 0; j < 3; ++j) block->values[phase][j] += term[phase].slope[first + j];
    }
  }

  void appendTo(System& system) {
    IO::SparseRows& matrix = system.matrix;
    std::sort(blocks_.begin(), blocks_.end(), [](const Block& a, const Block& b) { return a.cell < b.cell; });
    for (int i = 0; i < matrix.blockSize; ++i) {
      for (const Block& block : blocks_) {
        for (int j = 0; j < matrix.blockSize; ++j) {
          matrix.columns.push_back(static_cast<int>(block.cell * matrix.blockSize + j));
          matrix.values.push_back(block.values[i][j]);
        }
      }
      matrix.offsets.push_back(matrix.columns.size());
      system.rhs.push_back(-residual_[i]);
    }
  }

 private:
  struct Block {
    long long cell;
    double values[3][3];
  };
  std::vector<Block> blocks_;  ///< the diagonal first
  std::array<double, 3> residual_{};
};

/// Evaluates a cell once, though seven rows need it. A cell and its neighbours never share a slot.
class CellCache {
 public:
  CellCache(const Grid& grid, int phases, const Flood::State& state)
      : grid_(grid),
        phases_(phases),
        state_(state),
        slots_(2 * grid.stride(grid.size[2] > 1   ? 2
                               : grid.size[1] > 1 ? 1
                                                  : 0) +
               1) {}

  const Cell& operator[](long long cell) {
    Cell& slot = slots_[cell % slots_.size()];
    if (slot.number != cell) slot = Cell(grid_, phases_, state_, cell);
    return slot;
  }

 private:
  const Grid& grid_;
  int phases_;
  const Flood::State& state_;
  std::vector<Cell> slots_;
};

PerPhase accumulation(const Cell& now, const Cell& before, double days) {
  PerPhase rate;
  for (const Phase phase : {water, oil, gas})
    rate[phase] = 1 / days * (now.content[phase] - before.content[phase].value);
  return rate;
}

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

void addInjection(BlockRow& row, const Cell& cell, const Injector& injector) {
  for (const Cell& other : injector.cells()) {
    const PerPhase outflow = injector.outflow(cell, other);
    if (other.number == cell.number) {
      row.add(outflow);
    } else {
      row.addSlopes(outflow, Dual::other, other.number);
    }
  }
}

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
  System system = reserveSystem(grid_, cells, phases_, 7 * cells.size() + wells.mostCouplings(cells));
  CellCache cache(grid_, phases_, current);
  BlockRow row;
  for (long long number = cells.first; number < cells.last; ++number) {
    const Grid::Point at = grid_.point(number);
    const Cell& cell = cache[number];
    row.restart(number);
    row.add(accumulation(cell, Cell(grid_, phases_, previous, number), days));
    for (int axis = 0; axis < 3; ++axis) {
      for (const int side : {-1, 1}) {
        if (at[axis] + side < 0 || at[axis] + side == grid_.size[axis]) continue;
        const long long neighbour = number + side * grid_.stride(axis);
        row.add(faceOutflow(cell, cache[neighbour], axis), neighbour);
      }
    }
    if (wells.hasProducer(at)) row.add(production(cell));
    if (wells.hasInjector(at)) {
      std::vector<Cell> perforated;
      for (const long long other : wells.perforations(at))
        perforated.emplace_back(grid_, phases_, current, other);
      addInjection(row, cell, Injector(std::move(perforated), phases_, wells.tileArea()));
    }
    row.appendTo(system);
  }
  return system;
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
