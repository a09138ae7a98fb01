// Names no symbol of iSchur, so it also shows that --as-needed keeps the library.
#include <gmock/gmock.h>

#include <Trilinos_Details_LinearSolver.hpp>
#include <Trilinos_Details_LinearSolverFactory.hpp>

#include "Support.hpp"

namespace {

auto linearSolver(const std::string& method) {
  return Trilinos::Details::getLinearSolver<Vectors, Operator, double>("iSchur", method);
}

TEST(LinearSolver, IsExactWithUnlimitedFillAndFollowsNewValues) {
  const auto A = diffusion(12);
  const auto list = Teuchos::parameterList();
  list->set("ischur: preset", "paper").set("ischur: coarse", "none").set("ischur: subdomains", 2);
  for (const std::string part : {"interior", "border", "product", "interface"})
    list->set("ischur: " + part + " level", 1000);
  const auto solver = linearSolver("iSchur");
  solver->setMatrix(A);
  solver->setParameters(list);
  solver->symbolic();
  Vectors x(A->getDomainMap(), 1), b(A->getRangeMap(), 1);
  b.randomize();
  for (int round = 0; round < 2; ++round) {
    solver->numeric();
    solver->solve(x, b);
    EXPECT_LT(residual(*A, x, b), 1e-12);
    A->resumeFill();
    A->scale(3);
    A->fillComplete();
  }
}

TEST(LinearSolver, TakesTheMethodAsItsName) {
  const auto solver = linearSolver("Schwarz");
  solver->setMatrix(diffusion(12));
  solver->numeric();
  EXPECT_THAT(dynamic_cast<Teuchos::Describable&>(*solver).description(), testing::HasSubstr("Schwarz"));
  EXPECT_THAT([] { linearSolver("RILUK"); },
              testing::ThrowsMessage<std::exception>(testing::HasSubstr("PBILUM")));
}

}  // namespace
