#pragma once

#include <vector>

#include "gallery/Fluids.hpp"

namespace iSchur::Gallery {

/// Vertical wells in repeated five-spots: an injector amid each tile of the grid, and producers on the tiles'
/// corners. A column of more than 32 layers has a well for every 32, which bounds the length of a row.
class WellPattern {
 public:
  explicit WellPattern(const Grid& grid);

  bool hasInjector(const Grid::Point& at) const;
  bool hasProducer(const Grid::Point& at) const;

  /// The cells that a well through `at` is open to, from the top.
  std::vector<long long> perforations(const Grid::Point& at) const;

  /// A bound on the blocks that injectors add to the rows of `cells`.
  long long mostCouplings(CellRange cells) const;

  /// 0 at an injector and 1 at a producer.
  double distanceFromInjector(const Grid::Point& at) const;

  /// The number of cells in one layer of a tile.
  double tileArea() const { return 1.0 * grid_.size[0] / tiles_[0] * grid_.size[1] / tiles_[1]; }

 private:
  /// Along an axis, producers stand on the even stations and injectors on the odd.
  int station(int axis, long long index) const;
  bool onStation(const Grid::Point& at, int parity) const;

  Grid grid_;
  std::array<int, 2> tiles_{};
};

/// What leaves `cell` through a producer, which is held at a fixed pressure.
PerPhase production(const Cell& cell);

/// A well that injects at a fixed rate. Its pressure is eliminated, which couples all its cells.
class Injector {
 public:
  Injector(std::vector<Cell> cells, int phases, double tileArea);

  const std::vector<Cell>& cells() const { return cells_; }

  /// What leaves `cell` through the well, as a function of its own unknowns and, through the well's pressure,
  /// of those of `other`, which may be the same cell.
  PerPhase outflow(const Cell& cell, const Cell& other) const;

 private:
  std::vector<Cell> cells_;
  std::array<double, 3> mixture_;
  double conductance_ = 0;
  double pressure_ = 0;
};

}  // namespace iSchur::Gallery
