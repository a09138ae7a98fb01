#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "Rows.hpp"
#include "gallery/Gallery.hpp"

namespace iSchur::Gallery {
namespace {

using Point = Grid::Point;
using Field = std::function<double(const Point& at, int unknown)>;

Values sampled(const System& system, const Grid& grid, const Field& field) {
  const int size = system.matrix.blockSize;
  Values x(system.rhs.size());
  for (int row = 0; row < system.matrix.globalRows; ++row) x[row] = field(grid.point(row / size), row % size);
  return x;
}

Values product(const System& system, const Values& x) {
  const IO::SparseRows& a = system.matrix;
  Values y(x.size());
  for (std::size_t row = 0; row < y.size(); ++row)
    for (std::size_t k = a.offsets[row]; k < a.offsets[row + 1]; ++k) y[row] += a.values[k] * x[a.columns[k]];
  return y;
}

double dot(const Values& a, const Values& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}
double energy(const System& system, const Values& x) { return dot(x, product(system, x)); }

/// Whether elimination without exchanges finds only positive pivots.
bool hasPositivePivots(const System& system) {
  const int n = static_cast<int>(system.rhs.size());
  std::vector<Values> rows(n, Values(n));
  for (int i = 0; i < n; ++i)
    for (int j = 0; j < n; ++j) rows[i][j] = entry(system, i, j);
  for (int k = 0; k < n; ++k) {
    if (!(rows[k][k] > 1e-11 * entry(system, k, k))) return false;
    for (int i = k + 1; i < n; ++i) {
      const double factor = rows[i][k] / rows[k][k];
      for (int j = k; j < n; ++j) rows[i][j] -= factor * rows[k][j];
    }
  }
  return true;
}

TEST(Elements, AreSymmetricAndPositiveDefinite) {
  const Request requests[] = {{"thin-layers", "4x3x6"},
                              {"thin-layers", "3x1x1"},
                              {"rotated-anisotropy", "9x7"},
                              {"high-order", "11x8"},
                              {"high-order", "6x1"},
                              {"dg1", "5x4"},
                              {"dg1", "1"},
                              {"elasticity", "3x4x3"},
                              {"elasticity", "1x2x3"}};
  for (const Request& request : requests) {
    SCOPED_TRACE(request.name + " " + request.size);
    const System system = generate(request);
    for (int i = 0; i < system.matrix.globalRows; ++i)
      for (int j = 0; j < i; ++j) ASSERT_EQ(entry(system, i, j), entry(system, j, i)) << i << ", " << j;
    EXPECT_TRUE(hasPositivePivots(system));
  }
}

TEST(Elements, ThinLayersAreFixedOnOneSideAndCoupledFromTopToBottom) {
  const Grid grid{{4, 3, 12}};
  const System system = generate({"thin-layers", "4x3x12"});
  const Values slope = product(system, sampled(system, grid, [](const Point& at, int) { return at[0] + 1; }));
  for (int node = 0; node < grid.cells(); ++node) {
    const Point at = grid.point(node);
    const double diagonal = entry(system, node, node);
    if (at[0] > 0) {
      EXPECT_NEAR(sumOf(rowOf(system, node)), 0, 1e-13 * diagonal);
    }
    // u = x is 0 on the fixed side, and has a flux only through the opposite one.
    EXPECT_EQ(std::abs(slope[node]) > 1e-12 * diagonal, at[0] == 3);
    if (at[0] == 1 && at[2] > 0 && at[2] < 11) {
      EXPECT_NEAR(entry(system, node, node - 12) + entry(system, node, node + 12), -diagonal,
                  0.04 * diagonal);
      EXPECT_GT(entry(system, node, node + 1), 0);
    }
  }
}

TEST(Elements, AnisotropyIsAThousandAtThirtyDegrees) {
  const System system = generate({"rotated-anisotropy", "3"});
  // For u = s² / 2, with s the distance along a direction, -div(K ∇u) is minus the conductivity that way.
  const auto conductivity = [&](double degrees) {
    const double angle = degrees * std::acos(-1.0) / 180;
    const Field u = [&](const Point& at, int) {
      return std::pow(at[0] * std::cos(angle) + at[1] * std::sin(angle), 2) / 2;
    };
    return -product(system, sampled(system, {{3, 3, 1}}, u))[4];
  };
  EXPECT_NEAR(conductivity(30), 1, 1e-13);
  EXPECT_NEAR(conductivity(120), 1e-3, 1e-13);
  EXPECT_NEAR(sumOf(rowOf(system, 4)), 0, 1e-14);
}

TEST(Elements, HighOrderIsExactForTheDegreeSix) {
  // Two elements by one. u = f(x / 2) f(y), where f = t⁵ (1 - t) has ∫f² = 1/858 and ∫f'² = 5/99.
  const System system = generate({"high-order", "11x5"});
  constexpr double lobatto[] = {-1, -0.830223896278567, -0.468848793470714,
                                0,  0.468848793470714,  0.830223896278567};
  const auto f = [&](int node, int elements) {
    const int element = (node + 1) / 6;
    const double t = (element + (1 + lobatto[(node + 1) % 6]) / 2) / elements;
    return std::pow(t, 5) * (1 - t);
  };
  const Values u =
      sampled(system, {{11, 5, 1}}, [&](const Point& at, int) { return f(at[0], 2) * f(at[1], 1); });
  EXPECT_NEAR(energy(system, u), (2 + 0.5) * 5 / (99.0 * 858), 1e-16);
  EXPECT_NEAR(dot(system.rhs, u), 2 / (42.0 * 42), 1e-16);
}

TEST(Elements, InteriorPenaltyChargesJumpsAndIsConsistent) {
  const Grid grid{{4, 4, 1}};
  const System system = generate({"dg1", "4"});
  EXPECT_EQ(rowOf(system, 4 * 5).size(), 4U * 5);
  const Field oneElement = [](const Point& at, int) { return at == Point{1, 0, 0} ? 1 : 0; };
  EXPECT_NEAR(energy(system, sampled(system, grid, oneElement)), 4 * 16, 1e-12);

  // x y is harmonic, and 0 on the two lower sides.
  const Field xy = [](const Point& at, int corner) { return (at[0] + corner % 2) * (at[1] + (corner >> 1)); };
  const Values residual = product(system, sampled(system, grid, xy));
  for (int row = 0; row < 64; ++row) {
    const Point at = grid.point(row / 4);
    if (at[0] < 3 && at[1] < 3) {
      EXPECT_NEAR(residual[row], 0, 1e-12);
    }
  }
  EXPECT_NEAR(sumOf(system.rhs), 16, 1e-13);
}

TEST(Elements, RigidMotionsOfASolidTakeNoForce) {
  const Grid grid{{3, 4, 5}};
  for (const char* name : {"elasticity", "biot"}) {
    const System system = generate({name, "3x4x5"});
    const int size = system.matrix.blockSize;
    for (int mode = 0; mode < 6; ++mode) {
      const int a = mode % 3, b = (mode + 1) % 3;
      const Field motion = [&](const Point& at, int i) {
        if (mode < 3) return i == a ? 1 : 0;
        return i == a ? -at[b] : i == b ? at[a] : 0;
      };
      const Values x = sampled(system, grid, motion);
      const Values force = product(system, x);
      // The lowest nodes have unit rows, and the next ones feel that they are held.
      for (int row = 0; row < 12 * size; ++row) EXPECT_EQ(force[row], x[row]);
      for (std::size_t row = 24 * size; row < force.size(); ++row)
        EXPECT_NEAR(force[row], 0, row % size == 3 ? 1e-15 : 1e-5) << name << ", mode " << mode;
    }
  }
}

TEST(Elements, ElasticityHasItsModuli) {
  const System system = generate({"elasticity", "3"});
  const auto energyOfUnitStrain = [&](int direction) {
    const Field u = [&](const Point& at, int i) { return i == direction ? at[2] / 2.0 : 0; };
    return energy(system, sampled(system, {{3, 3, 3}}, u));
  };
  EXPECT_NEAR(energyOfUnitStrain(0), 1e9 / (2 * 1.3), 1e-4);
  EXPECT_NEAR(energyOfUnitStrain(2), 1e9 * 0.7 / (1.3 * 0.4), 1e-4);
}

TEST(Elements, BiotCouplesPressureAndVolumeWithOppositeSigns) {
  const Grid grid{{3, 3, 3}};
  const System system = generate({"biot", "3"});
  for (int i = 0; i < 108; ++i) {
    for (int j = 0; j < i; ++j)
      ASSERT_EQ(entry(system, i, j), ((i % 4 == 3) == (j % 4 == 3) ? 1 : -1) * entry(system, j, i));
  }
  EXPECT_TRUE(hasPositivePivots(system));
  const auto height = [&](int unknown) {
    return sampled(system, grid, [&](const Point& at, int i) { return i == unknown ? at[2] / 2.0 : 0; });
  };
  // With p = z and u = (0, 0, z): ∫ p div u, and 1e-10 ∫ p² + |∇p|².
  EXPECT_NEAR(dot(height(3), product(system, height(2))), 0.5, 1e-14);
  EXPECT_NEAR(energy(system, height(3)), 1e-10 * (1.0 / 3 + 1), 1e-24);
}

}  // namespace
}  // namespace iSchur::Gallery
