// What Ifpack2::Preconditioner promises, in any order of calls.
#include "library/harness/Checks.hpp"

namespace iSchur::Test {
namespace {

Matrix sample(int seed = 1) { return flow(8, 8, 2, 0, seed); }

/// Another matrix of the same size, with as many entries in each row but in other columns.
Matrix rewired(Matrix A) {
  for (const int row : {0, 1})
    for (const int column : {2, 3}) {
      A.rows[row][column + 2] = A.rows[row].at(column);
      A.rows[row].erase(column);
    }
  return A;
}

/// Under these, nothing that is kept between calls of compute() depends on the values.
Parameters forgetful() { return {{"weighted cut", false}, {"rebuild interval", 1}}; }

testing::AssertionResult likeNew(const Subject& M, const Matrix& A, const Parameters& parameters) {
  const Dense x = randomVectors(A.size());
  return agree(M.apply(x), Subject(A, parameters).compute().apply(x));
}

TEST(Lifecycle, CountersAndTimersFollowTheCalls) {
  const Matrix A = sample();
  Subject M(A);
  Status s = M.status();
  EXPECT_TRUE(s.hasMatrix && !s.initialized && !s.computed);
  EXPECT_EQ(s.initializes + s.computes + s.applies, 0);
  EXPECT_EQ(s.initializeTime + s.computeTime + s.applyTime, 0);

  M.initialize();
  s = M.status();
  EXPECT_TRUE(s.initialized && !s.computed);
  M.compute().compute();
  for (int i = 0; i < 3; ++i) M.apply(randomVectors(A.size(), 2));
  s = M.status();
  EXPECT_TRUE(s.initialized && s.computed);
  EXPECT_EQ(Indices({s.initializes, s.computes, s.applies}), Indices({1, 2, 3}));
  EXPECT_TRUE(s.initializeTime > 0 && s.computeTime > 0 && s.applyTime > 0);

  M.initialize();
  EXPECT_FALSE(M.status().computed);
  EXPECT_EQ(M.status().initializes, 2);
  EXPECT_GT(M.status().initializeTime, s.initializeTime);
}

TEST(Lifecycle, CallsOutOfOrderAreRefused) {
  const Matrix A = sample();
  Subject M;
  EXPECT_TRUE(refuses([&] { M.initialize(); }, {"matrix"}));
  EXPECT_TRUE(refuses([&] { M.compute(); }, {"matrix"}));
  M.setMatrix(A);
  EXPECT_TRUE(refuses([&] { M.rowSets(); }, {"initialize"}));
  EXPECT_TRUE(refuses([&] { M.partition(); }, {"initialize"}));
  M.initialize();
  EXPECT_TRUE(refuses([&] { M.apply(randomVectors(A.size())); }, {"compute"}));
  EXPECT_TRUE(refuses([&] { M.solve(randomVectors(A.size())); }, {"compute"}));
  EXPECT_TRUE(solves(M.compute(), A));

  M.setMatrix(A);
  EXPECT_FALSE(M.status().initialized || M.status().computed);
  EXPECT_TRUE(refuses([&] { M.apply(randomVectors(A.size())); }, {"compute"}));
  M.resumeFill();
  EXPECT_TRUE(refuses([&] { M.compute(); }, {"fill"}));
  M.setNullMatrix();
  EXPECT_TRUE(refuses([&] { M.compute(); }, {"matrix"}));
}

TEST(Lifecycle, VectorsOfTheWrongShapeAreRefused) {
  const Matrix A = sample();
  Subject M(A);
  M.compute();
  EXPECT_TRUE(refuses([&] { M.applyMisshapen(2, 3, 0); }, {"columns"}));
  EXPECT_TRUE(refuses([&] { M.applyMisshapen(1, 1, 2); }, {"rows"}));
  EXPECT_TRUE(solves(M, A));
}

TEST(Lifecycle, DescribesItselfInAnyState) {
  constexpr int none = 0, high = 3;
  Subject M;
  EXPECT_TRUE(mentions(M.description(), {"iSchur"}));
  M.describe(high);
  M.setMatrix(diffusion(20, 20));
  M.setParameters({{"coarse size", 10}});
  M.describe(high);
  const Report report = M.compute().report();
  EXPECT_EQ(M.describe(none), "");
  std::vector<std::string> words{"iSchur", "multilevel"};
  for (const CycleReport& cycle : report.cycles)
    for (const LevelReport& level : cycle.levels) words.push_back(std::to_string(level.rows));
  const std::string text = M.describe(high);
  EXPECT_TRUE(rank() == 0 ? mentions(text, words) : testing::AssertionResult(text.empty()));
}

TEST_P(AnyMethod, NewValuesNeedOnlyCompute) {
  for (const Storage storage : {Storage::Crs, Storage::Block}) {
    Subject M(sample(1), with(forgetful()), storedAs(storage));
    M.compute().setValues(sample(2));
    EXPECT_TRUE(likeNew(M.compute(), sample(2), with(forgetful())));
    EXPECT_EQ(M.status().initializes, 1);
  }
}

TEST_P(AnyMethod, ComputeKeepsNoOldValues) {
  const Dense x = randomVectors(sample().size());
  Subject M(sample(1), with());
  const Dense first = M.compute().apply(x);
  M.setValues(sample(2));
  EXPECT_TRUE(solves(M.compute(), sample(2)));
  EXPECT_TRUE(differ(M.apply(x), first));
  M.setValues(4 * sample(1));
  EXPECT_TRUE(agree(4 * M.compute().apply(x), first, 1e-6));
}

TEST_P(AnyMethod, InitializeNeedsNoValues) {
  const Matrix A = sample();
  Subject M(0 * A, with());
  M.initialize();
  M.setValues(A);
  EXPECT_TRUE(solves(M.compute(), A));
  EXPECT_EQ(M.status().initializes, 1);
}

TEST_P(AnyMethod, ANewMatrixLeavesNoStaleIndices) {
  Subject M(sample(), with());
  const Matrix other = diffusion(9, 5);
  M.compute().setMatrix(other);
  EXPECT_TRUE(likeNew(M.compute(), other, with()));
}

TEST_P(AnyMethod, APatternThatGrowsOnOneRankIsNoticed) {
  Matrix A = diffusion(8, 8);
  Subject M(A, with(), storedAs(Storage::Growing));
  M.compute();
  A.connect(0, 2, 5);
  M.setValues(A);
  EXPECT_TRUE(solves(M.compute(), A));
  EXPECT_EQ(M.status().initializes, 2);
}

TEST_P(AnyMethod, AReplacedMatrixKeepsTheSymbolicWorkOnlyIfItFits) {
  Subject M(sample(1), with(forgetful()));
  M.compute().replaceMatrix(sample(2));
  EXPECT_TRUE(likeNew(M.compute(), sample(2), with(forgetful())));
  EXPECT_EQ(M.status().initializes, 1);

  for (const Matrix& A : {rewired(sample()), flow(5, 5, 3)}) {
    M.replaceMatrix(A);
    EXPECT_TRUE(likeNew(M.compute(), A, with(forgetful())));
  }
}

TEST(Lifecycle, AReplacedMatrixMayBeStoredOtherwise) {
  const Matrix A = sample();
  Layout moved, renamed;
  moved.domainOwners = Random(1).indices(A.size(), ranks());
  for (int row = 0; row < A.size(); ++row) renamed.ids.push_back(1000 - row);
  Subject M(A);
  M.compute();
  for (const Layout& layout : {moved, Layout(), renamed, storedAs(Storage::Block), storedAs(Storage::Opaque),
                               storedAs(Storage::Unsorted), storedAs(Storage::ReversedColumns)}) {
    M.replaceMatrix(A, layout);
    EXPECT_TRUE(solves(M.compute(), A));
    EXPECT_TRUE(M.mapsFitTheMatrix());
  }
}

}  // namespace
}  // namespace iSchur::Test
