#include <gtest/gtest.h>

#include <random>

#include "direct/LuFactors.hpp"
#include "direct/SparseLu.hpp"

namespace iSchur::Details {
namespace {

using Kernels::Index;

/// A ring with chords that go one way, and random values. Those on the diagonal are times `diagonal`.
Kernels::BlockMatrix ring(Index cells, int b, double diagonal, unsigned seed) {
  Kernels::PatternBuilder pattern;
  for (Index cell = 0; cell < cells; ++cell) {
    for (const Index step : {0, 1, 7, cells - 1}) pattern.add((cell + step) % cells);
    pattern.endRow();
  }
  Kernels::BlockMatrix A(pattern.finish("ring"), b);
  std::mt19937 random(seed);
  for (std::size_t i = 0; i < A.numValues(); ++i)
    A.values(i) = std::uniform_real_distribution(1.0, 2.0)(random);
  for (Index cell = 0; cell < cells; ++cell)
    for (int r = 0; r < b; ++r) A.values((A.begin(cell) * b + r) * b + r) *= diagonal;
  return A;
}

std::vector<double> times(const Kernels::BlockMatrix& A, const std::vector<double>& x, bool transposed) {
  const int b = A.blockSize;
  std::vector<double> y(x.size());
  for (Index cell = 0; cell < A.numRows(); ++cell) {
    for (Index entry = A.begin(cell); entry < A.end(cell); ++entry) {
      for (int k = 0; k < b * b; ++k) {
        const int row = cell * b + k / b, column = A.column(entry) * b + k % b;
        y[transposed ? column : row] += A.block(cell, entry)(k / b, k % b) * x[transposed ? row : column];
      }
    }
  }
  return y;
}

// Small diagonals need other pivots than large ones, and so another pattern in the factors.
TEST(SparseLu, DoesNotDependOnEarlierValues) {
  constexpr Index cells = 40;
  for (const int b : {1, 3}) {
    SparseLu used(ring(cells, b, 1, 0), b);
    unsigned seed = 0;
    for (const double diagonal : {30.0, 20.0, 1e-14, 1e-14, 30.0, 25.0, 0.0, 30.0}) {
      const Kernels::BlockMatrix A = ring(cells, b, diagonal, ++seed);
      SparseLu fresh(A, b);
      fresh.factor(A);
      used.factor(A);
      EXPECT_EQ(used.storedEntries(), fresh.storedEntries()) << seed;
      EXPECT_FALSE(used.wasShifted()) << seed;
      const std::vector<double> ones(A.numRows() * static_cast<std::size_t>(b), 1.0);
      std::vector<double> x(ones.size()), expected(x);
      for (const bool transposed : {false, true}) {
        transposed ? used.solveTranspose(ones.data(), x.data()) : used.solve(ones.data(), x.data());
        for (const double value : times(A, x, transposed)) EXPECT_NEAR(value, 1, 1e-8) << seed;
        transposed ? fresh.solveTranspose(ones.data(), expected.data())
                   : fresh.solve(ones.data(), expected.data());
        for (std::size_t i = 0; i < x.size(); ++i)
          EXPECT_NEAR(x[i], expected[i], 1e-12 * std::abs(x[i])) << seed;
      }
    }
  }
}

TEST(SparseLu, FindsALostPivotInLaterValues) {
  const Kernels::BlockMatrix A = ring(40, 1, 30, 1);
  SparseLu lu(A, 1);
  lu.factor(A);
  for (Index entry = A.begin(5); entry < A.end(5); ++entry) A.values(entry) = 0;
  lu.factor(A);
  EXPECT_EQ(lu.singularCell(), 5);
  lu.factor(ring(40, 1, 30, 2));
  EXPECT_FALSE(lu.wasShifted());
}

TEST(SparseLu, SolvesOneUnknownAndNone) {
  Kernels::PatternBuilder pattern;
  const Kernels::BlockMatrix empty(pattern.finish("empty"), 1);
  SparseLu none(empty, 1);
  none.factor(empty);
  none.solve(nullptr, nullptr);
  EXPECT_EQ(none.storedEntries(), 0U);

  pattern.add(0);
  pattern.endRow();
  const Kernels::BlockMatrix A(pattern.finish("one"), 1);
  SparseLu lu(A, 1);
  for (const double value : {2.0, -4.0, 0.0, 8.0}) {
    A.values(0) = value;
    lu.factor(A);
    EXPECT_EQ(lu.wasShifted(), value == 0);
    double x = 0;
    lu.solve(&value, &x);
    EXPECT_EQ(x, value == 0 ? 0 : 1);
    EXPECT_EQ(lu.storedEntries(), 1U);
  }
}

// SparseLu would hide a refactorization that always gave up.
TEST(LuFactors, RefactorWhilePivotsPassTheThreshold) {
  LuFactors factors{{{0, 2, 3}, {0, 1, 1}, {1, 0, 1}}, {{0, 1, 3}, {0, 0, 1}, {0, 0, 0}}, {1, 0}, {1, 0}};
  const SparseColumns B{{0, 2, 4}, {0, 1, 0, 1}, {7, 3, 4, 2}};
  ASSERT_TRUE(factors.refactor(B, 0.49));
  EXPECT_EQ(factors.L.values, (std::vector<double>{1, 2, 1}));
  EXPECT_EQ(factors.U.values, (std::vector<double>{2, 3, 1}));
  EXPECT_FALSE(factors.refactor(B, 0.51));
}

}  // namespace
}  // namespace iSchur::Details
