#include <gmock/gmock.h>

#include <cmath>
#include <numeric>

#include "Problems.hpp"
#include "methods/pbilum/IndependentSet.hpp"

namespace iSchur::Testing {
namespace {

using namespace Details;
using testing::HasSubstr;
using testing::ThrowsMessage;

/// Both presets, each with both searches and both kinds of couplings, on small blocks. All are linear.
std::vector<Options> variants() {
  std::vector<Options> all{pbilumOptions()};
  for (const Preset preset : {Preset::Default, Preset::Paper})
    for (const SetSearch search : {SetSearch::Parallel, SetSearch::Sequential})
      for (const Couplings couplings : {Couplings::Factored, Couplings::Original}) {
        PbilumOptions& own = all.emplace_back(pbilumOptions(preset)).pbilum;
        own.search = search;
        own.couplings = couplings;
        own.blockRows = 6;
        own.innerSteps = 0;
      }
  return all;
}

/// With a fixed number of levels, the last one is exact only if it is iterated to the end.
Options exact(Options options) {
  PbilumOptions& own = options.pbilum;
  own.dropTolerance = own.perturbation = 0;
  own.tightenings = 0;
  own.rowFill = 1000;
  own.innerSteps = own.levels > 0 ? 100 : 0;
  own.innerTolerance = 1e-13;
  return options;
}

Whole scaled(Whole A, double factor) {
  for (auto& row : A)
    for (auto& entry : row) entry.second *= factor;
  return A;
}

/// The rows in the connected part of the set that holds `row`, which are unmarked.
std::vector<int> takeBlock(const Whole& A, std::vector<Global>& marks, int row) {
  std::vector<int> block{row};
  marks[row] = 0;
  for (std::size_t k = 0; k < block.size(); ++k)
    for (int j = 0; j < static_cast<int>(A.size()); ++j)
      if (marks[j] != 0 && A[block[k]].count(j) + A[j].count(block[k]) > 0) {
        marks[j] = 0;
        block.push_back(j);
      }
  return block;
}

TEST(Pbilum, BlocksAreIndependentSmallWholeAndWithoutWeakRows) {
  Whole whole = grid(12);
  for (int i = 0; i < 144; i += 5) whole[i][(7 * i + 3) % 144] = -1;
  for (int i = 3; i < 144; i += 11) whole[i][i] = 1e-3;
  const Matrix A = distribute(whole);
  const Pbilum::Marks eligible = Pbilum::eligibleRows(*A, 1);
  const Pbilum::DealtSet parallel{Pbilum::searchInParallel(*A, eligible, 7),
                                  std::vector<int>(A->numCells(), world().rank())};
  for (const Pbilum::DealtSet& set : {parallel, Pbilum::searchSequentially(A, eligible, 7)}) {
    auto marks = gather(std::vector<Global>(set.marks.begin(), set.marks.end()));
    const auto ranks = gather(std::vector<Global>(set.ranks.begin(), set.ranks.end()));
    EXPECT_GT(std::count(marks.begin(), marks.end(), 1), 144 / 4);
    for (int i = 0; i < 144; ++i) {
      if (marks[i] == 0) continue;
      const std::vector<int> block = takeBlock(whole, marks, i);
      EXPECT_LE(block.size(), 7U);
      for (const int row : block) {
        EXPECT_EQ(ranks[row], ranks[i]);
        EXPECT_NE(row % 11, 3);
      }
    }
  }
}

TEST(Pbilum, WithoutDroppingItIsTheInverse) {
  for (const Options& options : variants())
    for (const int blockSize : {1, 2}) {
      const Matrix A = distribute(grid(10, 0.7), blockSize);
      EXPECT_LT(inverseError(*A, *computed(A, exact(options))), 1e-11);
    }
}

TEST(Pbilum, PivotingAloneMakesUpForZeroDiagonals) {
  Options options = exact(pbilumOptions());
  options.matching = Switch::Off;
  for (const Whole& whole : {stokes(5), withShuffledRows(grid(8), 3), Whole{{{1, 1}}, {{0, 1}}}}) {
    const Matrix A = distribute(whole);
    const MethodPtr M = computed(A, options);
    EXPECT_LT(inverseError(*A, *M), 1e-9);
    EXPECT_LT(inverseError(*A, *M, true), 1e-9);
  }
}

TEST(Pbilum, SchurIterationMakesUpForTheLaterLevels) {
  Options options = exact(pbilumOptions(Preset::Paper));
  options.pbilum.blockRows = 6;
  options.pbilum.innerSteps = 0;
  options.pbilum.dropTolerance = 1e-14;
  options.pbilum.schurDropFactor = 5e13;
  const Matrix A = distribute(grid(10, 0.7));
  EXPECT_GT(inverseError(*A, *computed(A, options)), 1e-3);
  options.pbilum.schurSteps = 60;
  for (const Couplings couplings : {Couplings::Factored, Couplings::Original}) {
    options.pbilum.couplings = couplings;
    const MethodPtr M = computed(A, options);
    EXPECT_LT(inverseError(*A, *M), 1e-10);
    EXPECT_TRUE(M->varies());
    EXPECT_FALSE(M->hasTranspose());
  }
}

TEST(Pbilum, TransposeIsTheAdjoint) {
  const Matrix A = distribute(grid(12, 0.7));
  const Vector x = wave(*A, 1), y = wave(*A, 2);
  const auto dot = [](const Vector& u, const Vector& v) {
    return world().sum(std::inner_product(u.begin(), u.end(), v.begin(), 0.0));
  };
  for (const Options& options : variants()) {
    const MethodPtr M = computed(A, options);
    EXPECT_NEAR(dot(applied(*M, x), y) / dot(x, applied(*M, y, true)), 1, 1e-12);
  }
}

TEST(Pbilum, ASecondComputeEqualsANewObject) {
  const Matrix A = distribute(grid(12));
  const MethodPtr M = computed(A, pbilumOptions());
  setValues(*A, grid(12, 900));
  M->compute();
  EXPECT_EQ(applied(*M, wave(*A, 1)), applied(*computed(A, pbilumOptions()), wave(*A, 1)));
}

TEST(Pbilum, AFrozenPatternTakesNewValues) {
  for (Options options : variants()) {
    options.pbilum.freezePattern = true;
    const Matrix A = distribute(grid(12, 0.1));
    const MethodPtr M = computed(A, options), inverse = computed(A, exact(options));
    const Vector r = wave(*A, 1), first = applied(*M, r);
    const Global entries = storedEntries(*M);
    M->compute();
    EXPECT_LT(distance(applied(*M, r), first), 1e-12);

    setValues(*A, grid(12, 0.8, 20));
    inverse->compute();
    EXPECT_LT(inverseError(*A, *inverse), 1e-11);
    M->compute();
    EXPECT_EQ(storedEntries(*M), entries);
    EXPECT_LT(storedEntries(*computed(A, options)), entries);
  }
}

TEST(Pbilum, RowFillBoundsTheFactors) {
  Options options = exact(pbilumOptions());
  options.pbilum.levels = 1;
  options.pbilum.rowFill = 3;
  EXPECT_THAT(storedEntries(*computed(distribute(grid(20)), options)),
              testing::AllOf(testing::Gt(400 * 5), testing::Le(400 * 7)));
}

TEST(Pbilum, FullCompensationKeepsTheRowSumsOfDiffusion) {
  const Matrix A = distribute(grid(30, 0.3), 1, Communicator::self());
  const Vector ones(A->numRows(), 1.0);
  Vector sums(ones.size());
  A->multiply(ones.data(), sums.data());
  Options options = pbilumOptions();
  options.pbilum.tightenings = 0;
  options.pbilum.compensation = 1;
  EXPECT_LT(distance(applied(*computed(A, options), sums), ones), 1e-10);
  options.pbilum.compensation = 0;
  EXPECT_GT(distance(applied(*computed(A, options), sums), ones), 0.1);
}

TEST(Pbilum, TheTrialTightensFactorsThatFail) {
  const Matrix A = distribute(grid(60, 0, -0.5));
  Options options = pbilumOptions();
  EXPECT_LE(solve(*A, *computed(A, options), wave(*A, 1)).iterations, 50);
  options.pbilum.tightenings = 0;
  EXPECT_FALSE(solve(*A, *computed(A, options), wave(*A, 1)).converged);
}

TEST(Pbilum, TheDefaultsSolveEachKindAtAnyScale) {
  for (const Whole& whole : {grid(30, 40), stokes(16), withShuffledRows(grid(30), 1), randomMatrix(200, 4, 1),
                             Whole{}, Whole{{{0, 2}}}, Whole{{{2, 1}}, {{0, 1}}, {{1, 1}}}}) {
    std::vector<int> counts;
    for (const double factor : {1.0, 1e-40, 1e40}) {
      const Matrix A = distribute(scaled(whole, factor));
      const SolveResult result = solve(*A, *computed(A, pbilumOptions()), wave(*A, 1));
      EXPECT_TRUE(result.converged) << whole.size() << " rows";
      counts.push_back(result.iterations);
    }
    EXPECT_THAT(counts, testing::Each(counts[0])) << whole.size() << " rows";
  }
}

TEST(Pbilum, AConstraintOnAllRowsCostsLinearFill) {
  for (const int hub : {0, 1250, 2499}) {
    Whole whole = grid(50);
    for (int i = 0; i < 2500; ++i) whole[i][hub] = whole[hub][i] = 1;
    whole[hub][hub] = 0;
    const Matrix A = distribute(whole);
    const MethodPtr M = computed(A, pbilumOptions());
    EXPECT_TRUE(solve(*A, *M, wave(*A, 1)).converged);
    EXPECT_LT(storedEntries(*M), 60 * 2500);
  }
}

TEST(Pbilum, ASingularPivotIsCountedOrNamed) {
  Whole whole = grid(4);
  whole.push_back({{16, 1}, {17, 1}});
  whole.push_back(whole.back());
  const Matrix A = distribute(whole);
  Options options = pbilumOptions();
  const MethodPtr M = computed(A, options);
  Tally tally;
  M->tally(tally);
  EXPECT_EQ(world().sum(tally.perturbedPivots), 1);
  EXPECT_TRUE(solve(*A, *M, wave(*A, 1)).converged);
  options.singularPivot = SingularPivot::Error;
  EXPECT_THAT([&] { computed(A, options); },
              ThrowsMessage<Breakdown>(testing::ContainsRegex("row 1[67] is singular")));
}

TEST(Pbilum, TheMemoryLimitStopsEveryRank) {
  Options options = pbilumOptions();
  options.memoryLimit = 0.01;
  EXPECT_THAT([&] { computed(distribute(grid(40)), options); },
              ThrowsMessage<Error>(HasSubstr("memory limit")));
}

}  // namespace
}  // namespace iSchur::Testing
