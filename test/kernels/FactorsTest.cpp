#include "kernels/Factors.hpp"

#include "Samples.hpp"

namespace iSchur::Kernels::Testing {
namespace {

constexpr double noLimit = 1e18;

std::vector<Index> range(Index first, Index last) {
  std::vector<Index> cells(last - first);
  std::iota(cells.begin(), cells.end(), first);
  return cells;
}

/// Scalar elimination of the first `pivots` cells on the blocks that their levels keep.
struct PlainElimination {
  int n, b, pivotRows;
  std::vector<Vector> a;

  PlainElimination(const BlockMatrix& A, Index pivots, Levels levels)
      : n(A.numRows() * A.blockSize), b(A.blockSize), pivotRows(pivots * b), a(n, Vector(n, 0.0)) {
    constexpr int dropped = 1 << 20;
    const Index cells = A.numRows();
    std::vector<std::vector<int>> level(cells, std::vector<int>(cells, dropped));
    for (Index i = 0; i < cells; ++i) {
      for (Index entry = A.begin(i); entry < A.end(i); ++entry) {
        level[i][A.column(entry)] = 0;
        for (int v = 0; v < b * b; ++v)
          a[i * b + v / b][A.column(entry) * b + v % b] = A.block(i, entry)(v / b, v % b);
      }
      for (Index k = 0; k < std::min(i, pivots); ++k) {
        for (Index j = k + 1; j < cells; ++j) {
          const int limit = i < pivots && j < pivots   ? levels.interior
                            : i < pivots || j < pivots ? levels.border
                                                       : levels.product;
          if (level[i][k] + level[k][j] + 1 <= limit)
            level[i][j] = std::min(level[i][j], level[i][k] + level[k][j] + 1);
        }
      }
    }
    for (int i = 0; i < n; ++i) {
      for (int k = 0; k < std::min(i, pivotRows); ++k) {
        a[i][k] /= a[k][k];
        for (int j = k + 1; j < n && a[i][k] != 0; ++j)
          if (level[i / b][j / b] < dropped) a[i][j] -= a[i][k] * a[k][j];
      }
    }
  }

  /// Both sweeps, with the identity in place of the Schur complement.
  Vector solve(Vector z) const {
    for (int i = 0; i < n; ++i)
      for (int k = 0; k < std::min(i, pivotRows); ++k) z[i] -= a[i][k] * z[k];
    for (int i = pivotRows; i-- > 0;) {
      for (int j = i + 1; j < n; ++j) z[i] -= a[i][j] * z[j];
      z[i] /= a[i][i];
    }
    return z;
  }
};

Factors blockFactors(const BlockMatrix& A, const std::vector<std::vector<Index>>& blocks, int level) {
  const Subdomains subdomains{patternOf(blocks), patternOf(std::vector<std::vector<Index>>(blocks.size()))};
  return {findFill({A, {}, {}}, subdomains, {level, 0, 0}, noLimit), A.blockSize};
}

Vector solved(const Factors& factors, const Vector& r) {
  Vector z(r.size());
  factors.solve(r.data(), z.data());
  return z;
}

class EachBlockSize : public testing::TestWithParam<int> {};
INSTANTIATE_TEST_SUITE_P(Factors, EachBlockSize, blockSizes());

TEST_P(EachBlockSize, PartialFactorizationEqualsThePlainOne) {
  const int b = GetParam();
  constexpr Index cells = 19, pivots = 14;
  for (const Levels levels : {Levels{0, 0, 0}, {1, 0, 0}, {1, 1, 1}, {0, 1, 2}, {3, 2, 0}, {99, 99, 99}}) {
    const BlockMatrix A =
        randomMatrix(cells, cells, b, levels.border == 0 ? Layout::Blocks : Layout::ScalarRows);
    const PlainElimination plain(A, pivots, levels);
    const Vector r = randomVector(plain.n, 1);
    const Subdomains subdomains{patternOf({range(0, pivots)}), patternOf({range(pivots, cells)})};
    Factors factors(findFill({A, {}, {}}, subdomains, levels, noLimit), b);
    const Pattern& cornerPattern = factors.pattern().corner;
    for (const Storage storage : {Storage::Double, Storage::SingleIfAccurate}) {
      const double tolerance = storage == Storage::Double ? 1e-13 : 1e-6;
      Vector corner(cornerPattern.columns.size() * b * b), z = r, slots(plain.n - plain.pivotRows);
      EXPECT_EQ(factors.factor({A, {}, {}}, storage, {}, corner.data()).perturbed, 0);
      EXPECT_EQ(factors.isSingle(), storage != Storage::Double);
      factors.forward(r.data(), z.data(), slots.data());
      for (std::size_t i = 0; i < slots.size(); ++i) z[plain.pivotRows + i] -= slots[i];
      factors.backward(z.data(), nullptr);
      EXPECT_LT(distance(z, plain.solve(r)), tolerance);

      for (Index slot = 0; slot < cells - pivots; ++slot) {
        for (Index entry = cornerPattern.begin(slot); entry < cornerPattern.end(slot); ++entry) {
          const Index i = pivots + slot, j = cornerPattern.column(entry), inA = A.find(i, j);
          for (int v = 0; v < b * b; ++v)
            EXPECT_NEAR(corner[entry * b * b + v] + (inA < 0 ? 0 : A.block(i, inA)(v / b, v % b)),
                        plain.a[i * b + v / b][j * b + v % b], tolerance * b);
        }
      }
    }
  }
}

/// A grid of `n` by 3 by 2 cells in their natural order, with one fault. Most of its rows take the short
/// ways.
BlockMatrix gridMatrix(int b, Layout layout, Index n = 6) {
  std::vector<std::vector<Index>> rows(std::size_t{6} * n);
  for (Index i = 0; i < 6 * n; ++i)
    for (Index j = 0; j < 6 * n; ++j)
      if (std::abs(i % n - j % n) + std::abs(i / n % 3 - j / n % 3) + std::abs(i / n / 3 - j / n / 3) <= 1 ||
          std::minmax({i, j}) == std::pair(3 * n + 1, 4 * n + 2))
        rows[i].push_back(j);
  return withRandomValues(patternOf(rows), b, layout);
}

TEST_P(EachBlockSize, TheShortWaysOfAGridEqualThePlainOneInEveryPrecision) {
  for (const Layout layout : {Layout::Blocks, Layout::ScalarRows}) {
    const BlockMatrix A = gridMatrix(GetParam(), layout);
    const Vector r = randomVector(std::size_t{36} * GetParam(), 1);
    for (const int level : {0, 1}) {
      const Vector expected = PlainElimination(A, 36, {level, 0, 0}).solve(r);
      Factors factors = blockFactors(A, {range(0, 36)}, level);
      factors.factor({A, {}, {}}, Storage::Double, {}, nullptr, true);
      EXPECT_LT(distance(solved(factors, r), expected), 1e-13);
      factors.factor({A, {}, {}}, Storage::SingleIfAccurate, {}, nullptr);
      EXPECT_LT(distance(solved(factors, r), expected), 1e-6);
      const std::size_t inFloats = factors.valueBytes();
      factors.factor({A, {}, {}}, Storage::SingleIfAccurate, {}, nullptr, true);
      EXPECT_LT(distance(solved(factors, r), expected), 2e-3);
      EXPECT_EQ(factors.valueBytes() < 0.6 * inFloats, GetParam() > 1);

      Vector z = expected;
      factors.backwardTranspose(z.data(), nullptr);
      factors.forwardTranspose(z.data(), nullptr);
      EXPECT_NEAR(dot(solved(factors, r), expected), dot(r, z), 1e-13);
    }
  }
}

TEST_P(EachBlockSize, KeptPlansGiveTheFactorsOfTheFirstTimeToTheBit) {
  const BlockMatrix A = gridMatrix(GetParam(), Layout::Blocks, 200);
  const Vector r = randomVector(std::size_t{1200} * GetParam(), 1);
  for (const int level : {0, 1, 2}) {
    Factors reused = blockFactors(A, {range(0, 1000), range(1000, 1200)}, level);
    for (const Dropping dropping : {Dropping{}, {0.9, false}, {0, true}, {}}) {
      Factors fresh = blockFactors(A, {range(0, 1000), range(1000, 1200)}, level);
      fresh.factor({A, {}, {}}, Storage::Double, dropping, nullptr);
      for (int time = 0; time < 2; ++time) reused.factor({A, {}, {}}, Storage::Double, dropping, nullptr);
      EXPECT_EQ(solved(reused, r), solved(fresh, r));
    }
  }
}

TEST(Factors, TheRowsOfAGridShareAFewPlans) {
  const BlockMatrix A = gridMatrix(3, Layout::Blocks, 200);
  const FillPattern pattern = blockFactors(A, {range(0, 1200)}, 0).pattern();
  KeptPlans kept(pattern.subdomains, Spill::Nowhere);
  const std::vector<Index> rows = range(0, 1200);
  const SplitMatrix split{A, {}, {}};
  RowPlanner planner(split, pattern, rows.data(), kept);
  planner.enter(0);
  // The fault closes triangles in three rows.
  EXPECT_EQ(std::count_if(rows.begin(), rows.end(), [&](Index i) { return planner.recall(i).isSimple; }),
            1197);
  EXPECT_GT(kept.numberOf(4), 0);
  EXPECT_EQ(kept.numberOf(802), 0);
}

TEST(Factors, ARowOfMoreUpdatesThanAPlanHoldsIsEliminatedWhole) {
  constexpr Index cells = 70;
  std::vector<std::vector<Index>> rows(cells, range(0, cells - 1));
  rows[0].push_back(cells - 1);
  rows[cells - 1] = {0, cells - 1};
  const BlockMatrix A = withRandomValues(patternOf(rows), 2, Layout::Blocks);
  const Vector r = randomVector(std::size_t{2} * cells, 1);
  Factors factors = blockFactors(A, {range(0, cells)}, 0);
  factors.factor({A, {}, {}}, Storage::Double, {}, nullptr);
  EXPECT_LT(distance(solved(factors, r), PlainElimination(A, cells, {}).solve(r)), 1e-12);
}

TEST_P(EachBlockSize, SubdomainsInParallelEqualEachAlone) {
  const BlockMatrix A = randomMatrix(400, 400, GetParam(), Layout::Blocks);
  const std::vector<std::vector<Index>> blocks{
      range(0, 90), range(90, 91), {}, range(91, 250), range(250, 400)};
  const Vector r = randomVector(std::size_t{400} * GetParam(), 2);
  Factors together = blockFactors(A, blocks, 1);
  together.factor({A, {}, {}}, Storage::SingleIfAccurate, {}, nullptr);
  Vector z(r.size());
  for (const auto& block : blocks) {
    Factors alone = blockFactors(A, {block}, 1);
    alone.factor({A, {}, {}}, Storage::SingleIfAccurate, {}, nullptr);
    alone.solve(r.data(), z.data());
  }
  EXPECT_EQ(solved(together, r), z);
}

TEST_P(EachBlockSize, TransposeIsTheAdjoint) {
  const BlockMatrix A = randomMatrix(30, 30, GetParam(), Layout::Blocks);
  Factors factors = blockFactors(A, {range(0, 30)}, 1);
  factors.factor({A, {}, {}}, Storage::SingleIfAccurate, {}, nullptr);
  const Vector x = randomVector(std::size_t{30} * GetParam(), 3), y = randomVector(x.size(), 4);
  Vector z = y;
  factors.backwardTranspose(z.data(), nullptr);
  factors.forwardTranspose(z.data(), nullptr);
  EXPECT_NEAR(dot(solved(factors, x), y), dot(x, z), 1e-13);
}

TEST_P(EachBlockSize, FullRelaxationKeepsRowSums) {
  const BlockMatrix A = randomMatrix(30, 30, GetParam(), Layout::Blocks);
  Factors factors = blockFactors(A, {range(0, 30)}, 0);
  factors.factor({A, {}, {}}, Storage::Double, {1}, nullptr);
  const Vector ones(std::size_t{30} * GetParam(), 1.0);
  EXPECT_LT(distance(solved(factors, times(A, ones)), ones), 1e-13);
}

TEST_P(EachBlockSize, CompensatedFactorsBoundADefiniteMatrixFromAbove) {
  // The sum of the squares of random combinations along the edges of a grid and their diagonals.
  constexpr Index side = 8, cells = side * side;
  const int b = GetParam();
  std::vector<std::vector<Index>> rows(cells);
  for (Index i = 0; i < cells; ++i)
    for (Index j = 0; j < cells; ++j)
      if (std::abs(i / side - j / side) <= 1 && std::abs(i % side - j % side) <= 1) rows[i].push_back(j);
  const BlockMatrix A(patternOf(rows), b);
  std::fill_n(A.values.data(), A.values.size(), 0.0);
  for (unsigned term = 0; term < 2U * cells * b; ++term) {
    const auto corner = static_cast<Index>(term % (side - 1) + term / (side - 1) % (side - 1) * side);
    const Index of[] = {corner, corner + 1, corner + side, corner + side + 1};
    const Vector v = randomVector(std::size_t{4} * b, term);
    for (int r = 0; r < 4 * b; ++r)
      for (int c = 0; c < 4 * b; ++c)
        at(A, of[r / b], A.find(of[r / b], of[c / b]), r % b, c % b) += v[r] * v[c];
  }
  for (const int level : {0, 1}) {
    Factors factors = blockFactors(A, {range(0, cells / 2), range(cells / 2, cells)}, level);
    factors.factor({A, {}, {}}, Storage::Double, {0, true}, nullptr);
    Vector x = randomVector(static_cast<std::size_t>(cells) * b, 1);
    const Vector y = randomVector(x.size(), 2);
    EXPECT_NEAR(dot(y, solved(factors, x)), dot(x, solved(factors, y)), 1e-10);
    for (int power = 0; power < 50; ++power) x = solved(factors, times(A, x));
    const Vector product = times(A, x);
    const double largest = dot(product, solved(factors, product)) / dot(product, x);
    EXPECT_LE(largest, 1 + 1e-12);
    EXPECT_GT(largest, 0.5);
  }
}

TEST_P(EachBlockSize, FloatsHoldAnyMagnitudeOrGiveWayToDoubles) {
  const Vector x = randomVector(std::size_t{20} * GetParam(), 5);
  Factors factors = blockFactors(randomMatrix(20, 20, GetParam(), Layout::Blocks), {range(0, 20)}, 99);
  for (const auto& [first, others] : {std::pair{1e-60, 1e-60}, {1.0, 1e50}, {1.0, 1e-50}, {1e60, 1e60}}) {
    const BlockMatrix A = randomMatrix(20, 20, GetParam(), Layout::Blocks);
    const std::size_t firstRow = std::size_t{1} * A.end(0) * GetParam() * GetParam();
    for (std::size_t v = 0; v < A.values.size(); ++v) A.values(v) *= v < firstRow ? first : others;
    EXPECT_EQ(factors.factor({A, {}, {}}, Storage::SingleIfAccurate, {}, nullptr).firstNotFinite, -1);
    EXPECT_EQ(factors.isSingle(), first == others);
    EXPECT_LT(distance(solved(factors, times(A, x)), x), 1e-6);
  }
}

TEST(Factors, PivotsWithinABlockAndCountsSingularOnes) {
  const BlockMatrix A(patternOf({{0}, {1}}), 2);
  const Vector values{0, 1, 1, 0, 1, 1, 1, 1};
  std::copy(values.begin(), values.end(), A.values.data());
  Factors factors = blockFactors(A, {{0, 1}}, 0);
  const FactorStatus status = factors.factor({A, {}, {}}, Storage::SingleIfAccurate, {}, nullptr);
  EXPECT_EQ(status.perturbed, 1);
  EXPECT_EQ(status.firstSingular, 1);
  const Vector consistent{1, 2, 3, 3};
  EXPECT_LT(distance(times(A, solved(factors, consistent)), consistent), 1e-15);
}

TEST(Factors, RefuseFillPastTheLimit) {
  const BlockMatrix A = randomMatrix(3000, 3000, 1, Layout::Blocks);
  const Subdomains subdomains{patternOf({range(0, 3000)}), patternOf({{}})};
  EXPECT_NO_THROW(findFill({A, {}, {}}, subdomains, {0, 0, 0}, 1e6));
  EXPECT_THROW(findFill({A, {}, {}}, subdomains, {99, 0, 0}, 1e6), std::length_error);
}

}  // namespace
}  // namespace iSchur::Kernels::Testing
