#include <Ifpack2_Details_LinearSolver.hpp>
#include <Tpetra_MultiVector.hpp>
#include <Trilinos_Details_LinearSolverFactory.hpp>

#include "iSchur_LinearSolver.hpp"
#include "iSchur_Preconditioner.hpp"
#include "tpetra/Compatibility.hpp"

namespace iSchur {
namespace {

template <class LocalOrdinal, class GlobalOrdinal, class Node>
struct Registration {
  using Prec = Preconditioner<Tpetra::RowMatrix<double, LocalOrdinal, GlobalOrdinal, Node>>;
  using Vectors = typename Prec::multivector_type;
  using Operator = typename Prec::operator_type;

  struct Factory : Trilinos::Details::LinearSolverFactory<Vectors, Operator, double> {
    Teuchos::RCP<Trilinos::Details::LinearSolver<Vectors, Operator, double>> getLinearSolver(
        const std::string& method) override {
      const auto M = Teuchos::rcp(new Prec);
      M->setParameters(Teuchos::ParameterList().set("ischur: method", method));
      return Teuchos::rcp(
          new Ifpack2::Details::LinearSolver<double, LocalOrdinal, GlobalOrdinal, Node>(M, method));
    }
  };

  static void run() {
    Trilinos::Details::registerLinearSolverFactory<Vectors, Operator, double>("iSchur",
                                                                              std::make_shared<Factory>());
  }
};

[[maybe_unused]] const bool registered = (registerLinearSolverFactory(), true);

}  // namespace

void registerLinearSolverFactory() {
#define ISCHUR_REGISTER(LO, GO, NODE) Registration<LO, GO, NODE>::run();
  ISCHUR_FOR_TPETRA_TYPES(ISCHUR_REGISTER)
}

}  // namespace iSchur
