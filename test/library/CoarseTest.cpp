// The coarse spaces, and what the library finds out about a matrix by itself.
#include <algorithm>
#include <limits>
#include <stdexcept>

#include "decomposition/GraphPartitioner.hpp"
#include "library/harness/Checks.hpp"
#include "library/harness/Recipe.hpp"

namespace iSchur::Test {
namespace {

/// Z (R A Z)^-1 R for the pressure of every cell.
Dense pressureCorrection(const Matrix& A, int pressure, const Dense& weights) {
  const Reference::Blocks blocks = blocksOf(A);
  return Reference::coarseCorrection(
      blocks.values, transpose(Reference::cutToCells(weights, A.blockSize)),
      Reference::cutToCells(Reference::indicator(blocks, pressure), A.blockSize));
}

void expectOperator(const Subject& M, const Dense& expected) {
  const Dense X = randomVectors(expected.rows(), 2);
  EXPECT_TRUE(agree(M.apply(X), expected * X, 1e-9));
  EXPECT_TRUE(agree(M.applyTranspose(X), transpose(expected) * X, 1e-9));
}

/// Its subdomains span ranks, and its vectors lie elsewhere than its rows.
struct Scattered : testing::Test {
  Recipe recipe{flow(6, 5, 3, 1), Random(1).indices(30, 5)};
  const Matrix& A = recipe.A;
  Layout layout;

  Scattered() {
    layout.domainOwners = Random(2).indices(A.size(), ranks());
    layout.rangeOwners = Random(3).indices(A.size(), ranks());
  }
};

TEST_F(Scattered, ThePressureSpacesAreCprWhereNothingIsLeftToCoarsen) {
  const Dense correction = pressureCorrection(A, 1, Reference::quasiImpesWeights(blocksOf(A), 1));
  for (const char* coarse : {"aggregates", "multilevel"})
    for (const std::string& combine : choicesOf("combine")) {
      recipe.coarse = coarse;
      recipe.combine = combine;
      SCOPED_TRACE(toString(recipe.parameters()));
      expectOperator(Subject(A, recipe.parameters(), layout).compute(), recipe.with(correction));
    }
}

TEST_F(Scattered, TheUsersVectorsSpanTheCoarseSpace) {
  const Dense vectors = randomVectors(A.size(), 2);
  recipe.coarse = "auto";
  Subject M(A, recipe.parameters() + Parameters{{"coarse vectors", vectors}}, layout);
  const Dense Z = Reference::cutToSubdomains(vectors, recipe.subdomains(), A.blockSize);
  expectOperator(M.compute(), recipe.with(recipe.correction(Z)));
  EXPECT_EQ(M.report().coarse, "constant");
}

TEST_F(Scattered, VectorsThatVanishOrRepeatDoNoHarm) {
  Dense vectors(A.size(), 3);
  for (int row = 0; row < A.size(); ++row) vectors(row, 0) = vectors(row, 1) = row % 3 == 1 ? 1 : 0;
  vectors(1, 2) = 1;
  EXPECT_TRUE(solves(Subject(A, {{"coarse vectors", vectors}, {"subdomains", 4}}, layout).compute(), A));
}

TEST_F(Scattered, EachComputeReadsTheUsersWeights) {
  const auto weights = [&](int seed) {
    return Dense(A.size(), 1, 1) + 0.2 * randomVectors(A.size(), 1, seed);
  };
  recipe.coarse = "multilevel";
  Subject M(A, recipe.parameters() + Parameters{{"restriction weights", weights(1)}, {"pressure index", 1}},
            layout);
  expectOperator(M.compute(), recipe.with(pressureCorrection(A, 1, weights(1))));
  M.setVectors("restriction weights", weights(2));
  expectOperator(M.compute(), recipe.with(pressureCorrection(A, 1, weights(2))));
}

TEST_F(Scattered, VectorsAndWeightsWithANanAreRefused) {
  Dense bad(A.size(), 1, 1);
  bad(40, 0) = std::numeric_limits<double>::quiet_NaN();
  for (const char* key : {"coarse vectors", "restriction weights"})
    EXPECT_TRUE(refuses([&] { Subject(A, {{key, bad}}, layout).compute(); }, {key}));
}

TEST_F(Scattered, TheUsersSolverGetsTheCoarseMatrixOfEachCompute) {
  Indices sizes;
  const CoarseSolver half = [&](const Dense& coarse) {
    sizes.push_back(coarse.rows());
    return 0.5 * inverse(coarse);
  };
  recipe.coarse = "multilevel";
  Subject M(flow(6, 5, 3, 1, 2),
            recipe.parameters() + Parameters{{"coarse solver", half}, {"coarse size", 4}}, layout);
  M.compute().setValues(A);
  const Dense weights = Reference::quasiImpesWeights(blocksOf(A), 1);
  expectOperator(M.compute(), recipe.with(0.5 * pressureCorrection(A, 1, weights)));

  M.setParameters({{"coarse", "constant"}});
  const Dense Z = Reference::constants(blocksOf(A), recipe.subdomains());
  expectOperator(M.compute(), recipe.with(0.5 * recipe.correction(Z)));
  EXPECT_EQ(sizes, Indices({30, 30, 15}));
}

TEST_F(Scattered, AUsersSolverThatFailsOnOneRankFailsOnAll) {
  bool fails = rank() == ranks() - 1;
  const CoarseSolver solver = [&](const Dense& coarse) {
    if (fails) throw std::runtime_error("out of order");
    return inverse(coarse);
  };
  Subject M(A, {{"coarse solver", solver}}, layout);
  EXPECT_TRUE(refuses([&] { M.compute(); }, {"out of order"}));
  fails = false;
  EXPECT_TRUE(solves(M.compute(), A));
}

TEST_F(Scattered, DeflationStartsFromTheCoarseSolution) {
  recipe.coarse = "constant";
  recipe.combine = "deflated";
  const Dense B = randomVectors(A.size(), 2), Z = Reference::constants(blocksOf(A), recipe.subdomains());
  Subject M(A, recipe.parameters(), layout);
  EXPECT_TRUE(agree(M.compute().startingGuess(B), recipe.correction(Z) * B));
  M.setParameters({{"coarse", "none"}});
  EXPECT_EQ(norm(M.compute().startingGuess(B)), 0);
}

TEST(Coarse, SymmetricPartsGiveASymmetricPreconditionerForCg) {
  const Matrix A = diffusion(14, 14);
  const Dense X = randomVectors(A.size(), 3);
  SolveOptions cg;
  cg.solver = Krylov::Cg;
  for (const char* method : {"iSchur", "Schwarz"})
    for (const std::string& coarse : choicesOf("coarse")) {
      const Parameters parameters{{"method", method}, {"symmetric", true}, {"coarse", coarse},
                                  {"coarse size", 6}, {"subdomains", 7},   {"precision", "double"}};
      SCOPED_TRACE(toString(parameters));
      Subject M(A, parameters);
      const Dense products = transpose(X) * M.compute().apply(X);
      EXPECT_TRUE(agree(products, transpose(products)));
      EXPECT_TRUE(M.solve(X.column(0), cg).converged);
    }
}

TEST(Coarse, TheDefaultKeepsIterationsFlat) {
  const auto count = [](int side, const Parameters& parameters) {
    const Matrix A = flow(side, side);
    return iterations(Subject(A, parameters + Parameters{{"subdomains", 8}}).compute(), A);
  };
  const int large = count(100, {});
  EXPECT_LE(large, 1.5 * count(35, {}));
  EXPECT_LT(2 * large, count(100, {{"coarse", "none"}}));
}

TEST(Coarse, LevelsShrinkToTheChosenSizeAndOntoOneRank) {
  const Matrix A = flow(40, 40);
  for (const char* coarse : {"aggregates", "multilevel"}) {
    const Report report = Subject(A, {{"coarse", coarse}, {"coarse size", 30}}).compute().report();
    ASSERT_FALSE(report.cycles.at(0).levels.empty());
    EXPECT_LE(report.cycles.at(0).levels.back().rows, 30);
    EXPECT_EQ(report.cycles.at(0).levels.back().ranks, 1);
    for (std::size_t i = 1; i < report.cycles.at(0).levels.size(); ++i)
      EXPECT_LT(report.cycles.at(0).levels[i].rows, report.cycles.at(0).levels[i - 1].rows);
  }
}

TEST(Coarse, CoarseningEndsWhereAllCouplingsRunBetweenRanks) {
  const Matrix A = diffusion(61, 61);
  Indices owners = Reference::upTo(A.cells());
  for (int& owner : owners) owner %= ranks();
  EXPECT_TRUE(solves(Subject(A, {{"coarse size", 20}}, ownedBy(owners, 1)).compute(), A));
}

TEST(Coarse, AggregatesAreKeptUntilTheRebuildInterval) {
  const Matrix first = diffusion(16, 16, 0.01, 1), later = diffusion(16, 16, 0.01, 2);
  const Parameters parameters{{"coarse size", 10}, {"weighted cut", false}};
  const Dense x = randomVectors(first.size()), fresh = Subject(later, parameters).compute().apply(x);
  for (const int interval : {0, 1, 3}) {
    Subject M(first, parameters + Parameters{{"rebuild interval", interval}});
    M.compute().setValues(later);
    for (int done = 1; done <= 4; ++done) {
      const Dense z = M.compute().apply(x);
      EXPECT_TRUE(interval > 0 && done >= interval ? agree(z, fresh) : differ(z, fresh))
          << interval << ' ' << done;
    }
    M.initialize();
    EXPECT_TRUE(agree(M.compute().apply(x), fresh));
  }
}

TEST(Finding, BlockSizeAndPressureIndex) {
  for (int size = 1; size <= 6; ++size)
    for (const int pressure : {0, size / 2, size - 1}) {
      const Report report = Subject(flow(6, 6, size, pressure)).compute().report();
      EXPECT_EQ(Indices({report.blockSize, report.pressureIndex}), Indices({size, pressure}));
      EXPECT_EQ(report.coarse, "multilevel");
    }
}

TEST(Finding, BlocksThatAreOnlyPartlyStored) {
  for (int size = 2; size <= 4; ++size) {
    Matrix A = flow(9, 8, size);
    for (auto& row : A.rows)
      for (auto entry = row.begin(); entry != row.end();)
        entry = entry->second == 0 ? row.erase(entry) : ++entry;
    EXPECT_EQ(blockSizeOf(A), size);
  }
}

TEST(Finding, NoBlocksInScalarMatrices) {
  for (const Matrix& A :
       {diffusion(12, 12), diffusion(144, 1), diffusion(6, 24), diffusion(8, 8), randomMatrix(144, 1, 5, 1)})
    EXPECT_EQ(blockSizeOf(A), 1);
}

TEST(Finding, NoCoarseSpaceWithoutAnEllipticUnknown) {
  const Report report = Subject(transport(12, 12)).compute().report();
  EXPECT_EQ(report.coarse, "none");
  EXPECT_EQ(report.pressureIndex, -1);
}

TEST(Finding, APressureThatAppearsInALaterStep) {
  Subject M(diffusion(12, 12, 1000));
  EXPECT_EQ(M.compute().report().coarse, "none");
  M.setValues(diffusion(12, 12));
  EXPECT_EQ(M.compute().report().coarse, "multilevel");
}

TEST(Finding, AGivenPressureIndexIsUsedOrRefused) {
  const Matrix A = flow(6, 6, 3, 1);
  EXPECT_EQ(Subject(A, {{"pressure index", 2}, {"coarse", "multilevel"}}).compute().report().pressureIndex,
            2);
  EXPECT_TRUE(refuses([&] { Subject(A, {{"pressure index", 3}}).compute(); }, {"pressure index"}));
}

TEST(Finding, TheCutIsRepeatableBalancedAndAlongWeakCouplings) {
  constexpr int nx = 24, ny = 12;
  Matrix A = diffusion(nx, ny);  // the shortest cut would cross the strong couplings
  for (int cell = 0; cell < A.cells(); ++cell)
    if (cell % nx > 0) A.connect(cell - 1, cell, 1000);
  const Indices parts = partitionOf(A, 2);
  EXPECT_EQ(partitionOf(A, 2), parts);
  EXPECT_NEAR(static_cast<double>(std::count(parts.begin(), parts.end(), 0)), nx * ny / 2.0, nx);
  int strongCuts = 0;
  for (int cell = 0; cell < A.cells(); ++cell)
    strongCuts += cell % nx > 0 && parts[cell - 1] != parts[cell] ? 1 : 0;
  EXPECT_LT(strongCuts, ny / 2);
}

TEST(Finding, LargeSubdomainsThatShareARankLieInLongRuns) {
  if (!Details::canRun(Details::Partitioner::Scotch)) GTEST_SKIP() << "only Scotch finds the shortest cut";
  const auto brokenLines = [](int nx, int ny) {
    const Indices parts = partitionOf(diffusion(nx, ny), 2);
    double broken = 0;
    for (auto line = parts.begin(); line < parts.end(); line += nx)
      broken += std::count(line, line + nx, *line) < nx ? 1 : 0;
    return broken / ny;
  };
  // The shortest cut breaks every line of these grids.
  EXPECT_EQ(brokenLines(300, 220) < 0.5, ranks() == 1);
  EXPECT_EQ(brokenLines(30, 22), 1);
}

}  // namespace
}  // namespace iSchur::Test
