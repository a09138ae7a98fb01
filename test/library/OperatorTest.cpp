// What Tpetra::Operator promises, and what Krylov solvers rely on.
#include <algorithm>
#include <cmath>
#include <limits>

#include "library/harness/Checks.hpp"

namespace iSchur::Test {
namespace {

Matrix sample(int seed = 1) { return flow(8, 8, 2, 0, seed); }

/// `apply` is Subject::apply or Subject::multiply.
template <class Apply>
void expectOperatorContract(const Subject& M, Apply apply, int rows, bool transpose) {
  const auto run = [&](const Dense& X, double alpha, double beta, const Dense& Y, Arguments arguments) {
    return (M.*apply)(X, {transpose, alpha, beta, arguments}, Y);
  };
  const Dense X = randomVectors(rows, 3, 1), Y = randomVectors(rows, 3, 2);
  const Dense poisoned(rows, 3, std::numeric_limits<double>::quiet_NaN());
  Dense MX(rows, 3);
  for (int j = 0; j < 3; ++j)
    MX.setPart(Reference::upTo(rows), {j}, run(X.column(j), 1, 0, Dense(), Arguments::Apart));

  for (const Arguments arguments : {Arguments::Apart, Arguments::ColumnViews, Arguments::RowViews}) {
    SCOPED_TRACE(static_cast<int>(arguments));
    EXPECT_TRUE(agree(run(X, 1, 0, poisoned, arguments), MX));
    EXPECT_TRUE(agree(run(X, 2, -3, Y, arguments), 2 * MX - 3 * Y));
  }
  EXPECT_TRUE(agree(run(X, -2, 0, poisoned, Arguments::Apart), -2 * MX));
  EXPECT_TRUE(agree(run(poisoned, 0, 1, Y, Arguments::Apart), Y, 0));
  EXPECT_TRUE(agree(run(X, 0, 0, poisoned, Arguments::Apart), 0 * Y, 0));
  EXPECT_TRUE(agree(run(0 * X, 1, 0, poisoned, Arguments::Apart), 0 * Y, 0));
  EXPECT_TRUE(agree(run(X, 1, 0, X, Arguments::Same), MX));
  EXPECT_TRUE(agree(run(X, 2, -3, X, Arguments::Same), 2 * MX - 3 * X));
  EXPECT_TRUE(agree(run(X, 1, 0, X, Arguments::ShiftedColumns), MX));
}

/// The last of several ranks is empty, and so cannot tell that X is Y.
Layout lastRankEmpty(const Matrix& A) {
  return ownedBy(shares(A.cells(), std::max(1, ranks() - 1)), A.blockSize);
}

TEST_P(AnyMethod, ApplyKeepsTheOperatorContract) {
  const Matrix A = sample();
  expectOperatorContract(Subject(A, with(), lastRankEmpty(A)).compute(), &Subject::apply, A.size(), false);
}

TEST(Operator, TransposesAndTheMatrixProductKeepTheContractOnAnyMaps) {
  const Matrix A = sample();
  Layout moved = lastRankEmpty(A);
  moved.domainOwners = moved.rangeOwners = Random(1).indices(A.size(), ranks());
  for (const Layout& layout : {lastRankEmpty(A), moved}) {
    Subject M(A, {{"coarse size", 4}}, layout);
    M.compute();
    for (const bool transpose : {false, true})
      for (const auto apply : {&Subject::apply, &Subject::multiply})
        expectOperatorContract(M, apply, A.size(), transpose);
  }
}

TEST_P(AnyMethod, TheOperatorIsTheMatrixOfTheLastCompute) {
  Subject M(sample(1), with());
  const Matrix A = sample(2);
  M.compute().setValues(A);
  const Dense X = randomVectors(A.size(), 2);
  EXPECT_TRUE(agree(M.compute().multiply(X), A * X, 1e-14));
  EXPECT_TRUE(agree(M.multiply(X, {true}), transpose(blocksOf(A).values) * X, 1e-14));
}

TEST_P(AnyMethod, TransposesOrSaysThatItCannot) {
  const Matrix A = flow(12, 12);
  Subject M(A, with());
  const Dense X = randomVectors(A.size(), 2, 1), Y = randomVectors(A.size(), 2, 2);
  if (M.compute().hasTranspose()) {
    EXPECT_TRUE(agree(transpose(X) * M.applyTranspose(Y), transpose(M.apply(X)) * Y));
  } else {
    EXPECT_TRUE(refuses([&] { M.applyTranspose(Y); }, {"transpose"}));
    EXPECT_NE(M.report().method, "iSchur");
  }
}

TEST_P(AnyMethod, IsLinearOrSaysThatItVaries) {
  const Matrix A = flow(12, 12);
  Subject M(A, with());
  const Dense x = randomVectors(A.size(), 1, 1), y = randomVectors(A.size(), 1, 2);
  M.compute();
  EXPECT_TRUE(M.isVariable() || agree(M.apply(x + y), M.apply(x) + M.apply(y)));
  EXPECT_TRUE(agree(M.apply(x), M.apply(x), 0));
}

TEST_P(AnyMethod, ANanInOneApplyDoesNotSpoilTheNext) {
  const Matrix A = sample();
  Subject M(A, with());
  Dense x = randomVectors(A.size());
  const Dense before = M.compute().apply(x);
  Dense poisoned = x;
  poisoned(3, 0) = std::numeric_limits<double>::quiet_NaN();
  EXPECT_FALSE(std::isfinite(norm(M.apply(poisoned))));
  EXPECT_TRUE(refuses([&] { M.solve(poisoned); }, {"NaN"}));
  EXPECT_TRUE(agree(M.apply(x), before, 0));
}

TEST_P(AnyMethod, ServesBelosOnEitherSide) {
  const Matrix A = flow(10, 10);
  const Dense b = A * randomVectors(A.size());
  Subject M(A, with());
  M.compute();
  for (const Side side : {Side::Left, Side::Right, Side::Flexible}) {
    if (M.isVariable() && side != Side::Flexible) continue;
    const Solution solution = M.solveWithBelos(b, side);
    EXPECT_TRUE(solution.converged);
    EXPECT_TRUE(agree(A * solution.X, b, 1e-6));
  }
}

TEST(Solve, AVaryingPreconditionerGetsAFlexibleSolverOrARefusal) {
  const Matrix A = diffusion(16, 16);
  Subject M(A,
            {{"method", "Schwarz"}, {"local solver", "gmres"}, {"local tolerance", 0.3}, {"coarse", "none"}});
  EXPECT_TRUE(M.compute().isVariable());
  EXPECT_TRUE(solves(M, A));
  for (const Krylov solver : {Krylov::BiCgStab, Krylov::Cg}) {
    SolveOptions options;
    options.solver = solver;
    EXPECT_TRUE(refuses([&] { M.solve(randomVectors(A.size()), options); }, {}));
  }
}

TEST(Solve, ALaggedPreconditionerSolvesTheCurrentMatrix) {
  for (const Storage storage : {Storage::Crs, Storage::Block, Storage::ReversedColumns, Storage::Growing}) {
    Subject M(sample(1), {}, storedAs(storage));
    M.compute().setValues(sample(2));
    EXPECT_TRUE(solves(M, sample(2))) << static_cast<int>(storage);
    EXPECT_EQ(M.status().computes, 1);
  }
}

TEST(Solve, AResidualThatCannotFallIsNotCalledConverged) {
  const Matrix A = diffusion(8, 8, 0);
  const Dense b(A.size(), 1, 1);  // orthogonal to the range
  SolveOptions options;
  options.maxIterations = 60;
  const Solution solution = Subject(A).compute().solve(b, options);
  EXPECT_FALSE(solution.converged);
  EXPECT_FALSE(solution.residual < 0.9);
  EXPECT_NE(solution.reason, "");
}

}  // namespace
}  // namespace iSchur::Test
