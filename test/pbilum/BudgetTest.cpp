#include <gmock/gmock.h>

#include "Problems.hpp"
#include "methods/pbilum/Hierarchy.hpp"
#include "transform/matching/MaximumProduct.hpp"

namespace iSchur::Testing {
namespace {

using namespace Details;
using testing::AllOf;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

/// An indefinite matrix, on which the first factors fail.
Matrix waves() { return distribute(grid(60, 0, -0.5)); }

double entriesOf(const Matrix& A) { return world().sum(static_cast<double>(A->local().numEntries())); }

Options allowing(double workPerEntry, const Matrix& A, Options options = pbilumOptions()) {
  options.pbilum.setupBudget = workPerEntry * entriesOf(A) / PbilumOptions().setupWork(entriesOf(A));
  return options;
}

/// Also checks that all ranks have the same.
std::vector<std::string> notesOf(const Method& M) {
  Tally tally;
  M.tally(tally);
  std::string all;
  for (const std::string& note : tally.notes) all += note;
  const auto hash = static_cast<Global>(std::hash<std::string>()(all) / 2);
  EXPECT_THAT(world().allGather(hash), testing::Each(hash));
  return tally.notes;
}

Vector action(const Matrix& A, const Options& options) { return applied(*computed(A, options), wave(*A, 1)); }

/// The work for each entry of one attempt that drops nothing, under a budget of `allowed` for each.
double workOfExactFactors(int side, double allowed, Pbilum::AtBudget atBudget) {
  const Matrix A = distribute(grid(side));
  const double smallestNorm = 1;
  Pbilum::Budget budget(allowed * entriesOf(A));
  budget.beginAttempt(atBudget);
  Pbilum::Stage stage;
  stage.options.dropTolerance = 0;
  stage.options.order = PivotOrder::Natural;
  stage.smallestNorm = &smallestNorm;
  stage.bytesLeft = 1e9;
  stage.rowsPerRank = 20000;
  stage.budget = &budget;
  if (atBudget == Pbilum::AtBudget::Stop)
    EXPECT_THROW(Pbilum::makeHierarchy(A, stage), Pbilum::OutOfBudget);
  else
    Pbilum::makeHierarchy(A, stage);
  return budget.spent() / entriesOf(A);
}

TEST(Budget, TheWorkOfAnAttemptIsLinearInTheMatrix) {
  EXPECT_GT(workOfExactFactors(120, 300, Pbilum::AtBudget::GoOn), 1000);
  for (const int side : {60, 120}) {
    EXPECT_LT(workOfExactFactors(side, 300, Pbilum::AtBudget::Stop), 303);
    EXPECT_LT(workOfExactFactors(side, 300, Pbilum::AtBudget::Thin), 300);
  }
}

TEST(Budget, TheDefaultLeavesASmallSystemAlone) {
  const Matrix A = waves();
  Options unlimited = pbilumOptions();
  unlimited.pbilum.setupBudget = 0;
  EXPECT_EQ(action(A, pbilumOptions()), action(A, unlimited));
  EXPECT_THAT(notesOf(*computed(A, pbilumOptions())), IsEmpty());
}

TEST(Budget, EveryBudgetGivesFactorsThatPassOrANote) {
  const Matrix A = waves();
  int stopped = 0;
  for (const double work : {1, 100, 300, 600, 1000, 2000, 4000, 100000}) {
    const MethodPtr M = computed(A, allowing(work, A));
    EXPECT_EQ(applied(*M, wave(*A, 1)), action(A, allowing(work, A)));
    const std::vector<std::string> notes = notesOf(*M);
    if (notes.empty()) {
      EXPECT_LE(solve(*A, *M, wave(*A, 1)).iterations, 50);
      continue;
    }
    ++stopped;
    EXPECT_THAT(notes, ElementsAre(AllOf(HasSubstr("multiply-adds"), HasSubstr("ischur: setup budget"),
                                         HasSubstr("direct solver"))));
  }
  EXPECT_THAT(stopped, AllOf(testing::Ge(3), testing::Le(7)));
}

TEST(Budget, TheFirstFactorsGoOnWithLessFill) {
  const Matrix A = distribute(grid(30, 0.3));
  for (const bool frozen : {false, true}) {
    Options options = allowing(1, A);
    options.pbilum.freezePattern = frozen;
    const MethodPtr M = computed(A, options);
    M->compute();
    EXPECT_THAT(notesOf(*M), ElementsAre(HasSubstr("less fill")));
    EXPECT_LT(storedEntries(*M), storedEntries(*computed(A, pbilumOptions())));
    EXPECT_TRUE(solve(*A, *M, wave(*A, 1)).converged);
  }
}

TEST(Budget, FactorsThatWillDoAreKeptWithoutADearAttempt) {
  const Matrix A = distribute(grid(100));
  Options options = allowing(700, A);
  options.pbilum.dropTolerance = 0.5;
  options.pbilum.compensation = 0;
  const MethodPtr M = computed(A, options);
  EXPECT_THAT(notesOf(*M), ElementsAre(HasSubstr("setup budget")));
  EXPECT_TRUE(solve(*A, *M, wave(*A, 1)).converged);
  options.pbilum.tightenings = 0;
  EXPECT_EQ(applied(*M, wave(*A, 1)), action(A, options));
}

TEST(Budget, ASweepThatFillsTooMuchLeavesTheBudgetToATightening) {
  if (world().size() > 1) GTEST_SKIP() << "a rank's sweep would be too short to fill";
  const Matrix A = distribute(grid(200, 0, -0.1));
  const MethodPtr M = computed(A, allowing(4000, A));
  EXPECT_THAT(notesOf(*M), IsEmpty());
  EXPECT_TRUE(solve(*A, *M, wave(*A, 1)).converged);
}

TEST(Budget, FactorsThatWereAskedForAreNotCut) {
  const Matrix A = distribute(withShuffledRows(grid(20, 0.3), 1));
  std::vector<Options> asked{pbilumOptions(), pbilumOptions(), pbilumOptions(), pbilumOptions(Preset::Paper)};
  asked[0].pbilum.tightenings = 0;
  asked[1].pbilum.dropTolerance = 1e-6;
  asked[2].pbilum.rowFill = 500;
  asked[3].matching = Switch::On;
  for (const Options& options : asked) {
    EXPECT_EQ(action(A, allowing(1, A, options)), action(A, options));
    EXPECT_THAT(notesOf(*computed(A, allowing(1, A, options))), IsEmpty());
  }
}

TEST(Budget, TheLastTighteningLeavesANoteUntilBetterValuesCome) {
  const Matrix A = waves();
  Options options = pbilumOptions();
  options.pbilum.dropTolerance = 1;
  options.pbilum.tightenings = 1;
  const MethodPtr M = computed(A, options);
  EXPECT_THAT(notesOf(*M), ElementsAre(AllOf(HasSubstr("ischur: tightenings"), HasSubstr("direct solver"))));
  setValues(*A, grid(60, 0, 20));
  M->compute();
  EXPECT_THAT(notesOf(*M), IsEmpty());
}

TEST(Budget, AMatchingThatRunsOutIsStillAPermutation) {
  const Matrix A = distribute(randomMatrix(6000, 4, 1));
  EXPECT_EQ(maximumProductMatching(*A).rowsLeft, 0);
  const Matching cut = maximumProductMatching(*A, 1, 100 * entriesOf(A));
  EXPECT_GT(cut.rowsLeft, 0);
  std::vector<Global> rows = gather(cut.rows);
  std::sort(rows.begin(), rows.end());
  EXPECT_EQ(rows, gather(identityMatching(*A).rows));
  EXPECT_THAT(notesOf(*computed(A, allowing(100, A))), Contains(HasSubstr("The matching")));
}

}  // namespace
}  // namespace iSchur::Testing
