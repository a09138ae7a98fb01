#include "Support.hpp"

#include <gtest/gtest.h>

#include <BelosSolverFactory_Tpetra.hpp>
#include <MueLu_CreateTpetraPreconditioner.hpp>

double residual(const Operator& A, const Vectors& x, const Vectors& b) {
  Vectors r(b, Teuchos::Copy);
  A.apply(x, r, Teuchos::NO_TRANS, -1, 1);
  return r.getVector(0)->norm2() / b.getVector(0)->norm2();
}

int iterations(const Teuchos::RCP<const Operator>& A, const Teuchos::RCP<const Operator>& M) {
  const auto x = Teuchos::rcp(new Vectors(A->getDomainMap(), 1));
  const auto b = Teuchos::rcp(new Vectors(A->getRangeMap(), 1));
  b->putScalar(1);
  const auto problem = Teuchos::rcp(new Belos::LinearProblem<double, Vectors, Operator>(A, x, b));
  problem->setRightPrec(M);
  problem->setProblem();
  const auto settings = Teuchos::parameterList();
  settings->set("Convergence Tolerance", 1e-8);
  const auto gmres = Belos::SolverFactory<double, Vectors, Operator>().create("GMRES", settings);
  gmres->setProblem(problem);
  gmres->solve();
  EXPECT_LT(residual(*A, *x, *b), 2e-8);
  return gmres->getNumIters();
}

Teuchos::RCP<Operator> makeMueLu(const Teuchos::RCP<Matrix>& A, Teuchos::ParameterList settings) {
  settings.set("verbosity", "none").set("coarse: max size", 50);
  return MueLu::CreateTpetraPreconditioner(Teuchos::RCP<Operator>(A), settings);
}
