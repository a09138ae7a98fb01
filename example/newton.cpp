// One time step of a small three-phase flood. The Jacobian's pattern is fixed, so initialize() runs once, and
// each Newton step costs only a compute() and a solve.
#include <Tpetra_Core.hpp>
#include <Tpetra_CrsMatrix.hpp>
#include <iSchur_Solve.hpp>
#include <iostream>

#include "gallery/Flood.hpp"

using Map = Tpetra::Map<>;
using Matrix = Tpetra::CrsMatrix<double>;
using Vector = Tpetra::Vector<double>;

// The first call makes the pattern; later ones only replace the values.
void assemble(const iSchur::Gallery::System& system, Matrix& J, Vector& b) {
  const bool first = !J.isFillComplete();
  if (!first) J.resumeFill();
  const auto& rows = system.matrix;
  for (std::size_t i = 0; i < rows.numRows(); ++i) {
    const std::vector<Map::global_ordinal_type> columns(rows.columns.data() + rows.offsets[i],
                                                        rows.columns.data() + rows.offsets[i + 1]);
    const double* values = rows.values.data() + rows.offsets[i];
    if (first) {
      J.insertGlobalValues(rows.firstRow + i, columns.size(), values, columns.data());
    } else {
      J.replaceGlobalValues(rows.firstRow + i, columns.size(), values, columns.data());
    }
    b.replaceLocalValue(i, system.rhs[i]);
  }
  J.fillComplete();
}

int main(int argc, char** argv) {
  const Tpetra::ScopeGuard tpetra(&argc, &argv);
  const auto comm = Tpetra::getDefaultComm();
  const iSchur::Gallery::Flood flood(iSchur::Gallery::Grid{{16, 16, 6}});
  const auto cells = flood.grid().share(comm->getRank(), comm->getSize());
  const std::size_t rows = flood.grid().cells() * flood.blockSize();
  const auto map = Teuchos::rcp(new Map(rows, (cells.last - cells.first) * flood.blockSize(), 0, comm));

  // For brevity every rank keeps the whole state.
  const auto previous = flood.start();
  std::vector<double> state(rows), change(rows);
  for (std::size_t row = 0; row < rows; ++row) state[row] = previous(row);
  Vector b(map), x(map), wholeX(Teuchos::rcp(new Map(rows, 0, comm, Tpetra::LocallyReplicated)));
  const Tpetra::Import<> gather(map, wholeX.getMap());

  const auto J = Teuchos::rcp(new Matrix(map, 64));
  iSchur::Preconditioner<Tpetra::RowMatrix<double>> M(J);
  M.setParameters(Teuchos::ParameterList().set("ischur: block size", flood.blockSize()));
  iSchur::SolveOptions options;
  options.tolerance = 1e-4;

  double start = 0;
  for (int step = 0; step < 20; ++step) {
    assemble(flood.linearize(
                 previous, [&](long long row) { return state[row]; }, flood.usualStep, cells),
             *J, b);
    const double residual = b.norm2();
    if (step == 0) {
      start = residual;
      M.initialize();
    }
    if (residual < 1e-6 * start) return M.getNumInitialize() == 1 ? 0 : 1;

    M.compute();
    const iSchur::SolveResult result = iSchur::solve(M, x, b, options);
    if (comm->getRank() == 0) {
      std::cout << "step " << step << ": residual " << residual << ", " << result.iterations
                << " iterations\n";
    }
    if (!result.converged) break;

    wholeX.doImport(x, gather, Tpetra::INSERT);
    wholeX.get1dCopy(Teuchos::arrayViewFromVector(change));
    flood.update(state, change);
  }
  return 1;
}
