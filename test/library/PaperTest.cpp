// The library against the dense transcription of the paper.
#include <set>

#include "library/harness/Recipe.hpp"

namespace iSchur::Test {
namespace {

Indices quadrants(int side) {
  Indices partition(static_cast<std::size_t>(side) * side);
  for (int cell = 0; cell < side * side; ++cell)
    partition[cell] = 2 * (2 * (cell % side) / side) + 2 * (cell / side) / side;
  return partition;
}

TEST(Reference, SplitsAGridAsThePaperDoes) {
  const auto parts = Reference::decompose(blocksOf(diffusion(4, 4)), quadrants(4));
  EXPECT_EQ(parts[0].interior, Indices({0}));
  EXPECT_EQ(parts[1].interface, Indices({9, 13}));
  EXPECT_EQ(parts[2].extendedInterface, Indices({1, 6, 7}));
  EXPECT_EQ(parts[3].interior, Indices({10, 11, 14, 15}));
  EXPECT_EQ(parts[3].extendedInterface, Indices({6, 7, 9, 13}));
}

TEST(Reference, IsTheInverseWithTwoSubdomainsAndUnlimitedLevels) {
  Recipe recipe(randomMatrix(16, 2, 3, 1), shares(16, 2));
  recipe.levels = {unlimited, unlimited, unlimited, unlimited};
  EXPECT_TRUE(agree(recipe.A * recipe.expected(), Dense::identity(32)));
}

TEST(Paper, PresetHasThePapersLevelsAndCoarseSpace) {
  Recipe recipe(flow(6, 6, 3), quadrants(6));
  recipe.coarse = "unity";
  Subject M(recipe.A, {{"preset", "paper"}, {"block size", 3}, {"partition", recipe.partition}});
  EXPECT_TRUE(agree(M.compute().apply(Dense::identity(recipe.A.size())), recipe.expected()));
  EXPECT_EQ(M.report().precision, "double");
}

TEST(Paper, EachLevelOfFillCounts) {
  Recipe recipe(randomValues(diffusion(8, 8), 1), quadrants(8));
  Dense before = recipe.expected();
  using Levels = Reference::Levels;
  for (const Levels& levels : {Levels{2, 0, 0, 0}, {2, 1, 0, 0}, {2, 1, 2, 0}, {2, 1, 2, 1}, {0, 3, 5, 0}}) {
    recipe.levels = levels;
    EXPECT_TRUE(differ(recipe.expected(), before));
    before = recipe.expected();
    expectReference(recipe);
  }
}

TEST(Paper, EveryBlockSizeInBothPrecisions) {
  for (int size = 1; size <= 9; ++size) {
    const Recipe recipe(randomMatrix(12, size, 2, size), shares(12, 3));
    expectReference(recipe);
    Subject M(recipe.A, recipe.parameters() + Parameters{{"precision", "single"}});
    const Dense X = randomVectors(recipe.A.size()), expected = recipe.expected();
    EXPECT_TRUE(agree(M.compute().apply(X), expected * X, 1e-6)) << size;
    EXPECT_TRUE(agree(M.applyTranspose(X), transpose(expected) * X, 1e-6)) << size;
    EXPECT_EQ(M.report().precision, "single");
  }
}

TEST(Paper, EveryCombinationWithEachSmallCoarseSpace) {
  Recipe recipe(randomMatrix(24, 2, 2, 5), shares(24, 5));
  for (const char* coarse : {"unity", "constant"})
    for (const std::string& combine : choicesOf("combine")) {
      recipe.coarse = coarse;
      recipe.combine = combine;
      expectReference(recipe);
    }
}

TEST(Paper, AnExactLocalSolverOnOneSubdomainIsTheInverse) {
  const Matrix A = randomMatrix(30, 2, 3, 1);
  Subject M(A, {{"method", "Schwarz"}, {"local solver", "exact"}, {"subdomains", 1}, {"coarse", "none"}});
  const Dense X = randomVectors(A.size()), expected = inverse(blocksOf(A).values);
  EXPECT_TRUE(agree(M.compute().apply(X), expected * X));
  EXPECT_TRUE(agree(M.applyTranspose(X), transpose(expected) * X));
}

TEST(Paper, TwoSubdomainsAndUnlimitedLevelsTakeOneIteration) {
  for (const Matrix& A : {flow(9, 8, 3), randomMatrix(60, 2, 3, 1)}) {
    Recipe recipe(A, shares(A.cells(), 2));
    recipe.levels = {unlimited, unlimited, unlimited, unlimited};
    EXPECT_EQ(iterations(Subject(A, recipe.parameters()).compute(), A), 1);
  }
}

TEST(Paper, ThePartitionThatIsReportedIsTheOneInUse) {
  const Matrix A = randomValues(flow(7, 6), 1);
  for (const bool repartition : {false, true}) {
    Subject M(A, {{"preset", "paper"}, {"block size", 2}, {"subdomains", 6}, {"repartition", repartition}});
    M.compute();
    Recipe recipe(A, M.partition());
    recipe.coarse = "unity";
    const Dense X = randomVectors(A.size());
    EXPECT_TRUE(agree(M.apply(X), recipe.expected() * X));
    EXPECT_EQ(M.report().subdomains, 6);
    EXPECT_EQ(recipe.subdomains().size(), 6U);
  }
}

TEST(Paper, MapsHoldInteriorsInterfacesAndExtendedInterfaces) {
  const Recipe recipe(randomMatrix(40, 2, 1.5, 3), shares(40, 8));
  Indices owners = recipe.partition;
  for (int& owner : owners) owner %= ranks();
  Layout layout = ownedBy(owners, 2);
  for (int row = 0; row < recipe.A.size(); ++row) layout.ids.push_back(5 + 3LL * row);

  std::set<int> interior, interface, extended;
  long long interfaceCells = 0;
  for (const Reference::Subdomain& s : recipe.subdomains()) {
    interfaceCells += static_cast<long long>(s.interface.size());
    if (owners[s.cells[0]] != rank()) continue;
    interior.insert(s.interior.begin(), s.interior.end());
    interface.insert(s.interface.begin(), s.interface.end());
    extended.insert(s.extendedInterface.begin(), s.extendedInterface.end());
  }
  const auto rows = [](const std::set<int>& cells) {
    return Reference::rowsOf({cells.begin(), cells.end()}, 2);
  };

  Subject M(recipe.A, recipe.parameters(), layout);
  M.initialize();
  const RowSets sets = M.rowSets();
  EXPECT_EQ(sets.interior, rows(interior));
  EXPECT_EQ(sets.interface, rows(interface));
  EXPECT_EQ(sets.extendedInterface, rows(extended));
  EXPECT_EQ(M.partition(), recipe.partition);
  EXPECT_EQ(M.compute().report().interfaceCells, interfaceCells);
}

TEST(Paper, ItsCutGoesByTheSizesOfTheCouplings) {
  const Matrix A = diffusion(20, 20);
  Matrix opposed = A;
  for (int row = 0; row + 20 < A.size(); ++row)
    opposed.rows[row + 20][row] = opposed.rows[row][row + 20] *= -1;
  const Parameters paper{{"preset", "paper"}, {"subdomains", 12}};
  EXPECT_EQ(Subject(opposed, paper).compute().partition(), Subject(A, paper).compute().partition());
}

}  // namespace
}  // namespace iSchur::Test
