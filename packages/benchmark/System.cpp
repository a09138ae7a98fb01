#include <algorithm>
#include <cmath>

#include "benchmark/LoadPlaced.hpp"
#include "benchmark/Solver.hpp"
#include "benchmark/TpetraSystem.hpp"
#include "iSchur_Error.hpp"
#include "iSchur_Parameters.hpp"

namespace iSchur::Benchmark {
namespace {

/// The number of each local column of `A`, if the rows are counted rank after rank.
std::vector<double> numbersOfColumns(const CrsMatrix& A, const BlockRows& rows) {
  MultiVector owned(A.getDomainMap(), 1), columns(A.getColMap(), 1);
  {
    const auto numbers = owned.getDataNonConst(0);
    for (int row = 0; row < numbers.size(); ++row)
      numbers[row] = static_cast<double>(rows.cells.first() * rows.blockSize + row);
  }
  columns.doImport(owned, Tpetra::Import<>(A.getDomainMap(), A.getColMap()), Tpetra::INSERT);
  return localValues(columns);
}

BlockRows toBlockRows(const Communicator& comm, const CrsMatrix& A, int b) {
  const auto local = A.getLocalMatrixHost();
  const auto& starts = local.graph.row_map;
  BlockRows rows{Distribution(comm, local.numRows() / b), b};
  const std::vector<double> numbers = numbersOfColumns(A, rows);
  const auto columnAt = [&](std::size_t k) { return static_cast<Global>(numbers[local.graph.entries(k)]); };
  const auto cellAt = [&](std::size_t k) { return columnAt(k) / b; };
  rows.values.reserve(local.values.size());
  std::vector<Global> cells;
  for (int cell = 0; cell < rows.numCells(); ++cell) {
    cells.assign(1, rows.cells.first() + cell);
    for (std::size_t k = starts(cell * b); k < starts(cell * b + b); ++k) {
      const auto place = std::lower_bound(cells.begin(), cells.end(), cellAt(k));
      if (place == cells.end() || *place != cellAt(k)) cells.insert(place, cellAt(k));
    }
    rows.columns.insert(rows.columns.end(), cells.begin(), cells.end());
    rows.values.resize(rows.columns.size() * b * b);
    rows.stored.resize(rows.values.size());
    for (int r = 0; r < b; ++r)
      for (std::size_t k = starts(cell * b + r); k < starts(cell * b + r + 1); ++k) {
        const std::size_t entry =
            rows.offsets.back() + (std::lower_bound(cells.begin(), cells.end(), cellAt(k)) - cells.begin());
        const std::size_t place = (entry * b + r) * b + columnAt(k) % b;
        rows.values[place] = local.values(k);
        rows.stored[place] = true;
      }
    rows.offsets.push_back(rows.columns.size());
  }
  return rows;
}

/// A copy of `other` on the maps and the graph of `first`.
System::Assembled laidOutAs(const Communicator& comm, const Cli::System& first, const Cli::System& other) {
  if (other.A->getGlobalNumRows() != first.A->getGlobalNumRows() ||
      other.A->getGlobalNumEntries() != first.A->getGlobalNumEntries() || other.B->getNumVectors() != 1)
    throw Error("each later step must have the pattern of the first, and one right-hand side.");
  const Tpetra::Import<> import(other.A->getRowMap(), first.A->getRowMap());
  System::Assembled copy{Teuchos::rcp(new CrsMatrix(first.A->getCrsGraph())),
                         Teuchos::rcp(new MultiVector(first.B->getMap(), 1))};
  copy.matrix->doImport(*other.A, import, Tpetra::REPLACE);
  copy.matrix->fillComplete(first.A->getDomainMap(), first.A->getRangeMap());
  copy.rhs->doImport(*other.B, import, Tpetra::REPLACE);
  const double norm = other.A->getFrobeniusNorm();
  if (comm.any(std::abs(copy.matrix->getFrobeniusNorm() - norm) > 1e-9 * norm))
    throw Error("each later step must have the pattern of the first.");
  return copy;
}

}  // namespace

System::System(const Cli::Source& source, const Placement& placement, int pressureIndex,
               const std::vector<Cli::Source>& later)
    : comm_(MPI_COMM_WORLD),
      name_(source.isGenerated() ? source.matrix + " " + source.size : source.matrix),
      pressureIndex_(pressureIndex) {
  const Cli::System loaded = loadPlaced(source, placement);
  if (loaded.B->getNumVectors() != 1) throw Error("the benchmark takes one right-hand side.");
  if (pressureIndex >= loaded.blockSize)
    throw Error("the pressure index must be below the block size, " + std::to_string(loaded.blockSize) + ".");
  if (comm_.any(loaded.B->getLocalLength() == 0))
    throw Error("a rank would hold no rows, which not all peers can take. Use fewer ranks.");
  blockSize_ = loaded.blockSize;
  assembled_ = std::make_shared<Assembled>(Assembled{loaded.A, loaded.B});
  rhs_ = localValues(*loaded.B);
  kinds_ = loaded.rowKinds;
  rows_ = std::make_unique<BlockRows>(toBlockRows(comm_, *loaded.A, blockSize_));
  steps_.push_back(later.empty() ? assembled_
                                 : std::make_shared<Assembled>(laidOutAs(comm_, loaded, loaded)));
  for (const Cli::Source& step : later)
    steps_.push_back(std::make_shared<Assembled>(laidOutAs(comm_, loaded, Cli::load(step))));
}

void System::evenOutFields() {
  if (laterSteps() > 0 || !comm_.any(!kinds_.empty()))
    throw Error("--even-fields needs fields, and takes no later steps.");
  const auto map = assembled_->rhs->getMap();
  MultiVector x(map, 1), terms(map, 1);
  {
    const SolverPtr probe = makeIschur(*this, {1e-8}, {});
    probe->setUp();
    Deadline never(comm_, HUGE_VAL);
    probe->solve(never);
    const std::vector<double> solution = probe->solution();
    std::transform(solution.begin(), solution.end(), x.getDataNonConst(0).get(),
                   [](double value) { return std::abs(value); });
  }
  CrsMatrix magnitudes(*assembled_->matrix, Teuchos::Copy);
  {
    const auto values = magnitudes.getLocalMatrixHost().values;
    for (std::size_t k = 0; k < values.size(); ++k) values(k) = std::abs(values(k));
  }
  magnitudes.apply(x, terms);
  const std::vector<double> sizes = localValues(terms);
  double sums[mostFields][2] = {};  // of the rows, and of their squares
  for (std::size_t row = 0; row < sizes.size(); ++row)
    sums[kinds_[row]][0] += 1, sums[kinds_[row]][1] += sizes[row] * sizes[row];
  comm_.sumInPlace(&sums[0][0], 2 * mostFields);
  {
    const auto local = assembled_->matrix->getLocalMatrixHost();
    const auto b = assembled_->rhs->getDataNonConst(0);
    for (int row = 0; row < local.numRows(); ++row) {
      const double square = sums[kinds_[row]][1] / sums[kinds_[row]][0];
      const double scale = std::isnormal(square) ? std::ldexp(1.0, -std::ilogb(square) / 2) : 1;
      rhs_[row] = b[row] *= scale;
      for (auto k = local.graph.row_map(row); k < local.graph.row_map(row + 1); ++k) local.values(k) *= scale;
    }
  }
  rows_->values = toBlockRows(comm_, *assembled_->matrix, blockSize_).values;
}

void System::moveTo(int step) {
  if (std::exchange(step_, step) == step) return;
  const Assembled& wanted = *steps_.at(step);
  Kokkos::deep_copy(assembled_->matrix->getLocalMatrixHost().values,
                    wanted.matrix->getLocalMatrixHost().values);
  assembled_->rhs->assign(*wanted.rhs);
  rhs_ = localValues(*wanted.rhs);
  rows_->values = toBlockRows(comm_, *wanted.matrix, blockSize_).values;
}

int System::pressureIndex() const {
  if (pressureIndex_ < 0 && blockSize_ > 1) {
    const SolverPtr probe = makeIschur(*this, {}, {{"coarse", "multilevel"}});
    probe->setUp();
    pressureIndex_ = static_cast<int>(probe->report().at("pressure_index"));
  }
  return pressureIndex_ = std::max(pressureIndex_, 0);
}

double System::residual(const std::vector<double>& x) const {
  const MultiVector& b = *assembled_->rhs;
  MultiVector solution(b.getMap(), 1), r(b, Teuchos::Copy);
  std::copy(x.begin(), x.end(), solution.getDataNonConst(0).get());
  assembled_->matrix->apply(solution, r, Teuchos::NO_TRANS, -1, 1);
  double normR = 0, normB = 0;
  r.norm2(Teuchos::arrayView(&normR, 1));
  b.norm2(Teuchos::arrayView(&normB, 1));
  return normB > 0 ? normR / normB : normR;
}

}  // namespace iSchur::Benchmark
