// Converged means that every field is solved, and a method that stalls is replaced.
#include <cmath>

#include "library/harness/Checks.hpp"
#include "library/harness/Forms.hpp"

namespace iSchur::Test {
namespace {

SolveOptions to(double tolerance, Krylov solver = Krylov::Gmres) {
  SolveOptions goal;
  goal.tolerance = tolerance;
  goal.solver = solver;
  return goal;
}

Dense direct(const Matrix& A, const Dense& b) { return inverse(blocksOf(A).values) * b; }

/// The relative error of the worst field, where `fields` has one for each unknown.
double worstError(const Dense& x, const Dense& exact, const Indices& fields) {
  std::map<int, Indices> members;
  for (int row = 0; row < x.rows(); ++row) members[fields[row]].push_back(row);
  double worst = 0;
  for (const auto& [field, rows] : members)
    worst = std::max(worst, norm((x - exact).part(rows, {0})) / norm(exact.part(rows, {0})));
  return worst;
}

void expectEveryFieldRight(const Form& form, const Dense& exact, const Parameters& parameters = {},
                           Krylov solver = Krylov::Gmres) {
  Subject M(form.A, parameters);
  for (const auto& [tolerance, allowed] : {std::pair(1e-8, 1e-4), {1e-4, 0.1}}) {
    const Solution found = M.compute().solve(form.b, to(tolerance, solver));
    EXPECT_TRUE(found.converged) << found.reason;
    EXPECT_LE(found.residual, tolerance);
    EXPECT_LE(worstError(found.X, exact, form.kinds), allowed) << tolerance;
    EXPECT_LE(found.rowError, 3 * tolerance);
    EXPECT_LE(found.fieldError, allowed);
  }
}

/// Without its blocks.
Form asForm(const Matrix& A, const Dense& b) {
  Form form{Matrix(A.size()), b, Indices(A.size()), Indices(A.size())};
  form.A.rows = A.rows;
  for (int row = 0; row < A.size(); ++row)
    form.cells[row] = row / A.blockSize, form.kinds[row] = row % A.blockSize;
  return form;
}

TEST(Accuracy, PoromechanicsIsRightInAnyUnitsAndOrder) {
  const Matrix A = generated("biot", "4");
  Form form = asForm(A, Dense(A.size(), 1));
  for (int row = 0; row < A.size(); row += 4) form.b(row, 0) = 1e6;
  const Dense exact = direct(form.A, form.b);
  for (const auto& [equation, unknown] : {std::pair(1.0, 1.0), {1e-8, 1.0}, {1e8, 1e-6}}) {
    std::vector<double> equations(A.size(), 1.0), unknowns = equations;
    Form solution = asForm(A, exact);
    for (int row = 3; row < A.size(); row += 4) {
      equations[row] = equation;
      solution.b(row, 0) /= unknowns[row] = unknown;
    }
    SCOPED_TRACE(equation);
    expectEveryFieldRight(scaled(form, equations, unknowns), solution.b);
    expectEveryFieldRight(byField(scaled(form, equations, unknowns)), byField(solution).b);
  }
}

TEST(Accuracy, AnyShareOfPenaltiesOfAnySizeLeavesTheRestSolved) {
  for (const auto& [penalty, count] : {std::pair(1e30, 280), {3e7, 20}, {1e30, 3}, {1e12, 100}}) {
    Form form = asForm(diffusion(20, 20), randomVectors(400));
    Matrix fixed = form.A;
    Dense fixedB = form.b;
    for (int row = 0; row < count; ++row) {
      form.A.rows[row][row] = penalty;
      form.b(row, 0) = 5 * penalty;
      fixed.rows[row] = form.A.rows[row];
      for (auto& entry : fixed.rows[row]) entry.second /= penalty;
      fixedB(row, 0) = 5;
      form.kinds[row] = 1;
    }
    SCOPED_TRACE(count);
    const Dense exact = direct(fixed, fixedB);
    for (const Krylov solver : {Krylov::Gmres, Krylov::Cg, Krylov::BiCgStab})
      expectEveryFieldRight(form, exact, {}, solver);
    expectEveryFieldRight(form, exact, {{"coarse", "none"}});
  }
}

TEST(Accuracy, ASolveThatRunsOutSaysWhichTestFails) {
  Matrix A = diffusion(20, 20);
  Dense b = randomVectors(A.size());
  b(0, 0) = A.rows[0][0] = 1e30;
  SolveOptions goal;
  goal.maxIterations = 2;
  Subject M(A, {{"coarse", "none"}});
  const Solution found = M.compute().solve(b, goal);
  EXPECT_FALSE(found.converged);
  EXPECT_LE(found.residual, goal.tolerance);
  EXPECT_GT(found.rowError, 1e-4);
  EXPECT_TRUE(mentions(found.reason, {"limit of 2", "rows"}));
  EXPECT_TRUE(mentions(explainChoices(M.report()), {"penalty"}));
}

TEST(Accuracy, AZeroFieldIsNoFailure) {
  // The multiplier that fixes the mean of a floating diffusion is zero if the sources balance.
  Matrix A = diffusion(14, 14, 0);
  const int cells = A.size();
  Dense b(cells + 1, 1);
  b(3, 0) = 1, b(100, 0) = -1;
  A.rows.emplace_back();
  for (int row = 0; row < cells; ++row) A.rows[row][cells] = A.rows[cells][row] = 1;
  const Solution found = Subject(A).compute().solve(b);
  EXPECT_TRUE(found.converged) << found.reason;
  EXPECT_TRUE(agree(found.X, direct(A, b), 1e-8));
  EXPECT_TRUE(mentions(found.note, {"zero", "off by"}));
}

TEST(Accuracy, TheTailsOfASolutionCostNothing) {
  const Matrix A = diffusion(60, 60, 50);
  Dense b(A.size(), 1);
  b(77, 0) = 1;
  const Counted found = solveAndCount(Subject(A).compute(), b);
  EXPECT_TRUE(found.converged);
  EXPECT_EQ(found.iterations, found.toResidual);
}

TEST(Accuracy, AReservoirPaysOneApplyAndNoIteration) {
  const Form form = flowJacobian("13x12x6");
  for (const double tolerance : {1e-2, 1e-4, 1e-8}) {
    Subject M(form.A);
    const Counted found = solveAndCount(M.compute(), form.b, to(tolerance));
    EXPECT_TRUE(found.converged);
    EXPECT_EQ(found.iterations, found.toResidual) << tolerance;
    EXPECT_EQ(M.status().applies, found.iterations + 1);
  }
}

TEST(Accuracy, AnAdjointTakesSourcesInItsPressureEquations) {
  const Matrix A = generated("adjoint", "24x24x12");
  Dense b(A.size(), 1);
  for (const int cell : Random(1).indices(5, A.cells())) b(2 * cell, 0) = 1;
  Subject M(A);
  const Solution found = M.compute().solve(b, to(1e-5));
  EXPECT_TRUE(found.converged);
  EXPECT_TRUE(agree(A * found.X, b, 1.01e-5));
  EXPECT_LE(found.iterations, 25);
  EXPECT_TRUE(mentions(explainChoices(M.report()), {"applied transposed"}));
  const Dense x = randomVectors(A.size(), 1, 1), y = randomVectors(A.size(), 1, 2);
  EXPECT_TRUE(agree(transpose(y) * M.apply(x), transpose(M.applyTranspose(y)) * x, 1e-6));
}

/// A diffusion to the survey, with a few rows that make it indefinite and its incomplete factors unstable.
Matrix treacherous() {
  Matrix A = diffusion(50, 50);
  for (const int row : Random(1).indices(110, A.size())) A.rows[row][row] *= 0.2;
  return A;
}

TEST(Stalls, AStrongerMethodTakesOverAndIsRemembered) {
  const Matrix A = treacherous();
  const Dense exact = randomVectors(A.size()), b = A * exact;
  for (const Krylov solver : {Krylov::Gmres, Krylov::Cg}) {
    Subject M(A);
    ASSERT_EQ(M.compute().report().method, "iSchur");
    const Solution first = M.solve(b, to(1e-8, solver));
    EXPECT_TRUE(first.converged) << first.reason;
    EXPECT_TRUE(agree(first.X, exact, 1e-4));
    EXPECT_TRUE(mentions(first.note, {"stalled"}));
    EXPECT_TRUE(mentions(explainChoices(M.report()), {"method = PBILUM", "stalled"}));
    for (int step = 0; step < 4; ++step) {
      const Solution later = M.compute().solve(b, to(1e-8, solver));
      EXPECT_TRUE(later.converged);
      EXPECT_LE(later.iterations, 50);
      EXPECT_EQ(later.note, "");
    }
    M.setValues(diffusion(50, 50));
    EXPECT_EQ(M.compute().report().method, "iSchur");
  }
}

TEST(Stalls, APinnedMethodStaysAndSoDoesOneWhoseRivalsHaveNoRoom) {
  const Matrix A = treacherous();
  SolveOptions goal;
  goal.maxIterations = 150;
  for (const Parameters& given :
       {Parameters{{"method", "iSchur"}}, Parameters{{"memory limit", 0.4 / ranks()}}}) {
    Subject M(A, given);
    const Solution found = M.compute().solve(randomVectors(A.size()), goal);
    EXPECT_FALSE(found.converged);
    EXPECT_LT(found.residual, 1);
    EXPECT_EQ(M.report().method, "iSchur");
  }
}

TEST(Stalls, APreconditionerForOtherValuesIsComputedAnew) {
  const Matrix A = diffusion(50, 50), other = diffusion(50, 50, 1e4);
  Subject M(other);
  M.compute().setValues(A);
  EXPECT_TRUE(solves(M, A, 120));
  EXPECT_EQ(M.report().method, "iSchur");
}

}  // namespace
}  // namespace iSchur::Test
