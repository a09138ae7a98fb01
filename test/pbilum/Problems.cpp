#include "Problems.hpp"

#include <cmath>
#include <random>

#include "krylov/Krylov.hpp"
#include "methods/pbilum/Pbilum.hpp"
#include "parameters/Table.hpp"
#include "support/Matrices.hpp"
#include "transform/matching/Matching.hpp"

namespace iSchur::Testing {

using namespace Details;

const Communicator& world() {
  static const Communicator comm(MPI_COMM_WORLD);
  return comm;
}

Whole grid(int n, double peclet, double shift) {
  Whole A(n * n);
  for (int i = 0; i < n * n; ++i) {
    A[i][i] = 4 + shift;
    for (const int step : {1, n}) {
      if (i / step % n > 0) A[i][i - step] = -1 - peclet;
      if (i / step % n < n - 1) A[i][i + step] = -1 + peclet;
    }
  }
  return A;
}

Whole stokes(int n) {
  const Whole laplacian = grid(n);
  const int cells = n * n;
  Whole A(3 * cells);
  for (int axis = 0; axis < 2; ++axis)
    for (int i = 0, step = axis == 0 ? 1 : n; i < cells; ++i) {
      const int face = axis * cells + i, pressure = 2 * cells + i;
      for (const auto& [j, value] : laplacian[i]) A[face][axis * cells + j] = n * value;
      A[face][pressure] = A[pressure][face] = -1;
      if (i / step % n < n - 1) A[face][pressure + step] = A[pressure + step][face] = 1;
    }
  return A;
}

Whole withShuffledRows(Whole A, unsigned seed) {
  std::shuffle(A.begin(), A.end(), std::mt19937(seed));
  return A;
}

Whole randomMatrix(int n, int perRow, unsigned seed) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> exponent(-3, 3);
  Whole A(n);
  for (int i = 0; i < n; ++i)
    for (int k = 0; k < perRow; ++k) {
      const int column = k == 0 ? i : static_cast<int>(random() % n);
      A[i][column] = (k % 2 == 0 ? 1 : -1) * std::pow(10, exponent(random));
    }
  return withShuffledRows(A, seed);
}

Matrix distribute(const Whole& A, int blockSize, const Communicator& comm) {
  const auto first = [&](int rank) { return A.size() / blockSize * rank / comm.size() * blockSize; };
  IO::SparseRows rows;
  for (std::size_t i = first(comm.rank()); i < first(comm.rank() + 1); ++i) {
    for (const auto& [column, value] : A[i]) {
      rows.columns.push_back(column);
      rows.values.push_back(value);
    }
    rows.offsets.push_back(rows.columns.size());
  }
  return toMatrix(comm, rows, blockSize);
}

void setValues(DistributedMatrix& target, const Whole& A) {
  target.local().values = distribute(A, target.blockSize())->local().values;
}

Options pbilumOptions(Preset preset) {
  Options options;
  options.method = MethodKind::Pbilum;
  options.preset = preset;
  applyPreset(options);
  return options;
}

MethodPtr computed(const Matrix& A, const Options& options) {
  const auto make = [options](const Transform& B) {
    return makePbilum(B.matrix(), options, B.carry({}).scales);
  };
  MethodPtr M =
      options.matching == Switch::Off ? makePbilum(A, options, nullptr) : makeMatched(A, options, make);
  M->compute();
  return M;
}

Vector wave(const DistributedMatrix& A, int seed) {
  Vector x(A.numRows());
  for (std::size_t i = 0; i < x.size(); ++i)
    x[i] = 0.5 + std::sin(seed * std::pow(A.cells().first() * A.blockSize() + i + 1, 1.3));
  return x;
}

Vector applied(const Method& M, const Vector& r, bool transposed) {
  Vector z(r.size(), NAN);
  M.applyAs(r.data(), z.data(), transposed);
  return z;
}

double distance(const Vector& found, const Vector& expected) {
  double size = 1e-300, difference = 0;
  for (const double value : expected) size = std::max(size, std::abs(value));
  size = world().max(size);
  for (std::size_t i = 0; i < found.size(); ++i)
    difference =
        std::max(difference, std::isnan(found[i] - expected[i]) ? size : std::abs(found[i] - expected[i]));
  return world().max(difference) / size;
}

double inverseError(const DistributedMatrix& A, const Method& M, bool transposed) {
  const Vector x = wave(A, 1);
  Vector b(x.size());
  transposed ? A.multiplyTranspose(x.data(), b.data()) : A.multiply(x.data(), b.data());
  return distance(applied(M, b, transposed), x);
}

SolveResult solve(const DistributedMatrix& A, const Method& M, const Vector& solution) {
  Vector x(A.numRows()), b(A.numRows());
  A.multiply(solution.data(), b.data());
  KrylovSolver solver({A.comm(), A.numRows(), [&](In v, Out y) { A.multiply(v, y); },
                       [&](In r, Out z) { M.apply(r, z); }, M.varies()});
  SolveOptions options;
  options.maxIterations = 500;
  return solver.solve(b.data(), x.data(), options);
}

Global storedEntries(const Method& M) {
  Tally tally;
  M.tally(tally);
  return world().sum(tally.storedEntries);
}

}  // namespace iSchur::Testing
