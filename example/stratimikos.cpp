// Solver and preconditioner chosen in a file: `example_stratimikos stratimikos.xml`. Link
// iSchur::stratimikos.
#include <Teuchos_XMLParameterListHelpers.hpp>
#include <Thyra_LinearOpWithSolveFactoryHelpers.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>
#include <iSchur_Stratimikos.hpp>
#include <iostream>

#include "Diffusion.hpp"

int main(int argc, char** argv) {
  const Tpetra::ScopeGuard tpetra(&argc, &argv);
  const Teuchos::RCP<const Operator> A = diffusion(100);
  const auto x = Teuchos::rcp(new Vectors(A->getDomainMap(), 1));
  const auto b = Teuchos::rcp(new Vectors(A->getRangeMap(), 1));
  b->putScalar(1);

  Stratimikos::DefaultLinearSolverBuilder builder;
  iSchur::enable(builder);
  builder.setParameterList(Teuchos::getParametersFromXmlFile(argc > 1 ? argv[1] : "stratimikos.xml"));

  const auto factory = builder.createLinearSolveStrategy("");
  const auto solver = Thyra::linearOpWithSolve(*factory, Thyra::createConstLinearOp(A));
  const auto status =
      solver->solve(Thyra::NOTRANS, *Thyra::createMultiVector(b), Thyra::createMultiVector(x).ptr());

  if (Tpetra::getDefaultComm()->getRank() == 0) std::cout << status.message << '\n';
  return status.solveStatus == Thyra::SOLVE_STATUS_CONVERGED ? 0 : 1;
}
