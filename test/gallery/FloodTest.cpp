#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "Rows.hpp"
#include "gallery/Random.hpp"
#include "gallery/Wells.hpp"

namespace iSchur::Gallery {
namespace {

Flood::State stateOf(const Values& unknowns) {
  return [&unknowns](long long row) { return unknowns.at(row); };
}

Values startOf(const Flood& flood) {
  Values unknowns(flood.grid().cells() * flood.blockSize());
  const Flood::State start = flood.start();
  for (std::size_t row = 0; row < unknowns.size(); ++row) unknowns[row] = start(row);
  return unknowns;
}

System linearize(const Flood& flood, const Values& previous, const Values& current) {
  return flood.linearize(stateOf(previous), stateOf(current), Flood::usualStep, {0, flood.grid().cells()});
}

double largest(const Values& values) {
  double most = 0;
  for (const double value : values) most = std::max(most, std::abs(value));
  return most;
}

/// Gaussian elimination with partial pivoting.
Values solve(const System& system) {
  const std::size_t n = system.rhs.size();
  std::vector<Values> rows(n, Values(n + 1));
  for (std::size_t i = 0; i < n; ++i) {
    const IO::SparseRows& a = system.matrix;
    for (std::size_t k = a.offsets[i]; k < a.offsets[i + 1]; ++k) rows[i][a.columns[k]] = a.values[k];
    rows[i][n] = system.rhs[i];
  }
  for (std::size_t k = 0; k < n; ++k) {
    const auto smaller = [k](const Values& a, const Values& b) { return std::abs(a[k]) < std::abs(b[k]); };
    rows[k].swap(*std::max_element(rows.begin() + k, rows.end(), smaller));
    const double* pivot = rows[k].data();
    for (std::size_t i = k + 1; i < n; ++i) {
      double* row = rows[i].data();
      const double factor = row[k] / pivot[k];
      for (std::size_t j = k; factor != 0 && j <= n; ++j) row[j] -= factor * pivot[j];
    }
  }
  Values x(n);
  for (std::size_t i = n; i-- > 0;) {
    x[i] = (rows[i][n] - std::inner_product(x.begin(), x.end(), rows[i].begin(), 0.0)) / rows[i][i];
  }
  return x;
}

class FloodOf : public testing::TestWithParam<int> {};
INSTANTIATE_TEST_SUITE_P(Phases, FloodOf, testing::Values(2, 3));

TEST_P(FloodOf, JacobianEqualsDifferencesOfTheResidual) {
  const int phases = GetParam();
  const Flood flood({{4, 3, 5}}, phases);
  const Values previous = startOf(flood);
  // A state away from every kink, in which faces and perforations flow both ways.
  Values x = previous;
  for (std::size_t row = 0; row < x.size(); ++row) {
    const double random = uniform({static_cast<long long>(row)});
    x[row] += row % phases == 0 ? 40 * (random - 0.5) : 0.01 + 0.1 * random;
  }
  const System system = linearize(flood, previous, x);
  EXPECT_EQ(system.matrix.columns, linearize(flood, previous, previous).matrix.columns);
  for (std::size_t column = 0; column < x.size(); ++column) {
    const double step = column % phases == 0 ? 1e-4 : 1e-6;
    Values moved = x;
    moved[column] = x[column] + step;
    const Values after = linearize(flood, previous, moved).rhs;
    moved[column] = x[column] - step;
    const Values before = linearize(flood, previous, moved).rhs;
    for (std::size_t row = 0; row < x.size(); ++row) {
      const double exact = entry(system, row, static_cast<int>(column));
      const double rounding = 1e-12 * largest(rowOf(system, row)) / step;
      ASSERT_NEAR((before[row] - after[row]) / (2 * step), exact, 1e-6 * std::abs(exact) + rounding)
          << row << ", " << column;
    }
  }
}

TEST_P(FloodOf, OnlyWellsChangeTheMass) {
  const int phases = GetParam();
  const Flood flood({{7, 6, 4}}, phases);
  const Grid& grid = flood.grid();
  const Values x = startOf(flood);
  Values balance = linearize(flood, x, x).rhs;
  const WellPattern wells(grid);
  for (long long number = 0; number < grid.cells(); ++number) {
    const Cell cell(grid, phases, stateOf(x), number);
    std::vector<Cell> column;
    for (const long long other : wells.perforations(grid.point(number)))
      column.emplace_back(grid, phases, stateOf(x), other);
    PerPhase outflow;
    if (wells.hasProducer(grid.point(number))) outflow = production(cell);
    if (wells.hasInjector(grid.point(number)))
      outflow = Injector(column, phases, wells.tileArea()).outflow(cell, cell);
    for (int phase = 0; phase < phases; ++phase) balance[number * phases + phase] += outflow[phase].value;
  }
  for (int phase = 0; phase < phases; ++phase) {
    double sum = 0;
    for (std::size_t row = phase; row < x.size(); row += phases) sum += balance[row];
    EXPECT_NEAR(sum, 0, 1e-12 * largest(balance));
  }
}

TEST_P(FloodOf, NewtonConvergesStepAfterStep) {
  const Flood flood({{5, 5, 4}}, GetParam());
  Values x = startOf(flood);
  for (int step = 0; step < 2; ++step) {
    const Values previous = x;
    System system = linearize(flood, previous, x);
    const double first = largest(system.rhs);
    for (int iteration = 0; largest(system.rhs) > 1e-6 * first; ++iteration) {
      ASSERT_LT(iteration, 10);
      flood.update(x, solve(system));
      system = linearize(flood, previous, x);
    }
    EXPECT_NE(x, previous);
  }
}

TEST(Flood, GasRisesAndWaterSinks) {
  // Two cells, one above the other and far from any well, at the pressures of standing oil.
  const Flood flood(Grid{{9, 9, 2}});
  Values x;
  for (int cell = 0; cell < 162; ++cell) x.insert(x.end(), {250 + (cell < 81 ? 0 : 0.078), 0.4, 0.2});
  const System system = linearize(flood, x, x);
  const int top = 3 * 20;
  const int bottom = top + 3 * 81;
  EXPECT_LT(system.rhs[top + water], 0);
  EXPECT_GT(system.rhs[top + gas], 0);
  // Each phase depends on the saturation upstream of it alone.
  EXPECT_LT(entry(system, bottom + water, top + 1), 0);
  EXPECT_EQ(entry(system, top + water, bottom + 1), 0);
  EXPECT_LT(entry(system, top + gas, bottom + 2), 0);
  EXPECT_EQ(entry(system, bottom + gas, top + 2), 0);
}

TEST(Flood, AsksOnlyAboutNeighboursAndWells) {
  const Flood flood(Grid{{5, 5, 40}});
  const auto asked = [&](const Grid::Point& at) {
    std::set<long long> cells;
    const Flood::State spy = [&, start = flood.start()](long long row) {
      cells.insert(row / 3);
      return start(row);
    };
    const long long cell = flood.grid().number(at);
    const System system = flood.linearize(spy, spy, 1, {cell, cell + 1});
    EXPECT_EQ(rowOf(system, 0).size(), 3 * cells.size());
    return cells.size();
  };
  EXPECT_EQ(asked({1, 2, 9}), 7U);
  EXPECT_EQ(asked({2, 2, 9}), 32U + 4);
}

TEST(Flood, HasFiveSpotsAndChannelledRock) {
  const Grid grid{{131, 190, 1}};
  const WellPattern wells(grid);
  int injectors = 0;
  int producers = 0;
  int channel = 0;
  Values permeability;
  for (long long cell = 0; cell < grid.cells(); ++cell) {
    injectors += wells.hasInjector(grid.point(cell));
    producers += wells.hasProducer(grid.point(cell));
    channel += rockAt(grid.point(cell)).channel;
    permeability.push_back(rockAt(grid.point(cell)).horizontal);
  }
  EXPECT_EQ(injectors, 2 * 3);
  EXPECT_EQ(producers, 3 * 4);
  EXPECT_NEAR(1.0 * channel / grid.cells(), 0.4, 0.1);
  const auto [least, most] = std::minmax_element(permeability.begin(), permeability.end());
  EXPECT_GT(*most / *least, 1e6);
}

}  // namespace
}  // namespace iSchur::Gallery
