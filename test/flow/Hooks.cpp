// Calls the plug-in as Flows do that Debian does not have: with a matrix that is made anew, in floats, or on
// a GPU.
#include <gtest/gtest.h>

#include <optional>

#include "OpmVersions.hpp"

// After that, which stands in for config.h.
#include <opm/simulators/linalg/setupPropertyTree.hpp>

namespace iSchur::Details::Flow {
namespace {

/// Diffusion along a ring of cells, each coupled to those `reach` away.
template <class Scalar>
void makeRing(std::optional<Matrix<2, Scalar>>& A, int cells, int reach) {
  A.emplace(cells, cells, 3, 0.0, Matrix<2, Scalar>::implicit);
  for (int i = 0; i < cells; ++i)
    for (const int j : {i, (i + reach) % cells, (i + cells - reach) % cells}) {
      auto& block = A->entry(i, j);
      block = 0;
      block[0][0] = block[1][1] = i == j ? 2.5 : -1;
    }
  A->compress();
}

template <class Scalar>
void create(SolverInfo<2, Scalar>& info, const Matrix<2, Scalar>& A) {
  Opm::PropertyTree keys;
  keys.put("solver", std::string("iSchur"));
  keys.put("tol", 1e-10);
  keys.put("preconditioner.type", std::string("iSchur"));
  static Overlap overlap(MPI_COMM_SELF);
  [[maybe_unused]] const bool forceSerial = true;
#if ISCHUR_OPM_VERSION < 202510
  Overlap& comm = overlap;
#else
  Overlap* comm = &overlap;
#endif
  info.create(A, false, keys, 0, {}, ISCHUR_OPM_LAST_ARGUMENTS);
}

template <class Work>
std::string refusalOf(const Work& work) {
  try {
    work();
  } catch (const std::invalid_argument& error) {
    return error.what();
  }
  return "";
}

TEST(Hooks, FollowAMatrixThatIsMadeAnew) {
  SolverInfo<2> info;
  std::optional<Matrix<2>> places[2];
  for (const auto [place, cells, reach] :
       {std::array{0, 50, 1}, {0, 50, 7}, {0, 4000, 1}, {1, 30, 2}, {0, 60, 3}}) {
    std::optional<Matrix<2>>& A = places[place];
    makeRing<double>(A, cells, reach);
    create<double>(info, *A);
    Vector<2> exact(cells), b(cells), x(cells);
    for (int i = 0; i < cells; ++i) exact[i] = {std::sin(i), 1.0};
    A->mv(exact, b);
    x = 0;
    Dune::InverseOperatorResult result;
    info.solver_->apply(x, b, result);
    x -= exact;
    EXPECT_TRUE(result.converged);
    EXPECT_LT(x.infinity_norm(), 1e-8) << cells << " cells, reach " << reach;
  }
}

TEST(Hooks, RefuseFloats) {
  SolverInfo<2, float> info;
  std::optional<Matrix<2, float>> A;
  makeRing<float>(A, 10, 1);
  EXPECT_NE(refusalOf([&] { create<float>(info, *A); }).find("computes in floats"), std::string::npos);
}

#if ISCHUR_OPM_VERSION >= 202510
TEST(Hooks, LeaveTheGpuToFlowsOwnSolvers) {
  const auto refusalFor = [](const std::string& solver) {
    Opm::FlowLinearSolverParameters flags;
    flags.linsolver_ = solver;
    flags.linear_solver_accelerator_ = Opm::Parameters::LinearSolverAcceleratorType::GPU;
    return refusalOf([&] { Opm::setupPropertyTree(flags, false, false); });
  };
  EXPECT_NE(refusalFor("ischur").find("runs only Flow's own solvers"), std::string::npos);
  EXPECT_EQ(refusalFor("dilu"), "");
}
#endif

}  // namespace
}  // namespace iSchur::Details::Flow
