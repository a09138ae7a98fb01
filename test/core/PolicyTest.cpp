// The policy, without building anything.
#include <gmock/gmock.h>

#include "gallery/Gallery.hpp"
#include "kernels/Scattered.hpp"
#include "policy/Cycle.hpp"
#include "policy/MethodChoice.hpp"
#include "policy/Watch.hpp"
#include "support/Matrices.hpp"

namespace iSchur::Details {
namespace {

std::shared_ptr<DistributedMatrix> problem(const std::string& name, int blockSize) {
  const Communicator comm(MPI_COMM_WORLD);
  return Testing::toMatrix(comm, Gallery::generate({name, "12"}, comm.rank(), comm.size()).matrix, blockSize);
}

void scaleDiagonal(DistributedMatrix& A, double factor) {
  for (Index row = 0; row < A.numCells(); ++row) A.local().values[A.local().find(row, row)] *= factor;
}

TEST(Recipe, AChoiceFillsOnlyWhatTheUserLeftOpen) {
  Options given;
  given.coarseSize = 77;
  Recipe recipe(given);
  chooseCycle(recipe, {}, true);
  EXPECT_EQ(recipe.options().coarseSize, 77);
  EXPECT_EQ(recipe.options().cycle.topPasses, 3);
}

Recipe suggestedFor(const MatrixPtr& A, const Options& given = {}) {
  return Candidates(Recipe(given), A, {}, {}, false).recipeFor(Candidate::Suggested);
}

TEST(Policy, AReservoirGetsACycleOnItsPressure) {
  const auto A = problem("reservoir", 3);
  EXPECT_TRUE(Candidates(Recipe({}), A, {}, {}, false).isTrusted());
  const Options options = suggestedFor(A).options();
  EXPECT_EQ(options.method, MethodKind::ISchur);
  EXPECT_EQ(options.coarse, Coarse::Multilevel);
  EXPECT_EQ(options.pressureIndex, 0);
}

TEST(Policy, TheDiagonalDecidesForAScalarMatrix) {
  const auto A = problem("poisson3d", 1);
  scaleDiagonal(*A, 100);
  const Recipe recipe = suggestedFor(A);
  EXPECT_EQ(recipe.options().coarse, Coarse::None);
  EXPECT_THAT(recipe.choices().front().reason, testing::HasSubstr("%"));
  scaleDiagonal(*A, 0);
  EXPECT_EQ(suggestedFor(A).options().method, MethodKind::Pbilum);
}

Stage agedAfter(Watch& watch, int applies) {
  Lessons none;
  watch.noteApplies(applies, none);
  return watch.findAged(1);
}

TEST(Watch, QuietStepsKeepTheChoicesAndAChangeInKindDoesNot) {
  const auto A = problem("poisson3d", 1);
  const Recipe recipe = suggestedFor(A);
  Watch watch(recipe, *A, nullptr, 1);
  for (int step = 0; step < 20; ++step) {
    scaleDiagonal(*A, 1.002);
    EXPECT_EQ(agedAfter(watch, 10 + step % 3), Stage::CoarseValues);
  }
  scaleDiagonal(*A, 100);
  EXPECT_EQ(agedAfter(watch, 10), Stage::Kind);
}

TEST(Watch, SolvesThatHaveGrownLongEndTheChoices) {
  const auto A = problem("poisson3d", 1);
  const Recipe recipe = suggestedFor(A);
  Watch watch(recipe, *A, nullptr, 1);
  for (const int applies : {10, 17, 20, 10, 21}) EXPECT_EQ(agedAfter(watch, applies), Stage::CoarseValues);
  EXPECT_EQ(agedAfter(watch, 21), Stage::Choices);
}

TEST(Watch, OurSolvesAreComparedOnlyForTheSameDigits) {
  const auto A = problem("poisson3d", 1);
  Watch watch(suggestedFor(A), *A, nullptr, 1);
  const auto after = [&](int iterations, double digits, int solves = 1) {
    while (solves-- > 0) watch.noteSolve(iterations, digits);
    return agedAfter(watch, 0);
  };
  for (int step = 0; step < 3; ++step) {
    EXPECT_EQ(after(1, 0.5), Stage::CoarseValues);
    EXPECT_EQ(after(8, 4, 1 + 6 * step), Stage::CoarseValues);
    EXPECT_EQ(after(30, 10), Stage::CoarseValues);
  }
  EXPECT_EQ(after(25, 4), Stage::Choices);
}

TEST(Watch, ACountOfAppliesThatKeepsComingBackCostsOneRebuild) {
  const auto A = problem("poisson3d", 1);
  const auto rebuilds = [&](const std::function<int(int step)>& applies) {
    Lessons lessons;
    std::optional<Watch> watch;
    int count = -1;
    for (int step = 0; step < 60; ++step) {
      if (watch) watch->noteApplies(applies(step - 1), lessons);
      if (watch && watch->findAged(1) > Stage::Choices) continue;
      watch.emplace(suggestedFor(A), *A, nullptr, 1);
      ++count;
    }
    return count;
  };
  EXPECT_EQ(rebuilds([](int step) { return std::array{1, 8, 20}[step % 3]; }), 1);
  EXPECT_EQ(rebuilds([](int step) { return step % 25 == 24 ? 30 : 10; }), 2);
}

TEST(Watch, AFallbackExpires) {
  const auto A = problem("poisson3d", 1);
  const Recipe recipe = suggestedFor(A);
  Watch watch(recipe, *A, nullptr, 1);
  watch.expireAfter(2);
  EXPECT_EQ(agedAfter(watch, 10), Stage::CoarseValues);
  EXPECT_EQ(agedAfter(watch, 10), Stage::Choices);
}

TEST(Samples, AreSpreadOverAnyNumberOfRows) {
  for (Index count = 300; count < 20000; ++count) {
    int tenths[10] = {};
    for (const Index item : Kernels::Scattered(count, 100)) ++tenths[10 * item / count];
    ASSERT_GE(*std::min_element(std::begin(tenths), std::end(tenths)), 5) << count;
  }
}

TEST(Policy, ScaledRowsAndColumnsAreBalanced) {
  const auto balanceAfter = [](bool rows, bool columns) {
    const auto A = problem("poisson3d", 1);
    const auto factor = [&](bool scales, Index i) {
      return scales ? 1.0 + static_cast<double>(A->globalCell(i) % 5) : 1;
    };
    for (Index row = 0; row < A->numCells(); ++row)
      for (Index entry = A->local().begin(row); entry < A->local().end(row); ++entry)
        A->local().values[entry] *= factor(rows, row) * factor(columns, A->local().column(entry));
    Recipe recipe{Options()};
    chooseByPressures(recipe, {A});
    return recipe.options().balance;
  };
  EXPECT_EQ(balanceAfter(false, false), Balance::Off);
  EXPECT_EQ(balanceAfter(true, false), Balance::Rows);
  EXPECT_EQ(balanceAfter(false, true), Balance::Both);
}

}  // namespace
}  // namespace iSchur::Details
