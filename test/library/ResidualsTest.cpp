// What a solve tells of its residual, and the folder that it leaves under another Krylov solver.
#include <unistd.h>

#include <filesystem>

#include "library/harness/Checks.hpp"

namespace iSchur::Test {
namespace {

Layout withSparseIds(const Matrix& A) {
  Layout layout;
  for (int row = 0; row < A.size(); ++row) layout.ids.push_back(1000 + 10 * (row / 2) + row % 2);
  return layout;
}

TEST(Residuals, EachEquationsHistoryIsThatOfSolvesCutShort) {
  const Matrix A = flow(30, 30);
  const Dense b = randomVectors(A.size());
  Subject M(A, {{"block size", 2}, {"coarse", std::string("none")}, {"method", std::string("iSchur")}},
            withSparseIds(A));
  M.compute();
  for (const Krylov solver : {Krylov::Gmres, Krylov::BiCgStab}) {
    SolveOptions options;
    options.solver = solver;
    options.restart = 4;
    const Solution plain = M.solve(b, options);
    options.explains = true;
    const Solution whole = M.solve(b, options);
    EXPECT_EQ(whole.history, plain.history);
    ASSERT_EQ(whole.equations.size(), 2);
    ASSERT_GT(whole.iterations, 6);

    options.maxIterations = 6;
    const Solution cut = M.solve(b, options);
    const Dense r = M.multiply(cut.X, {false, -1, 1}, b);
    for (int k = 0; k < 2; ++k) {
      double squares = 0, all = 0;
      int worst = k;
      for (int row = 0; row < A.size(); ++row) all += b(row, 0) * b(row, 0);
      for (int row = k; row < A.size(); row += 2) {
        squares += r(row, 0) * r(row, 0);
        if (std::abs(r(row, 0)) > std::abs(r(worst, 0))) worst = row;
      }
      const double expected = std::sqrt(squares / all);
      EXPECT_NEAR(cut.equations[k].residual, expected, 1e-6 * expected);
      ASSERT_EQ(whole.equations[k].history.size(), whole.iterations + 1);
      EXPECT_NEAR(whole.equations[k].history[6], expected, 1e-6 * expected);
      ASSERT_EQ(cut.equations[k].worst.size(), 5);
      EXPECT_EQ(cut.equations[k].worst[0].row, withSparseIds(A).ids[worst]);
    }
  }
}

TEST(Residuals, ALongSolveOfBelosIsSavedOnceForEachCompute) {
  namespace fs = std::filesystem;
  const fs::path folder = testing::TempDir() + "ischur-saved-" + std::to_string(getppid());
  const Matrix A = flow(20, 20);
  Subject M(A, {{"save folder", folder.string()}, {"save iterations", 2}}, withSparseIds(A));
  for (int computes = 0; computes < 2; ++computes) {
    M.compute();
    for (int solves = 0; solves < 2; ++solves)
      EXPECT_TRUE(M.solveWithBelos(randomVectors(A.size()), Side::Right).converged);
  }
  EXPECT_EQ(M.report().notes.back().rfind("The solve is saved in ", 0), 0);
  if (rank() != 0) return;
  EXPECT_EQ(std::distance(fs::directory_iterator(folder), {}), 2);
  for (const char* name : {"solve.json", "matrix.mtx", "rhs.mtx", "ids.mtx"})
    EXPECT_TRUE(fs::exists(folder / "solve-2" / name)) << name;
  fs::remove_all(folder);
}

}  // namespace
}  // namespace iSchur::Test
