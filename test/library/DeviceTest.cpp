// The kernels for a device against those of the host. They are emulated, unless ISCHUR_TEST_EXECUTION is
// "device".
#include <cmath>
#include <cstdlib>

#include "device/Emulator.hpp"
#include "library/harness/Checks.hpp"
#include "library/harness/Forms.hpp"

namespace iSchur::Test {
namespace {

std::string where() {
  const char* given = std::getenv("ISCHUR_TEST_EXECUTION");
  return given != nullptr ? given : "emulated";
}

Parameters onDevice(const Parameters& more = {}) { return more + Parameters{{"execution", where()}}; }

/// The host, with all that the device has chosen for `M`.
Parameters likeOnHost(const Subject& M, Parameters given) {
  for (const Choice& choice : M.report().choices)
    given[choice.key.substr(choice.key.find(' ') + 1)] = choice.value;
  return given + Parameters{{"execution", "host"}, {"half factors", "off"}};
}

/// On new values too.
void expectSameOperator(const Matrix& A, const Parameters& given, const Layout& layout = {},
                        double tolerance = 1e-9) {
  SCOPED_TRACE(toString(given));
  const Parameters exact = Parameters{{"precision", "double"}} + given;
  Subject M(A, onDevice(exact), layout);
  Subject host(A, likeOnHost(M.compute(), exact), layout);
  EXPECT_EQ(M.report().execution, where());
  EXPECT_EQ(host.compute().report().execution, "host");
  Matrix later = 3 * A;
  for (int row = 0; row < A.size(); row += 3)
    if (later.rows[row].count(row) > 0) later.rows[row][row] *= 1.001;
  const Dense X = randomVectors(A.size(), 2);
  for (const Matrix* values : std::array<const Matrix*, 2>{&A, &later}) {
    for (Subject* each : {&M, &host}) each->setValues(*values), each->compute();
    EXPECT_TRUE(agree(M.apply(X), host.apply(X), tolerance));
    EXPECT_TRUE(agree(M.applyTranspose(X), host.applyTranspose(X), tolerance));
    EXPECT_TRUE(agree(M.startingGuess(X), host.startingGuess(X), tolerance));
    EXPECT_EQ(M.report().perturbedPivots, host.report().perturbedPivots);
  }
}

class Blocks : public testing::TestWithParam<int> {};
INSTANTIATE_TEST_SUITE_P(Device, Blocks, testing::Values(1, 2, 3, 4, 5, 6, 7, 9));

TEST_P(Blocks, TheFactorsAreTheHosts) {
  const Matrix A = randomMatrix(GetParam() < 5 ? 900 : 150, GetParam(), 3, GetParam());
  for (const char* order : {"given", "tiles"}) {
    const Parameters plain{{"method", "iSchur"},
                           {"coarse", "none"},
                           {"order", order},
                           {"regroup", "off"},
                           {"repartition", false}};
    expectSameOperator(A, plain + Parameters{{"interior level", 0}}, storedAs(Storage::Block));
    expectSameOperator(A, plain + Parameters{{"precision", "single"}}, {}, 1e-5);
    expectSameOperator(
        A, plain + Parameters{
                       {"subdomains", 5}, {"border level", 1}, {"product level", 2}, {"interface level", 1}});
    expectSameOperator(
        A, plain + Parameters{{"method", "Schwarz"}, {"subdomains", 4}, {"local solver", "rilu"}});
  }
}

TEST_P(Blocks, TheTwoStagesAreTheHosts) {
  const Matrix A = flow(16, 14, GetParam(), GetParam() / 2);
  const Parameters small{
      {"coarse size", 20}, {"top smoother", "on"}, {"symmetric", false}, {"balance", "weights"}};
  expectSameOperator(A, small);
  expectSameOperator(A, small + Parameters{{"precision", "auto"}, {"subdomains", 6}},
                     storedAs(Storage::Block), 1e-4);
  expectSameOperator(
      A, small + Parameters{{"weight side", "unknowns"}, {"smoother", "ilu"}, {"safe smoothers", "off"}});
}

TEST(Device, EachFormOfTheCycleIsTheHosts) {
  const Matrix A = flow(20, 16, 3, 1);
  for (const char* combine : {"additive", "deflated", "balanced", "enclosed"})
    expectSameOperator(
        A, {{"combine", combine}, {"coarse size", 30}, {"smoother degree", 3}, {"presmoothing", "all"}});
  for (const char* coarse : {"unity", "constant", "aggregates"})
    expectSameOperator(A, {{"coarse", coarse}, {"subdomains", 4}});
  for (const char* balance : {"rows", "both"}) expectSameOperator(A, {{"balance", balance}, {"reuse", "on"}});
  expectSameOperator(A, {{"preset", "paper"}, {"subdomains", 4}});
  expectSameOperator(
      A, {{"restriction weights", randomVectors(A.size())}, {"combine", "additive"}, {"coarse size", 400}},
      {}, 1e-6);
  expectSameOperator(A, {{"elliptic unknowns", "together"}, {"top smoother", "on"}});
}

// In an M-matrix all dropped terms have one sign, so the two compensate alike.
TEST(Device, ASymmetricPreconditionerIsTheHosts) {
  expectSameOperator(diffusion(30, 30), {});
  expectSameOperator(diffusion(30, 30), {{"subdomains", 5}});
  expectSameOperator(diffusion(30, 30), {{"method", "Schwarz"}, {"subdomains", 5}, {"symmetric", true}});
}

TEST(Device, SafeFactorsOfBlocksStayDefinite) {
  const Matrix A = generated("elasticity", "6");
  SolveOptions goal;
  goal.solver = Krylov::Cg;
  goal.maxIterations = 60;
  Subject M(A, onDevice({{"subdomains", 3}}));
  EXPECT_EQ(chosen(M.compute(), "safe factors"), "on");
  EXPECT_TRUE(M.solve(A * randomVectors(A.size()), goal).converged);
}

TEST(Device, RegroupedAndMovedCopiesAreTheHosts) {
  const Form form = withWells(flowJacobian("8x8x5"), 3);
  expectSameOperator(byField(form).A, {}, {}, 1e-7);
  expectSameOperator(flow(16, 14), {{"repartition", true}}, ownedBy(Random(1).indices(16 * 14, ranks()), 2));
}

TEST(Device, TheFieldsAreTheHosts) {
  const Parameters given{{"method", "fields"}, {"order", "tiles"}, {"smoother", "chebyshev"}};
  expectSameOperator(generated("mixed-darcy", "4"), given, {}, 1e-7);
}

TEST(Device, ASingularPivotGetsTheHostsCure) {
  Matrix A = flow(8, 8, 3);
  for (int c = 0; c < 3; ++c) A.rows[1][c] = A.rows[0][c];
  const Parameters plain{{"method", "iSchur"},
                         {"coarse", "none"},
                         {"order", "given"},
                         {"subdomains", 2 * ranks()},
                         {"interior level", 0}};
  Subject M(A, onDevice(plain));
  Subject host(A, likeOnHost(M.compute(), plain));
  const Dense X = randomVectors(A.size());
  EXPECT_GT(M.report().perturbedPivots, 0);
  EXPECT_TRUE(agree(M.apply(X), host.compute().apply(X), 1e-5));
}

TEST(Device, EachSolverTakesTheHostsIterations) {
  const Matrix reservoir = flow(120, 90), symmetric = diffusion(30, 30);
  for (const auto& [A, solver, tolerance, restart] : {std::tuple(&reservoir, Krylov::Gmres, 1e-4, 30),
                                                      {&reservoir, Krylov::BiCgStab, 1e-4, 30},
                                                      {&symmetric, Krylov::Cg, 1e-10, 30},
                                                      {&symmetric, Krylov::Gmres, 1e-10, 4}}) {
    SolveOptions goal;
    goal.solver = solver, goal.tolerance = tolerance, goal.restart = restart;
    Subject M(*A, onDevice());
    Subject host(*A, likeOnHost(M.compute(), {}));
    const Dense b = randomVectors(A->size());
    const Solution found = M.solve(b, goal), expected = host.compute().solve(b, goal);
    EXPECT_TRUE(found.converged) << found.reason;
    EXPECT_EQ(found.iterations, expected.iterations);
    EXPECT_TRUE(agree(found.X, expected.X, 10 * tolerance));
  }
}

TEST(Device, ALongBasisTakesSeveralLaunches) {
  const Matrix A = diffusion(40, 40, 1e-4);
  const Parameters weak{{"method", "iSchur"},
                        {"coarse", "none"},
                        {"interior level", 0},
                        {"order", "given"},
                        {"precision", "double"}};
  SolveOptions goal;
  goal.restart = 200;
  const Dense b = randomVectors(A.size());
  const Solution found = Subject(A, onDevice(weak)).compute().solve(b, goal),
                 expected = Subject(A, weak + Parameters{{"execution", "host"}}).compute().solve(b, goal);
  EXPECT_GT(found.iterations, 40);
  EXPECT_EQ(found.iterations, expected.iterations);
  EXPECT_TRUE(agree(found.X, expected.X, 1e-8));
}

TEST(Device, AMethodWithoutKernelsRunsOnTheHostAndSaysSo) {
  const Matrix A = flow(12, 12);
  for (const char* method : {"PBILUM", "NSSOR"}) {
    Subject M(A, onDevice({{"method", method}}));
    EXPECT_TRUE(solves(M.compute(), A));
    EXPECT_TRUE(mentions(explainChoices(M.report()), {"runs on the host"}));
  }
}

/// These count on the emulator, or make it fail.
class Emulated : public testing::Test {
 protected:
  ~Emulated() override { device.setCapacity(SIZE_MAX); }

  Portable::Emulator& device = Portable::Emulator::instance();
  const Parameters emulated{{"execution", "emulated"}};
};

TEST_F(Emulated, ANewtonStepCopiesOnlyWhatItMust) {
  if (ranks() > 1) GTEST_SKIP() << "several ranks copy their halos too";
  const Form form = flowJacobian("16x16x10");
  Subject M(form.A, emulated);
  const long long bottom = M.compute().report().cycles.at(0).levels.back().rows, dense = 8 * bottom * bottom;
  const auto before = device.counts();
  M.compute();
  EXPECT_LE(device.counts().launches - before.launches, 200);
  EXPECT_EQ(device.counts().uploaded - before.uploaded, 8 * M.report().entries + dense);
  EXPECT_LE(device.counts().downloaded - before.downloaded, dense + 200);

  std::vector<Portable::Device::Counts> steps;
  SolveOptions goal;
  goal.tolerance = 1e-4;
  goal.progress = [&](int, double) { steps.push_back(device.counts()); };
  ASSERT_TRUE(M.solve(form.b, goal).converged);
  ASSERT_GE(steps.size(), 3U);
  for (std::size_t k = 1; k < 3; ++k) {
    EXPECT_LE(steps[k].launches - steps[k - 1].launches, 150);
    EXPECT_EQ(steps[k].uploaded, steps[k - 1].uploaded);
    EXPECT_EQ(steps[k].downloaded - steps[k - 1].downloaded, 8 * (2 * (k + 1) + 1));
  }
}

TEST_F(Emulated, TooLittleMemoryOnOneRankIsAnErrorOnAllAtAnyPoint) {
  const Matrix A = flow(24, 20, 3);
  const Dense b = randomVectors(A.size());
  const std::size_t idle = device.held();
  Subject M(A, emulated);
  M.compute().solve(b);
  const std::size_t needed = device.held() - idle;
  for (const double share : {0.0, 0.03, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.5, 0.6, 0.8}) {
    M.setNullMatrix();
    EXPECT_EQ(device.held(), idle);
    M.setMatrix(A);
    if (rank() == ranks() - 1)
      device.setCapacity(idle + static_cast<std::size_t>(share * static_cast<double>(needed)));
    EXPECT_TRUE(refuses([&] { M.compute().solve(b); }, {"the device has failed", "no room"})) << share;
    EXPECT_FALSE(M.status().computed);
    device.setCapacity(SIZE_MAX);
    EXPECT_TRUE(solves(M.compute(), A)) << share;
  }
}

}  // namespace
}  // namespace iSchur::Test
