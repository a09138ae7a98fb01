#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "Rows.hpp"
#include "gallery/Gallery.hpp"
#include "gallery/Stencil.hpp"

namespace iSchur::Gallery {
namespace {

void expectRow(const System& system, std::size_t row, const Values& expected) {
  EXPECT_THAT(rowOf(system, row), testing::Pointwise(testing::DoubleNear(1e-10), expected)) << "row " << row;
}

TEST(Gallery, NoValueDependsOnTheNumberOfParts) {
  for (const Description& problem : problems()) {
    SCOPED_TRACE(problem.name);
    const Request request{problem.name, "5"};
    const System whole = generate(request);
    ASSERT_EQ(static_cast<long long>(whole.matrix.numRows()), whole.matrix.globalRows);
    for (const int parts : {3, 40}) {
      std::vector<int> columns;
      Values values;
      Values rhs;
      for (int part = 0; part < parts; ++part) {
        const System piece = generate(request, part, parts);
        EXPECT_EQ(piece.matrix.firstRow, static_cast<long long>(rhs.size()));
        columns.insert(columns.end(), piece.matrix.columns.begin(), piece.matrix.columns.end());
        values.insert(values.end(), piece.matrix.values.begin(), piece.matrix.values.end());
        rhs.insert(rhs.end(), piece.rhs.begin(), piece.rhs.end());
      }
      EXPECT_TRUE(columns == whole.matrix.columns && values == whole.matrix.values && rhs == whole.rhs);
    }
    EXPECT_GT(entry(generate({problem.name, "1"}), 0, 0), 0);
  }
}

TEST(Gallery, RefusesBadRequests) {
  const std::pair<Request, const char*> cases[] = {{{"poison", "3"}, "the problems are reservoir, "},
                                                   {{"poisson2d", ""}, "must be N or NXxNY"},
                                                   {{"poisson2d", "0"}, "from 1"},
                                                   {{"poisson2d", "-3"}, "from 1"},
                                                   {{"poisson2d", "3x"}, "from 1"},
                                                   {{"poisson2d", "2.5"}, "whole numbers"},
                                                   {{"poisson3d", "3x3"}, "NXxNYxNZ"},
                                                   {{"poisson2d", "65536"}, "more than 2147483647 rows"},
                                                   {{"reservoir", "1000"}, "more than 2147483647 rows"},
                                                   {{"wind", "99999999999999999999999"}, "more than"},
                                                   {{"wind", "3", 10.0}, "no Reynolds number"},
                                                   {{"9-point", "3", NAN}, "not finite"}};
  for (const auto& bad : cases) {
    EXPECT_THAT([&] { generate(bad.first); },
                testing::ThrowsMessage<std::invalid_argument>(testing::HasSubstr(bad.second)));
  }
}

TEST(Gallery, PoissonProblemsHaveTheirStencils) {
  expectRow(generate({"poisson2d", "4x3"}), 5, {-1, -1, 4, -1, -1});
  expectRow(generate({"poisson3d", "3"}), 0, {6, -1, -1, -1});
  expectRow(generate({"cell-poisson3d", "3"}), 0, {9, -1, -1, -1});
  const System cells = generate({"cell-poisson", "4"});
  expectRow(cells, 0, {6, -1, -1});
  expectRow(cells, 1, {-1, 5, -1, -1});
  expectRow(cells, 5, {-1, -1, 4, -1, -1});
  EXPECT_DOUBLE_EQ(cells.rhs[1], -32 * (0.5 * 0.5 + 0.25 * 0.75) / 16);
  EXPECT_EQ(generate({"cell-poisson-constant", "4"}).rhs, Values(16, 1.0 / 16));
}

TEST(Gallery, WindIsConservativeAndOpenOnTheRight) {
  constexpr int n = 10;
  constexpr double h = 1.0 / n;
  const System wind = generate({"wind", "10"});
  // Cell (2, 4): its east face is at (0.3, 0.45), and its north face at (0.25, 0.5).
  EXPECT_NEAR(entry(wind, 42, 43), -1 + h / 2 * (-80 * 0.3 * 0.45 * 0.7), 1e-12);
  EXPECT_NEAR(entry(wind, 42, 52), -1 + h / 2 * (80 * 0.25 * 0.5 * 0.5), 1e-12);
  // On a constant, only div a = 80 (x - y) is left, and 2 for each Dirichlet face.
  for (int i = 0; i < n; ++i)
    EXPECT_NEAR(sumOf(rowOf(wind, 40 + i)), h * h * 80 * (i - 4) * h + (i == 0 ? 2 : 0), 1e-12);
}

TEST(Gallery, RecirculationIsClosedAndUpwind) {
  const System system = generate({"recirculation", "40x30"});
  double strongest = 0;
  for (int cell = 0; cell < 1200; ++cell) {
    // Neither a row nor a column loses anything but what diffuses through the two fixed walls.
    const double wall = cell % 40 == 0 || cell % 40 == 39 ? 2 : 0;
    EXPECT_NEAR(sumOf(rowOf(system, cell)), wall, 1e-10);
    double column = entry(system, cell, cell);
    for (const int other : {cell - 40, cell - 1, cell + 1, cell + 40}) {
      if (other < 0 || other >= 1200 || entry(system, other, cell) == 0) continue;
      column += entry(system, other, cell);
      EXPECT_NEAR(std::max(entry(system, other, cell), entry(system, cell, other)), -1, 1e-10);
      strongest = std::max(strongest, -entry(system, other, cell));
    }
    EXPECT_NEAR(column, wall, 1e-10);
  }
  EXPECT_NEAR(strongest, 1000, 10);
}

TEST(Gallery, SkyscrapersStandInEveryOtherZone) {
  const System still = generate({"skyscraper", "20"});
  const int corner = static_cast<int>(Grid{{20, 20, 20}}.number({4, 8, 12}));  // of the zone (2, 4, 6)
  const double in = 5000;
  const double out = 2 * in / (in + 1);
  const Values row{-out, -out, -out, 3 * (in + out), -in, -in, -in};
  expectRow(still, corner, row);
  EXPECT_NEAR(sumOf(rowOf(still, 0)), 2000, 1e-9);  // only y = 0 is Dirichlet

  const System windy = generate({"convective-skyscraper", "20"});
  const double flow = 1000.0 / 20;
  Values upwind = row;
  for (int k = 0; k < 4; ++k) upwind[k] += k < 3 ? -flow : 3 * flow;
  expectRow(windy, corner, upwind);
  EXPECT_NEAR(sumOf(rowOf(windy, 0)), 2000 + flow, 1e-9);
}

TEST(Gallery, ConvectionProblemsHaveTheirStencils) {
  expectRow(generate({"9-point", "3", 0.0}), 4, {-1, -4, -1, -4, 20, -4, -1, -4, -1});
  expectRow(generate({"19-point", "3", 0.0}), 13,
            {-1, -1, -2, -1, -1, -1, -2, -1, -2, 24, -2, -1, -2, -1, -1, -1, -2, -1, -1});
  // At (1/4, 1/4, 1/4) each component of the field is -3/64 Re.
  const double ahead = -1 + 1000 * 3.0 / 64 / 8;
  expectRow(generate({"7-point", "3", 1000.0}), 0, {6, ahead, ahead, ahead});

  // The first moments of the stencil are -6 h times the field, up to terms in h³.
  const System nine = generate({"9-point", "99", 2.0});
  const int middle = 49 * 99 + 49;
  const Values w = rowOf(nine, middle);
  EXPECT_NEAR((w[2] + w[5] + w[8] - w[0] - w[3] - w[6]) / -0.06, 2 * std::exp(0.25 - 1), 1e-3);
  EXPECT_NEAR((w[6] + w[7] + w[8] - w[0] - w[1] - w[2]) / -0.06, -2 * std::exp(-0.25), 1e-3);
  EXPECT_DOUBLE_EQ(nine.rhs[0], sumOf(rowOf(nine, 0)));
}

// u = exp(x y + y z²) solves Δu + c·∇u = 0 if c is -∇u Δu / |∇u|² plus any field across ∇u.
double truncationError(int dimensions, decltype(centralStencil) scheme, double h) {
  const VectorField c = [&](const Vector& p) -> Vector {
    const Vector g{p[1], p[0] + p[2] * p[2], 2 * p[1] * p[2]};
    const double square = g[0] * g[0] + g[1] * g[1] + g[2] * g[2];
    const double along = -(square + (dimensions == 3 ? 2 * p[1] : 0)) / square;
    return {along * g[0] + 3 * p[0] * g[1], along * g[1] - 3 * p[0] * g[0], along * g[2]};
  };
  const Vector x{0.7, 0.6, dimensions == 3 ? 0.4 : 0};
  const Stencil stencil = scheme(dimensions, c, x, h);
  double sum = 0;
  Stencil::forEachOffset([&](const Grid::Point& o) {
    sum += stencil[o] * std::exp((x[1] + o[1] * h) * (x[0] + o[0] * h + std::pow(x[2] + o[2] * h, 2)));
  });
  return sum / (h * h);
}

TEST(Gallery, SchemesHaveTheirOrder) {
  for (const int d : {2, 3}) {
    EXPECT_NEAR(truncationError(d, centralStencil, 0.04) / truncationError(d, centralStencil, 0.02), 4, 0.1);
    EXPECT_NEAR(truncationError(d, compactStencil, 0.04) / truncationError(d, compactStencil, 0.02), 16, 0.4);
  }
}

}  // namespace
}  // namespace iSchur::Gallery
