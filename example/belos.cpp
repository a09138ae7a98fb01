// iSchur as the right preconditioner of Belos's GMRES. Link iSchur::iSchur.
#include <BelosSolverFactory_Tpetra.hpp>
#include <iSchur_Preconditioner.hpp>
#include <iostream>

#include "Diffusion.hpp"

int main(int argc, char** argv) {
  const Tpetra::ScopeGuard tpetra(&argc, &argv);
  const auto A = diffusion(100);
  const auto x = Teuchos::rcp(new Vectors(A->getDomainMap(), 1));
  const auto b = Teuchos::rcp(new Vectors(A->getRangeMap(), 1));
  b->putScalar(1);

  const auto M = Teuchos::rcp(new iSchur::Preconditioner<RowMatrix>(A));
  M->setParameters(Teuchos::ParameterList().set("ischur: block size", 1));
  M->initialize();
  M->compute();

  // getOperator() is A with a faster product; A itself would do.
  const auto problem =
      Teuchos::rcp(new Belos::LinearProblem<double, Vectors, Operator>(M->getOperator(), x, b));
  problem->setRightPrec(M);
  problem->setProblem();

  const auto settings = Teuchos::parameterList();
  settings->set("Convergence Tolerance", 1e-8).set("Maximum Iterations", 40).set("Orthogonalization", "DGKS");
  const auto gmres = Belos::SolverFactory<double, Vectors, Operator>().create("GMRES", settings);
  gmres->setProblem(problem);
  const bool converged = gmres->solve() == Belos::Converged;

  if (A->getComm()->getRank() == 0) {
    std::cout << M->getReport() << gmres->getNumIters() << " iterations, residual " << gmres->achievedTol()
              << '\n';
  }
  return converged ? 0 : 1;
}
