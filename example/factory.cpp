// A program that takes the name of an Ifpack2 preconditioner, and includes nothing of this package.
// Link iSchur::ifpack2_factory, and `example_factory iSchur` works beside `example_factory RILUK`.
#include <BelosSolverFactory_Tpetra.hpp>
#include <Ifpack2_Factory.hpp>
#include <iostream>

#include "Diffusion.hpp"

int main(int argc, char** argv) {
  const Tpetra::ScopeGuard tpetra(&argc, &argv);
  const std::string name = argc > 1 ? argv[1] : "iSchur";
  const Teuchos::RCP<const Matrix> A = diffusion(100);
  const auto x = Teuchos::rcp(new Vectors(A->getDomainMap(), 1));
  const auto b = Teuchos::rcp(new Vectors(A->getRangeMap(), 1));
  b->putScalar(1);

  const auto M = Ifpack2::Factory::create(name, A);
  M->initialize();
  M->compute();

  const auto problem = Teuchos::rcp(new Belos::LinearProblem<double, Vectors, Operator>(A, x, b));
  problem->setRightPrec(M);
  problem->setProblem();
  const auto gmres =
      Belos::SolverFactory<double, Vectors, Operator>().create("GMRES", Teuchos::parameterList());
  gmres->setProblem(problem);
  const bool converged = gmres->solve() == Belos::Converged;

  if (A->getComm()->getRank() == 0) std::cout << name << ": " << gmres->getNumIters() << " iterations\n";
  return converged ? 0 : 1;
}
