#pragma once

#include "parameters/Table.hpp"
#include "tpetra/Door.hpp"

namespace iSchur {
namespace Details {

/// The tuned product with the matrix of a preconditioner's last compute().
template <class Public>
class MatrixOperator : public Public::operator_type {
  using MultiVector = typename Public::multivector_type;

 public:
  explicit MatrixOperator(std::shared_ptr<const Door<typename Public::row_matrix_type>> door)
      : door_(std::move(door)) {}

  Teuchos::RCP<const typename Public::map_type> getDomainMap() const override {
    return door_->requireMatrix("getDomainMap()").getDomainMap();
  }
  Teuchos::RCP<const typename Public::map_type> getRangeMap() const override {
    return door_->requireMatrix("getRangeMap()").getRangeMap();
  }
  bool hasTransposeApply() const override { return true; }

  void apply(const MultiVector& X, MultiVector& Y, Teuchos::ETransp mode, double alpha,
             double beta) const override {
    const bool transposed = mode != Teuchos::NO_TRANS;
    door_->apply("the operator of getOperator()", transposed, X, Y, alpha, beta,
                 [&](In x, Out y) { door_->solver.multiply(x, y, transposed); });
  }

 private:
  std::shared_ptr<const Door<typename Public::row_matrix_type>> door_;
};

}  // namespace Details

template <class RowMatrix>
Preconditioner<RowMatrix>::Preconditioner(const Teuchos::RCP<const row_matrix_type>& A)
    : door_(std::make_shared<Details::Door<RowMatrix>>()) {
  door_->matrix = A;
}

template <class RowMatrix>
Preconditioner<RowMatrix>::~Preconditioner() = default;

template <class RowMatrix>
void Preconditioner<RowMatrix>::setParameters(const Teuchos::ParameterList& list) {
  door_->setParameters(list);
}

template <class RowMatrix>
Teuchos::RCP<const Teuchos::ParameterList> Preconditioner<RowMatrix>::getValidParameters() const {
  return Teuchos::rcp(new Teuchos::ParameterList(defaultParameters()));
}

template <class RowMatrix>
void Preconditioner<RowMatrix>::setMatrix(const Teuchos::RCP<const row_matrix_type>& A) {
  if (A.get() != door_->matrix.get()) door_->forget();
  door_->matrix = A;
}

template <class RowMatrix>
void Preconditioner<RowMatrix>::replaceMatrix(const Teuchos::RCP<const row_matrix_type>& A) {
  if (A.is_null()) door_->forget();
  door_->solver.forgetValues();
  door_->matrix = A;
}

template <class RowMatrix>
void Preconditioner<RowMatrix>::initialize() {
  door_->initialize();
}

template <class RowMatrix>
void Preconditioner<RowMatrix>::compute() {
  door_->compute();
}

template <class RowMatrix>
void Preconditioner<RowMatrix>::apply(const multivector_type& X, multivector_type& Y, Teuchos::ETransp mode,
                                      scalar_type alpha, scalar_type beta) const {
  door_->solver.requireComputed("apply()");
  const bool transposed = mode != Teuchos::NO_TRANS;
  if (transposed) door_->solver.requireTranspose();
  bool continues = false;
  door_->apply("apply()", !transposed, X, Y, alpha, beta, [&](Details::In r, Details::Out z) {
    door_->solver.apply(r, z, transposed, std::exchange(continues, true));
  });
}

template <class RowMatrix>
bool Preconditioner<RowMatrix>::hasTransposeApply() const {
  return door_->solver.hasTranspose();
}

template <class RowMatrix>
void Preconditioner<RowMatrix>::computeStartingGuess(const multivector_type& B, multivector_type& X) const {
  door_->apply("computeStartingGuess()", true, B, X, 1, 0,
               [&](Details::In b, Details::Out x) { door_->solver.startingGuess(b, x); });
}

template <class RowMatrix>
bool Preconditioner<RowMatrix>::isVariable() const {
  return door_->solver.varies();
}

template <class RowMatrix>
auto Preconditioner<RowMatrix>::getOperator() const -> Teuchos::RCP<const operator_type> {
  return Teuchos::rcp(new Details::MatrixOperator<Preconditioner>(door_));
}

template <class RowMatrix>
auto Preconditioner<RowMatrix>::getInteriorMap() const -> Teuchos::RCP<const map_type> {
  return door_->mapOf(Details::CellSet::Interior);
}

template <class RowMatrix>
auto Preconditioner<RowMatrix>::getInterfaceMap() const -> Teuchos::RCP<const map_type> {
  return door_->mapOf(Details::CellSet::Interface);
}

template <class RowMatrix>
auto Preconditioner<RowMatrix>::getExtendedInterfaceMap() const -> Teuchos::RCP<const map_type> {
  return door_->mapOf(Details::CellSet::ExtendedInterface);
}

template <class RowMatrix>
Teuchos::Array<int> Preconditioner<RowMatrix>::getPartition() const {
  return door_->solver.partition();
}

template <class RowMatrix>
const Report& Preconditioner<RowMatrix>::getReport() const {
  return door_->solver.report();
}

// M inverts the matrix, so its domain is the matrix's range.
template <class RowMatrix>
auto Preconditioner<RowMatrix>::getDomainMap() const -> Teuchos::RCP<const map_type> {
  return door_->requireMatrix("getDomainMap()").getRangeMap();
}

template <class RowMatrix>
auto Preconditioner<RowMatrix>::getRangeMap() const -> Teuchos::RCP<const map_type> {
  return door_->requireMatrix("getRangeMap()").getDomainMap();
}

template <class RowMatrix>
auto Preconditioner<RowMatrix>::getMatrix() const -> Teuchos::RCP<const row_matrix_type> {
  return door_->matrix;
}

template <class RowMatrix>
bool Preconditioner<RowMatrix>::isInitialized() const {
  return door_->solver.isInitialized();
}

template <class RowMatrix>
bool Preconditioner<RowMatrix>::isComputed() const {
  return door_->solver.isComputed();
}

template <class RowMatrix>
int Preconditioner<RowMatrix>::getNumInitialize() const {
  return door_->solver.initializing().calls;
}

template <class RowMatrix>
int Preconditioner<RowMatrix>::getNumCompute() const {
  return door_->solver.computing().calls;
}

template <class RowMatrix>
int Preconditioner<RowMatrix>::getNumApply() const {
  return door_->solver.applying().calls;
}

template <class RowMatrix>
double Preconditioner<RowMatrix>::getInitializeTime() const {
  return door_->solver.initializing().seconds;
}

template <class RowMatrix>
double Preconditioner<RowMatrix>::getComputeTime() const {
  return door_->solver.computing().seconds;
}

template <class RowMatrix>
double Preconditioner<RowMatrix>::getApplyTime() const {
  return door_->solver.applying().seconds;
}

template <class RowMatrix>
std::string Preconditioner<RowMatrix>::description() const {
  std::string text =
      "\"iSchur::Preconditioner\": {Method: " +
      (isComputed() ? getReport().method : Details::choiceName(door_->solver.options(), "ischur: method")) +
      ", Initialized: " + (isInitialized() ? "true" : "false") +
      ", Computed: " + (isComputed() ? "true" : "false");
  if (door_->matrix.is_null()) return text + ", Matrix: null}";
  if (!isComputed()) return text + "}";
  return text + ", Rows: " + std::to_string(getReport().rows) + ", Coarse space: " + getReport().coarse + "}";
}

template <class RowMatrix>
void Preconditioner<RowMatrix>::describe(Teuchos::FancyOStream& out, Teuchos::EVerbosityLevel level) const {
  if (level == Teuchos::VERB_NONE || (!door_->matrix.is_null() && door_->matrix->getComm()->getRank() != 0))
    return;
  out << description() << '\n';
  const Teuchos::OSTab indent(out);
  if (isComputed()) out << getReport();
  out << "calls        initialize " << getNumInitialize() << " (" << getInitializeTime() << " s), compute "
      << getNumCompute() << " (" << getComputeTime() << " s), apply " << getNumApply() << " ("
      << getApplyTime() << " s)" << std::endl;
}

}  // namespace iSchur
