// Fewer digits change neither the iterations nor the meaning of the residual, or else they give way.
#include "library/harness/Checks.hpp"
#include "library/harness/Forms.hpp"

namespace iSchur::Test {
namespace {

/// Large enough for GMRES to work in floats.
const Form& jacobian() {
  static const Form form = flowJacobian("26x26x10");
  return form;
}

Layout inWholeCells() { return ownedBy(shares(jacobian().A.size() / 3, ranks()), 3); }

SolveOptions loosely() {
  SolveOptions goal;
  goal.tolerance = 1e-4;
  return goal;
}

/// The iterations.
int solveAndCheck(const Subject& M) {
  const Dense& b = jacobian().b;
  const Solution found = M.solve(b, loosely());
  const Dense r = M.multiply(found.X, {false, -1, 1}, b);
  double squares[2] = {};
  for (int row = 0; row < jacobian().A.size(); ++row) {
    squares[0] += r(row, 0) * r(row, 0);
    squares[1] += b(row, 0) * b(row, 0);
  }
  EXPECT_TRUE(found.converged);
  EXPECT_NEAR(found.residual, std::sqrt(squares[0] / squares[1]), 1e-10);
  return found.iterations;
}

TEST(Digits, CostAReservoirNoIterations) {
  const Parameters stays{{"repartition", false}};
  Subject lean(jacobian().A, stays, inWholeCells());
  Subject plain(jacobian().A, stays + Parameters{{"precision", "double"}}, inWholeCells());
  const int expected = solveAndCheck(plain.compute());
  for (int step = 0; step < 2; ++step) EXPECT_LE(solveAndCheck(lean.compute()), expected + 1);
  EXPECT_EQ(chosen(lean, "half factors"), "on");
  EXPECT_EQ(chosen(lean, "float products"), "on");
  EXPECT_EQ(chosen(plain, "half factors"), "");
}

TEST(Digits, FloatProductsGiveWayWhereTheyMissTheMatrix) {
  for (const std::string setting : {"auto", "on"}) {
    Subject M(jacobian().A, {{"repartition", false}, {"float products", setting}}, inWholeCells());
    solveAndCheck(M.compute());
    // The copy does not see this, nor does the sample.
    Matrix changed = jacobian().A;
    changed.rows[91].at(90 + Form::pressureKind) *= 1e3;
    M.setValues(changed);
    solveAndCheck(M);
    EXPECT_EQ(chosen(M.compute(), "float products"), setting == "on" ? "on" : "off");
  }
}

TEST(Digits, HalfFactorsGiveWayAfterALongSolve) {
  const Form form = flowJacobian("13x12x6");
  for (const std::string setting : {"auto", "on"}) {
    Subject M(form.A, {{"half factors", setting}, {"method", "iSchur"}});
    M.compute();
    for (int i = 0; i < 41; ++i) M.apply(form.b);
    for (int i = 0; i < 7; ++i) M.solve(form.b);
    EXPECT_EQ(chosen(M.compute(), "half factors"), "on");
    SolveOptions slowly;
    slowly.restart = 3;
    slowly.tolerance = 0;
    slowly.maxIterations = 41;
    ASSERT_EQ(M.solve(form.b, slowly).iterations, 41);
    const Dense z = M.compute().apply(form.b);
    const std::string expected = setting == "on" ? "on" : "off";
    EXPECT_EQ(chosen(M, "half factors"), expected);
    EXPECT_TRUE(agree(z, Subject(form.A, {{"half factors", expected}}).compute().apply(form.b)));
  }
}

}  // namespace
}  // namespace iSchur::Test
