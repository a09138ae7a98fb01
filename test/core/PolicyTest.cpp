// The policy, without building anything.
#include <gmock/gmock.h>

#include "gallery/Gallery.hpp"
#include "policy/Cycle.hpp"
#include "policy/MethodChoice.hpp"
#include "policy/Review.hpp"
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
  EXPECT_EQ(recipe.options().cycle.shape, CycleShape::V);
  withdrawCycle(recipe);
  EXPECT_TRUE(recipe == Recipe(given));
}

TEST(Policy, AReservoirGetsACycleOnItsPressure) {
  const auto A = problem("reservoir", 3);
  Recipe recipe{Options()};
  const Suggestion suggestion = suggestMethod(recipe, *A, {});
  EXPECT_EQ(suggestion.method, MethodKind::ISchur);
  EXPECT_TRUE(suggestion.isTrusted);
  EXPECT_TRUE(choosePressureSpace(recipe, *A, {}));
  EXPECT_EQ(recipe.options().coarse, Coarse::Multilevel);
  EXPECT_EQ(recipe.options().pressureIndex, 0);
}

TEST(Policy, TheDiagonalDecidesForAScalarMatrix) {
  const auto A = problem("poisson3d", 1);
  Recipe recipe{Options()};
  Review review(recipe.options());
  EXPECT_TRUE(review.isDue(*A));
  review.noteChoices(Review::Outcome::Cycle);
  EXPECT_FALSE(review.isDue(*A));

  scaleDiagonal(*A, 100);
  EXPECT_TRUE(review.isDue(*A));
  choosePressureSpace(recipe, *A, {});
  EXPECT_EQ(recipe.options().coarse, Coarse::None);
  EXPECT_THAT(recipe.choices().front().reason, testing::HasSubstr("%"));

  scaleDiagonal(*A, 0);
  EXPECT_EQ(suggestMethod(Recipe(Options()), *A, {}).method, MethodKind::Pbilum);
}

TEST(Policy, AFailedCycleIsTriedAgainLessAndLessOften) {
  const auto A = problem("poisson3d", 1);
  Review review{Options()};
  std::vector<int> due;
  for (int step = 0; step < 20; ++step) {
    if (!review.isDue(*A)) continue;
    due.push_back(step);
    review.noteChoices(Review::Outcome::CycleFailed);
  }
  EXPECT_THAT(due, testing::ElementsAre(0, 1, 3, 7, 15));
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
    chooseBalance(recipe, {A});
    return recipe.options().balance;
  };
  EXPECT_EQ(balanceAfter(false, false), Balance::Off);
  EXPECT_EQ(balanceAfter(true, false), Balance::Rows);
  EXPECT_EQ(balanceAfter(false, true), Balance::Both);
}

}  // namespace
}  // namespace iSchur::Details
