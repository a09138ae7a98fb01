// The public templates, compiled once for Tpetra's types. They share a file because Tpetra's headers take
// longer to compile than they do.
#include "iSchur_Partition.hpp"
#include "iSchur_Solve.hpp"
#include "tpetra/PreconditionerMembers.hpp"

namespace iSchur {

template <class RowMatrix>
SolveResult solve(const Preconditioner<RowMatrix>& M, typename Preconditioner<RowMatrix>::multivector_type& X,
                  const typename Preconditioner<RowMatrix>::multivector_type& B,
                  const SolveOptions& options) {
  auto& state = Details::Access<RowMatrix>::state(M);
  const Details::Engine& engine = state.requireComputed("solve()");
  state.refreshMatrix("solve()");
  const Details::MatrixPtr A = state.binding->cells.matrix();
  if (!state.krylov || state.krylovIsFlexible != engine.varies()) {
    state.krylovIsFlexible = engine.varies();
    state.krylov.emplace(
        Details::KrylovSystem{A->comm(), A->numRows(), [A](const double* x, double* y) { A->multiply(x, y); },
                              [&state](const double* r, double* z) {
                                state.applying.measure([&] { state.engine->apply(r, z, false); });
                              },
                              engine.varies()});
  }
  const bool deflated = engine.options().combine == Details::Combine::Deflated;
  SolveResult worst;
  worst.converged = true;
  state.binding->apply(true, B, X, 1, 0, [&](const double* b, double* x) {
    if (deflated) engine.startingGuess(b, x);
    const SolveResult result = state.krylov->solve(b, x, options, deflated);
    worst.iterations = std::max(worst.iterations, result.iterations);
    worst.converged = worst.converged && result.converged;
    if (result.residual < worst.residual) return;
    worst.residual = result.residual;
    worst.reason = result.reason;
  });
  return worst;
}

template <class Scalar, class LO, class GO, class Node>
int findBlockSize(const Tpetra::RowMatrix<Scalar, LO, GO, Node>& A) {
  const Details::Communicator comm = Details::communicatorOf(A);
  const auto source = Details::readRows(comm, A);
  return Details::detectBlockSize(source.rows, source.number(comm));
}

template <class Scalar, class LO, class GO, class Node>
Teuchos::Array<int> partition(const Tpetra::RowMatrix<Scalar, LO, GO, Node>& A, int parts, int blockSize) {
  if (parts < 1 || blockSize < 0)
    throw Error("iSchur: partition() needs at least one part, and a block size of 0 or more.");
  const Details::Communicator comm = Details::communicatorOf(A);
  const auto source = Details::readRows(comm, A);
  Details::CellView cells(source.rows, source.number(comm), blockSize);
  cells.refresh(source.rows);
  return Details::cutWhole(*cells.matrix(), parts, true);
}

// NOLINTBEGIN(bugprone-macro-parentheses): a type cannot stand in parentheses
#define ISCHUR_INSTANTIATE(LO, GO, NODE)                                                             \
  template class Preconditioner<Tpetra::RowMatrix<double, LO, GO, NODE>>;                            \
  template SolveResult solve(const Preconditioner<Tpetra::RowMatrix<double, LO, GO, NODE>>&,         \
                             Tpetra::MultiVector<double, LO, GO, NODE>&,                             \
                             const Tpetra::MultiVector<double, LO, GO, NODE>&, const SolveOptions&); \
  template int findBlockSize(const Tpetra::RowMatrix<double, LO, GO, NODE>&);                        \
  template Teuchos::Array<int> partition(const Tpetra::RowMatrix<double, LO, GO, NODE>&, int, int);
// NOLINTEND(bugprone-macro-parentheses)

ISCHUR_FOR_TPETRA_TYPES(ISCHUR_INSTANTIATE)

}  // namespace iSchur
