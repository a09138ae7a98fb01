#pragma once

#include "parameters/Table.hpp"
#include "tpetra/State.hpp"

namespace iSchur {
namespace Details {

/// The tuned product with the matrix of a preconditioner's last compute().
template <class Public, class State>
class MatrixOperator : public Public::operator_type {
  using MultiVector = typename Public::multivector_type;

 public:
  explicit MatrixOperator(std::shared_ptr<const State> state) : state_(std::move(state)) {}

  Teuchos::RCP<const typename Public::map_type> getDomainMap() const override {
    return state_->requireMatrix("getDomainMap()").getDomainMap();
  }
  Teuchos::RCP<const typename Public::map_type> getRangeMap() const override {
    return state_->requireMatrix("getRangeMap()").getRangeMap();
  }
  bool hasTransposeApply() const override { return true; }

  void apply(const MultiVector& X, MultiVector& Y, Teuchos::ETransp mode, double alpha,
             double beta) const override {
    state_->requireComputed("the operator of getOperator()");
    const DistributedMatrix& A = *state_->binding->cells.matrix();
    const bool transposed = mode != Teuchos::NO_TRANS;
    state_->binding->apply(transposed, X, Y, alpha, beta, [&](const double* x, double* y) {
      transposed ? A.multiplyTranspose(x, y) : A.multiply(x, y);
    });
  }

 private:
  std::shared_ptr<const State> state_;
};

}  // namespace Details

template <class RowMatrix>
Preconditioner<RowMatrix>::Preconditioner(const Teuchos::RCP<const row_matrix_type>& A)
    : state_(std::make_shared<State>()) {
  state_->matrix = A;
}

template <class RowMatrix>
Preconditioner<RowMatrix>::~Preconditioner() = default;

template <class RowMatrix>
void Preconditioner<RowMatrix>::setParameters(const Teuchos::ParameterList& list) {
  auto given = state_->given;
  auto objects = state_->objects;
  Details::readValues(list, given);
  objects.read(list);
  if (!(Details::toOptions(given) == Details::toOptions(state_->given)) || !(objects == state_->objects))
    state_->parametersChanged = true;
  state_->given = std::move(given);
  state_->objects = std::move(objects);
}

template <class RowMatrix>
Teuchos::RCP<const Teuchos::ParameterList> Preconditioner<RowMatrix>::getValidParameters() const {
  return Teuchos::rcp(new Teuchos::ParameterList(defaultParameters()));
}

template <class RowMatrix>
void Preconditioner<RowMatrix>::setMatrix(const Teuchos::RCP<const row_matrix_type>& A) {
  if (A.get() != state_->matrix.get()) state_->forget();
  state_->matrix = A;
}

template <class RowMatrix>
void Preconditioner<RowMatrix>::replaceMatrix(const Teuchos::RCP<const row_matrix_type>& A) {
  if (A.is_null()) state_->forget();
  state_->report.reset();
  state_->matrix = A;
}

template <class RowMatrix>
void Preconditioner<RowMatrix>::initialize() {
  state_->initialize();
}

template <class RowMatrix>
void Preconditioner<RowMatrix>::compute() {
  state_->compute();
}

template <class RowMatrix>
void Preconditioner<RowMatrix>::apply(const multivector_type& X, multivector_type& Y, Teuchos::ETransp mode,
                                      scalar_type alpha, scalar_type beta) const {
  const Details::Engine& engine = state_->requireComputed("apply()");
  const bool transposed = mode != Teuchos::NO_TRANS;
  if (transposed && !engine.hasTranspose())
    throw Error(
        "iSchur: " + state_->report->method +
        " has no transpose apply with these settings: an inner iteration or your coarse solver lacks one.");
  state_->applying.measure([&] {
    state_->binding->apply(!transposed, X, Y, alpha, beta,
                           [&](const double* r, double* z) { engine.apply(r, z, transposed); });
  });
}

template <class RowMatrix>
bool Preconditioner<RowMatrix>::hasTransposeApply() const {
  return !state_->engine || state_->engine->hasTranspose();
}

template <class RowMatrix>
void Preconditioner<RowMatrix>::computeStartingGuess(const multivector_type& B, multivector_type& X) const {
  const Details::Engine& engine = state_->requireComputed("computeStartingGuess()");
  state_->binding->apply(true, B, X, 1, 0, [&](const double* b, double* x) { engine.startingGuess(b, x); });
}

template <class RowMatrix>
bool Preconditioner<RowMatrix>::isVariable() const {
  return state_->requireComputed("isVariable()").varies();
}

template <class RowMatrix>
auto Preconditioner<RowMatrix>::getOperator() const -> Teuchos::RCP<const operator_type> {
  return Teuchos::rcp(new Details::MatrixOperator<Preconditioner, State>(state_));
}

template <class RowMatrix>
auto Preconditioner<RowMatrix>::getInteriorMap() const -> Teuchos::RCP<const map_type> {
  return state_->mapOf(state_->requireInitialized("getInteriorMap()").cellSets().interior);
}

template <class RowMatrix>
auto Preconditioner<RowMatrix>::getInterfaceMap() const -> Teuchos::RCP<const map_type> {
  return state_->mapOf(state_->requireInitialized("getInterfaceMap()").cellSets().interface);
}

template <class RowMatrix>
auto Preconditioner<RowMatrix>::getExtendedInterfaceMap() const -> Teuchos::RCP<const map_type> {
  return state_->mapOf(state_->requireInitialized("getExtendedInterfaceMap()").cellSets().extendedInterface);
}

template <class RowMatrix>
Teuchos::Array<int> Preconditioner<RowMatrix>::getPartition() const {
  return state_->requireInitialized("getPartition()").partition();
}

template <class RowMatrix>
const Report& Preconditioner<RowMatrix>::getReport() const {
  state_->requireComputed("getReport()");
  return *state_->report;
}

// M inverts the matrix, so its domain is the matrix's range.
template <class RowMatrix>
auto Preconditioner<RowMatrix>::getDomainMap() const -> Teuchos::RCP<const map_type> {
  return state_->requireMatrix("getDomainMap()").getRangeMap();
}

template <class RowMatrix>
auto Preconditioner<RowMatrix>::getRangeMap() const -> Teuchos::RCP<const map_type> {
  return state_->requireMatrix("getRangeMap()").getDomainMap();
}

template <class RowMatrix>
auto Preconditioner<RowMatrix>::getMatrix() const -> Teuchos::RCP<const row_matrix_type> {
  return state_->matrix;
}

template <class RowMatrix>
bool Preconditioner<RowMatrix>::isInitialized() const {
  return state_->engine.has_value();
}

template <class RowMatrix>
bool Preconditioner<RowMatrix>::isComputed() const {
  return state_->report.has_value();
}

template <class RowMatrix>
int Preconditioner<RowMatrix>::getNumInitialize() const {
  return state_->initializing.calls;
}

template <class RowMatrix>
int Preconditioner<RowMatrix>::getNumCompute() const {
  return state_->computing.calls;
}

template <class RowMatrix>
int Preconditioner<RowMatrix>::getNumApply() const {
  return state_->applying.calls;
}

template <class RowMatrix>
double Preconditioner<RowMatrix>::getInitializeTime() const {
  return state_->initializing.seconds;
}

template <class RowMatrix>
double Preconditioner<RowMatrix>::getComputeTime() const {
  return state_->computing.seconds;
}

template <class RowMatrix>
double Preconditioner<RowMatrix>::getApplyTime() const {
  return state_->applying.seconds;
}

template <class RowMatrix>
std::string Preconditioner<RowMatrix>::description() const {
  std::string text = "\"iSchur::Preconditioner\": {Method: " +
                     Details::choiceName(Details::toOptions(state_->given), "ischur: method") +
                     ", Initialized: " + (isInitialized() ? "true" : "false") +
                     ", Computed: " + (isComputed() ? "true" : "false");
  if (state_->matrix.is_null()) return text + ", Matrix: null}";
  if (!isComputed()) return text + "}";
  return text + ", Rows: " + std::to_string(state_->report->rows) +
         ", Coarse space: " + state_->report->coarse + "}";
}

template <class RowMatrix>
void Preconditioner<RowMatrix>::describe(Teuchos::FancyOStream& out, Teuchos::EVerbosityLevel level) const {
  if (level == Teuchos::VERB_NONE || (!state_->matrix.is_null() && state_->matrix->getComm()->getRank() != 0))
    return;
  out << description() << '\n';
  const Teuchos::OSTab indent(out);
  if (isComputed()) out << *state_->report;
  out << "calls        initialize " << getNumInitialize() << " (" << getInitializeTime() << " s), compute "
      << getNumCompute() << " (" << getComputeTime() << " s), apply " << getNumApply() << " ("
      << getApplyTime() << " s)" << std::endl;
}

}  // namespace iSchur
