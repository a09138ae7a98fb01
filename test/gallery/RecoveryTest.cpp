#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "Rows.hpp"
#include "gallery/Noise.hpp"
#include "gallery/Recovery.hpp"
#include "gallery/Sandstone.hpp"

namespace iSchur::Gallery {
namespace {

Piece whole(const Grid& grid) { return {grid, {0, grid.cells()}}; }

bool hasWell(const Grid& grid, long long cell) {
  const Sandstone site(grid, grid.point(cell));
  return site.injector || site.producer;
}

struct Kind {
  const char* name;
  System (*build)(const Piece&);
  Values units;  ///< a small change of each unknown
  Grid grid;
};

std::vector<Kind> kinds() {
  Values moles(compositionalBlockSize, 1);
  moles[0] = 1e4;
  return {{"waterflood", waterflood, {1e4, 0.01}, {{4, 3, 3}}},
          {"thermal", thermal, {1e4, 0.01, 1}, {{3, 3, 3}}},
          {"thermal-conductive", thermalConductive, {1e4, 0.01, 1}, {{3, 3, 3}}},
          {"dual-permeability", dualPermeability, {1e4, 0.01, 1e4, 0.01}, {{3, 3, 2}}},
          {"compositional", compositional, moles, {{3, 2, 2}}}};
}

TEST(Recovery, JacobiansEqualDifferencesOfTheResidual) {
  for (const Kind& kind : kinds()) {
    SCOPED_TRACE(kind.name);
    const std::size_t size = kind.units.size();
    const auto movedBy = [&](long long column, double step) {
      Piece piece = whole(kind.grid);
      piece.change = [&](long long row) {
        return kind.units[row % size] * uniform({row}) + (row == column ? step : 0);
      };
      return kind.build(piece);
    };
    const System system = movedBy(0, 0);
    const IO::SparseRows& a = system.matrix;
    Values scales(a.numRows());
    for (std::size_t row = 0; row < a.numRows(); ++row)
      for (std::size_t k = a.offsets[row]; k < a.offsets[row + 1]; ++k)
        scales[row] += std::abs(a.values[k]) * kind.units[a.columns[k] % size];
    for (int column = 0; column < a.globalRows; ++column) {
      const double unit = kind.units[column % size];
      const Values after = movedBy(column, 1e-3 * unit).rhs;
      const Values before = movedBy(column, -1e-3 * unit).rhs;
      for (std::size_t row = 0; row < a.numRows(); ++row) {
        const double exact = entry(system, row, column) * unit;
        ASSERT_NEAR((before[row] - after[row]) / 2e-3, exact, 1e-6 * std::abs(exact) + 1e-9 * scales[row])
            << row << ", " << column;
      }
    }
  }
}

// Summed over the cells, the fluxes cancel. What is left of a column is the accumulation of its own cell.
TEST(Recovery, FluxesConserveMassAndEnergy) {
  const Grid grid{{4, 4, 5}};
  const auto columnSum = [](const System& system, int column, int equation, int period) {
    double sum = 0;
    for (std::size_t row = equation; row < system.rhs.size(); row += period)
      sum += entry(system, row, column);
    return sum;
  };
  const System still = thermal(whole(grid));
  const System conductive = thermalConductive(whole(grid));
  const System fractured = dualPermeability(whole(grid));
  const System mixture = compositional(whole(grid));
  const double poresASecond = Sandstone::poreVolume / (30 * 86400);
  for (int cell = 0; cell < grid.cells(); ++cell) {
    if (hasWell(grid, cell)) continue;
    const double capacity = columnSum(still, 3 * cell + 2, 2, 3);
    EXPECT_NEAR(capacity / (Sandstone::poreVolume / (365 * 86400)), 1.2e7, 1.5e6);
    EXPECT_NEAR(columnSum(conductive, 3 * cell + 2, 2, 3), capacity, 1e-6);
    // Water, of about 1000 kg/m³, in both continua together.
    EXPECT_NEAR(columnSum(fractured, 4 * cell + 1, 0, 2) / poresASecond, 1000, 3);
    EXPECT_NEAR(columnSum(fractured, 4 * cell + 3, 0, 2) / poresASecond, 1000.0 / 50, 0.1);
    for (const int component : {0, 7, 18}) {
      EXPECT_NEAR(columnSum(mixture, 20 * cell + 8, component, 20) / poresASecond, component == 7 ? 1 : 0,
                  1e-9);
    }
  }
}

TEST(Recovery, HeatIsConductedThroughTightRock) {
  const Grid grid{{3, 3, 10}};
  const int cell = static_cast<int>(grid.number({1, 1, 1}));
  for (const auto& [build, conductivity] : {std::pair{&thermal, 3.0}, {&thermalConductive, 3e4}}) {
    const System system = build(whole(grid));
    EXPECT_NEAR(entry(system, 3 * cell + 2, 3 * (cell + 1) + 2) / conductivity, -4, 0.1);
    EXPECT_NEAR(entry(system, 3 * cell + 2, 3 * (cell - 9) + 2) / conductivity, -100, 0.1);
    const int sand = cell + 4 * 9;
    EXPECT_GT(entry(system, 3 * sand + 1, 3 * (sand + 1)) / entry(system, 3 * cell + 1, 3 * (cell + 1)), 1e3);
  }
}

TEST(Recovery, MatrixAndFracturesMeetOnlyWithinACell) {
  const System system = dualPermeability(whole({{3, 3, 3}}));
  constexpr int own = 4 * 13, next = 4 * 14;
  for (const int first : {0, 2}) {
    EXPECT_LT(entry(system, own + first, next + first), 0);
    EXPECT_LT(entry(system, own + first, own + 2 - first), 0);
    EXPECT_EQ(entry(system, own + first, next + 2 - first), 0);
  }
}

TEST(Recovery, GasStandsBehindTheFrontAndMakesTheFluidCompressible) {
  const Grid grid{{9, 9, 1}};
  const System system = compositional(whole(grid));
  const auto compressibility = [&](int cell) {
    return -entry(system, 20 * cell + 19, 20 * cell) / Sandstone::poreVolume;
  };
  EXPECT_GT(compressibility(0), 2e-8);
  EXPECT_GT(compressibility(80), 1.99e-9);
  EXPECT_LT(compressibility(80), compressibility(0));
  // The volume balance holds at the start, and knows no neighbour.
  EXPECT_EQ(system.rhs[19], 0);
  for (int column = 20; column < 40; ++column) EXPECT_EQ(entry(system, 19, column), 0);
}

TEST(Recovery, TheAdjointIsTheTranspose) {
  const Grid grid{{4, 3, 3}};
  const System forward = waterflood(whole(grid));
  const System backward = adjoint(whole(grid));
  for (int row = 0; row < forward.matrix.globalRows; ++row) {
    for (int column = 0; column < forward.matrix.globalRows; ++column)
      EXPECT_DOUBLE_EQ(entry(backward, row, column), entry(forward, column, row));
    // The producer yields more oil under a higher pressure, and less with more water.
    const double gain = row % 2 == 0 ? backward.rhs[row] : -backward.rhs[row];
    if (Sandstone(grid, grid.point(row / 2)).producer) {
      EXPECT_GT(gain, 0);
    } else {
      EXPECT_EQ(gain, 0);
    }
  }
}

TEST(Noise, IsSmoothWithUnitVariance) {
  const Grid grid{{60, 60, 20}};
  double mean = 0, variance = 0, withNeighbour = 0, withOtherSeed = 0;
  for (long long cell = 0; cell < grid.cells(); ++cell) {
    const auto [i, j, k] = grid.point(cell);
    const double value = smoothNoise(1, {i, j, k}, {5, 5, 2});
    const double share = value / static_cast<double>(grid.cells());
    mean += share;
    variance += share * value;
    withNeighbour += share * smoothNoise(1, {i + 1, j, k}, {5, 5, 2});
    withOtherSeed += share * smoothNoise(2, {i, j, k}, {5, 5, 2});
  }
  EXPECT_NEAR(mean, 0, 0.1);
  EXPECT_NEAR(variance, 1, 0.1);
  EXPECT_GT(withNeighbour, 0.8);
  EXPECT_NEAR(withOtherSeed, 0, 0.1);
}

}  // namespace
}  // namespace iSchur::Gallery
