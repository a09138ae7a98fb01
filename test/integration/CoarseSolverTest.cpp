#include <gtest/gtest.h>

#include <iSchur_Preconditioner.hpp>

#include "Support.hpp"

namespace {

using Prec = iSchur::Preconditioner<RowMatrix>;

TEST(CoarseSolver, MayBeMueLu) {
  const auto A = diffusion(80);
  const auto M = Teuchos::rcp(new Prec(A));
  M->setParameters(Teuchos::ParameterList().set("ischur: coarse", "none"));
  M->compute();
  const int oneLevel = iterations(A, M);

  int calls = 0;
  const auto muelu = Teuchos::rcp(new Prec::coarse_solver_type([&](const Teuchos::RCP<Matrix>& coarse) {
    ++calls;
    EXPECT_EQ(coarse->getGlobalNumRows(), A->getGlobalNumRows());
    return makeMueLu(coarse, {});
  }));
  M->setParameters(
      Teuchos::ParameterList().set("ischur: coarse", "multilevel").set("ischur: coarse solver", muelu));
  for (int round = 1; round <= 2; ++round) {
    M->compute();
    EXPECT_EQ(calls, round);
    EXPECT_LT(iterations(A, M), oneLevel / 3);
    A->resumeFill();
    A->scale(-100);
    A->fillComplete();
  }
}

}  // namespace
