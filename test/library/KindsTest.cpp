// The default preconditioner on each kind of system that the multigrid is for, however its rows are dealt.
#include <algorithm>

#include "library/harness/Forms.hpp"
#include "library/harness/Recipe.hpp"

namespace iSchur::Test {
namespace {

int steps(const Matrix& A, const Parameters& parameters = {}, const Layout& layout = {}) {
  return iterations(Subject(A, parameters, layout).compute(), A);
}

struct Kind {
  const char *name, *size, *unknowns;
  bool isDefinite;
};

std::ostream& operator<<(std::ostream& out, const Kind& kind) { return out << kind.name; }

class AnyKind : public testing::TestWithParam<Kind> {};

INSTANTIATE_TEST_SUITE_P(
    Gallery, AnyKind,
    testing::Values(Kind{"thermal", "12x12x10", "0,2", false},
                    Kind{"thermal-conductive", "12x12x10", "0,2", false},
                    Kind{"dual-permeability", "12x12x6", "0,2", false},
                    Kind{"compositional", "10x10x6", "0", false}, Kind{"adjoint", "14x14x7", "0", false},
                    Kind{"recirculation", "60", "0", false}, Kind{"biot", "9", "0,1,2,3", false},
                    Kind{"elasticity", "10", "0,1,2", true}, Kind{"thin-layers", "16x16x12", "0", true},
                    Kind{"rotated-anisotropy", "100", "0", true}, Kind{"high-order", "47", "0", true},
                    Kind{"dg1", "30", "together", true}));

TEST_P(AnyKind, GetsACycleForEachEllipticUnknown) {
  const Matrix A = generated(GetParam().name, GetParam().size);
  Subject M(A);
  const Report report = M.compute().report();
  const std::string unknowns = GetParam().unknowns;
  EXPECT_EQ(report.method, "iSchur");
  EXPECT_EQ(chosen(M, "elliptic unknowns"), unknowns);
  EXPECT_EQ(report.cycles.size(), 1 + std::count(unknowns.begin(), unknowns.end(), ','));
  const Counted found = solveAndCount(M, A * randomVectors(A.size()));
  EXPECT_TRUE(found.converged) << found.reason;
  EXPECT_LE(found.toResidual, 40);

  const Dense X = randomVectors(A.size(), 1, 1), Y = randomVectors(A.size(), 1, 2);
  EXPECT_TRUE(agree(transpose(Y) * M.apply(X), transpose(M.applyTranspose(Y)) * X, 1e-7));
  EXPECT_EQ(chosen(M, "symmetric"), GetParam().isDefinite ? "true" : "false");
  if (!GetParam().isDefinite) return;
  EXPECT_TRUE(agree(M.apply(X), M.applyTranspose(X), 1e-3));
  SolveOptions conjugateGradients;
  conjugateGradients.solver = Krylov::Cg;
  conjugateGradients.maxIterations = 60;
  EXPECT_TRUE(M.solve(A * X, conjugateGradients).converged);
}

TEST(Kinds, TheTemperatureIsNotTakenForThePressure) {
  Subject M(generated("thermal-conductive", "12x12x10"));
  const Report report = M.compute().report();
  EXPECT_EQ(report.pressureIndex, 0);
  ASSERT_EQ(report.cycles.size(), 2U);
  EXPECT_EQ(report.cycles[1].unknown, 2);
  EXPECT_EQ(report.cycles[1].levels.at(0).rows, 12 * 12 * 10);
}

TEST(Kinds, TheUserMayNameTheEllipticUnknowns) {
  const Matrix A = flow(7, 6, 3, 1);
  const Dense X = randomVectors(A.size());
  Recipe recipe(A, shares(A.cells(), ranks()));
  recipe.coarse = "multilevel";
  const Reference::Blocks blocks = blocksOf(A);
  for (const std::string side : {"equations", "unknowns"}) {
    Reference::Blocks seen = blocks;
    if (side == "unknowns") seen.values = transpose(blocks.values);
    Dense sum(A.size(), A.size());
    for (const int unknown : {1, 2}) {
      const Dense weighs = Reference::cutToCells(Reference::quasiImpesWeights(seen, unknown), 3);
      const Dense picks = Reference::cutToCells(Reference::indicator(blocks, unknown), 3);
      sum = sum + (side == "unknowns" ? Reference::coarseCorrection(blocks.values, transpose(picks), weighs)
                                      : Reference::coarseCorrection(blocks.values, transpose(weighs), picks));
    }
    for (const char* combine : {"multiplicative", "enclosed", "deflated"}) {
      recipe.combine = combine;
      Subject M(A, recipe.parameters() + Parameters{{"elliptic unknowns", "1, 2"}, {"weight side", side}});
      EXPECT_TRUE(agree(M.compute().apply(X), recipe.with(sum) * X, 1e-8)) << side << combine;
      EXPECT_TRUE(agree(M.applyTranspose(X), transpose(recipe.with(sum)) * X, 1e-8)) << side << combine;
    }
  }
  EXPECT_TRUE(refuses(
      [&] {
        Subject(A, {{"elliptic unknowns", "0,3"}}).compute();
      },
      {"elliptic unknowns", "block size is 3"}));
  EXPECT_TRUE(refuses(
      [&] {
        Subject(A, {{"elliptic unknowns", "first"}}).compute();
      },
      {"elliptic unknowns", "together"}));
}

TEST(Kinds, AnyUnknownOfALargeCellCanBeElliptic) {
  const Matrix A = flow(3, 2 * ranks(), 60, 57);
  Subject M(A, {{"pressure index", 2}, {"elliptic unknowns", "2,57"}},
            ownedBy(shares(A.cells(), ranks()), 60));
  ASSERT_EQ(M.compute().report().cycles.size(), 2U);
  EXPECT_EQ(M.report().cycles[1].unknown, 57);
  EXPECT_EQ(chosen(M, "elliptic unknowns"), "2,57");
}

TEST(Kinds, WeightsOfEitherSignServe) {
  const Matrix A = flow(40, 40);
  Dense weights = Reference::quasiImpesWeights(blocksOf(flow(40, 40)), 0);
  const int plain = steps(A, {{"restriction weights", weights}});
  EXPECT_EQ(steps(-1 * A, {{"restriction weights", weights}}), plain);
  for (int row = 0; row < A.size(); ++row) weights(row, 0) *= row / 2 % 3 == 0 ? -1 : 1;
  EXPECT_LE(steps(A, {{"restriction weights", weights}}), plain + 3);
}

TEST(Kinds, UnitRowsDoNotHideTheOthers) {
  const Matrix core = generated("high-order", "23");
  Matrix units(20000);
  for (int row = 0; row < units.size(); ++row) units.rows[row][row] = 1;
  const Matrix A = sideBySide(core, units);
  Subject M(A);
  EXPECT_LE(iterations(M.compute(), A), steps(core, {{"subdomains", 1}}) + 2);
  EXPECT_EQ(M.report().interfaceCells, 0);
}

TEST(Kinds, ADefiniteMatrixOnWhichMultigridIsSlowIsSolvedExactly) {
  const Matrix L = diffusion(70, 70, 1e-4);
  Matrix A(L.size());
  for (int i = 0; i < L.size(); ++i)
    for (const auto& [k, left] : L.rows[i])
      for (const auto& [j, right] : L.rows[k]) A.rows[i][j] += left * right;
  Subject M(A);
  EXPECT_LE(iterations(M.compute(), A), 2);
  EXPECT_EQ(chosen(M, "symmetric"), "true");
}

TEST(Spread, AnyDistributionTakesAboutTheIterationsOfOurCut) {
  const Matrix A = generated("reservoir", "30x30x8");
  const int own = steps(A, {}, ownedBy(partitionOf(A, ranks()), A.blockSize));
  const Indices layers = shares(A.cells(), ranks()), dealt = Random(1).indices(A.cells(), ranks());
  for (const Indices& owners : {layers, dealt}) {
    const Layout layout = ownedBy(owners, A.blockSize);
    EXPECT_LE(steps(A, {}, layout), 1.5 * own + 2);
    EXPECT_LE(steps(A, {{"partition", owners}}, layout), 1.5 * own + 2);
  }
}

TEST(Spread, MovesOnlyABadlyDealtMatrixAndOnlyIfItMay) {
  if (ranks() == 1) GTEST_SKIP();
  const Matrix A = generated("reservoir", "20x20x8");
  const Layout dealt = ownedBy(Random(1).indices(A.cells(), ranks()), A.blockSize);
  EXPECT_EQ(chosen(Subject(A, {}, ownedBy(partitionOf(A, ranks()), A.blockSize)).compute(), "repartition"),
            "false");
  const auto interface = [](Subject& M) { return M.compute().report().interfaceCells; };
  Subject moved(A, {}, dealt), kept(A, {{"repartition", false}}, dealt), late(0 * A, {}, dealt);
  EXPECT_LT(2 * interface(moved), interface(kept));
  late.initialize();
  late.setValues(A);
  EXPECT_EQ(interface(late), interface(moved));
}

TEST(Spread, IterationsStayFlatOverSubdomains) {
  const Matrix A = generated("reservoir", "48x48x6");
  const Layout cut = ownedBy(partitionOf(A, ranks()), A.blockSize);
  const int few = steps(A, {{"subdomains", 4}}, cut);
  EXPECT_LE(steps(A, {{"subdomains", 128}}, cut), 1.25 * few + 2);
}

}  // namespace
}  // namespace iSchur::Test
