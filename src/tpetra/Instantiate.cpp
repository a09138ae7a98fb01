// The public templates, compiled once for Tpetra's types. They share a file because Tpetra's headers take
// longer to compile than they do.
#include "iSchur_Partition.hpp"
#include "iSchur_Solve.hpp"
#include "tpetra/PreconditionerMembers.hpp"

namespace iSchur {
namespace {

/// Calls use(Input) for the matrix.
template <class RowMatrix, class Use>
auto withInputOf(const RowMatrix& A, const Use& use) {
  const Details::Communicator comm(Details::rawCommOf(A));
  const auto source = Details::readRows(comm, A, false);
  source.distribution(comm);
  return use(source.toInput(comm));
}

template <class RowMatrix>
Details::Cut cut(const RowMatrix& A, int parts, const Teuchos::ParameterList& parameters, bool runStays) {
  if (parts < 1) throw Error("iSchur: a partition needs at least one part.");
  Details::GivenValues given;
  Details::readValues(parameters, given);
  return withInputOf(A, [&](const auto& input) {
    return Details::cutIntoParts(input, Details::toOptions(given), parts, runStays);
  });
}

}  // namespace

template <class RowMatrix>
SolveResult solve(const Preconditioner<RowMatrix>& M, typename Preconditioner<RowMatrix>::multivector_type& X,
                  const typename Preconditioner<RowMatrix>::multivector_type& B,
                  const SolveOptions& options) {
  auto& door = Details::Access<RowMatrix>::door(M);
  door.takeValues();
  const auto& maps = door.maps("solve()");
  const Details::Vectors guesses =
      options.useInitialGuess ? maps.domain.read(X, "the starting vector") : Details::Vectors();
  auto guess = guesses.begin();
  SolveResult worst;
  worst.converged = true;
  maps.apply(nullptr, true, B, X, 1, 0, [&](const double* b, double* x) {
    if (guess != guesses.end()) {
      std::copy(guess->begin(), guess->end(), x);
      ++guess;
    }
    const SolveResult result = door.solver.solve(b, x, options);
    if (worst.history.empty() || std::pair(!result.converged, result.iterations) >
                                     std::pair(!worst.converged, static_cast<int>(worst.history.size()) - 1))
      worst.history = result.history, worst.equations = result.equations;
    worst.iterations = std::max(worst.iterations, result.iterations);
    worst.residual = std::max(worst.residual, result.residual);
    worst.rowError = std::max(worst.rowError, result.rowError);
    worst.fieldError = std::max(worst.fieldError, result.fieldError);
    if (!result.note.empty()) worst.note = result.note;
    if (result.converged || !(worst.converged || worst.isAtRounding)) return;
    worst.converged = false;
    worst.isAtRounding = result.isAtRounding;
    worst.reason = result.reason;
  });
  return worst;
}

template <class Scalar, class LO, class GO, class Node>
int findBlockSize(const Tpetra::RowMatrix<Scalar, LO, GO, Node>& A) {
  Details::Recipe recipe({});
  return withInputOf(
      A, [&](const auto& input) { return Details::viewCells(input, recipe).matrix()->blockSize(); });
}

template <class Scalar, class LO, class GO, class Node>
Teuchos::Array<int> partition(const Tpetra::RowMatrix<Scalar, LO, GO, Node>& A, int parts,
                              const Teuchos::ParameterList& parameters) {
  return cut(A, parts, parameters, true).parts;
}

template <class Scalar, class LO, class GO, class Node>
Parts findParts(const Tpetra::RowMatrix<Scalar, LO, GO, Node>& A, int parts,
                const Teuchos::ParameterList& parameters) {
  const Details::Cut found = cut(A, parts, parameters, false);
  return {found.run, found.parts, found.rowCells};
}

// NOLINTBEGIN(bugprone-macro-parentheses): a type cannot stand in parentheses
#define ISCHUR_INSTANTIATE(LO, GO, NODE)                                                             \
  template class Preconditioner<Tpetra::RowMatrix<double, LO, GO, NODE>>;                            \
  template SolveResult solve(const Preconditioner<Tpetra::RowMatrix<double, LO, GO, NODE>>&,         \
                             Tpetra::MultiVector<double, LO, GO, NODE>&,                             \
                             const Tpetra::MultiVector<double, LO, GO, NODE>&, const SolveOptions&); \
  template Teuchos::Array<int> partition(const Tpetra::RowMatrix<double, LO, GO, NODE>&, int,        \
                                         const Teuchos::ParameterList&);                             \
  template Parts findParts(const Tpetra::RowMatrix<double, LO, GO, NODE>&, int,                      \
                           const Teuchos::ParameterList&);                                           \
  template int findBlockSize(const Tpetra::RowMatrix<double, LO, GO, NODE>&);
// NOLINTEND(bugprone-macro-parentheses)

ISCHUR_FOR_TPETRA_TYPES(ISCHUR_INSTANTIATE)

}  // namespace iSchur
