// The lifecycle of a Preconditioner, which all methods share.
#pragma once

#include <chrono>

#include "engine/Engine.hpp"
#include "krylov/Krylov.hpp"
#include "parameters/Parse.hpp"
#include "tpetra/UserObjects.hpp"

namespace iSchur {
namespace Details {

/// The calls of one step that succeeded, and their time.
struct Meter {
  int calls = 0;
  double seconds = 0;

  template <class Step>
  void measure(const Step& step) {
    const auto start = std::chrono::steady_clock::now();
    step();
    seconds += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    ++calls;
  }
};

}  // namespace Details

template <class RowMatrix>
struct Preconditioner<RowMatrix>::State {
  using Binding = Details::Binding<RowMatrix>;
  using Rows = Details::TpetraRows<RowMatrix>;

  Teuchos::RCP<const RowMatrix> matrix;
  Details::GivenValues given;
  Details::UserObjects<RowMatrix> objects;
  bool parametersChanged = false;

  std::optional<Binding> binding;
  std::optional<Details::Engine> engine;  ///< there once initialized
  std::shared_ptr<std::vector<double>> weights;
  std::optional<Report> report;  ///< there once computed
  std::optional<Details::KrylovSolver> krylov;
  bool krylovIsFlexible = false;
  Details::Meter initializing, computing, applying;

  void forget() {
    krylov.reset();
    report.reset();
    engine.reset();
    binding.reset();
  }

  const RowMatrix& requireMatrix(const char* caller) const {
    if (matrix.is_null())
      throw Error(std::string("iSchur: ") + caller + " needs a matrix. Call setMatrix() first.");
    return *matrix;
  }

  const Details::Engine& requireInitialized(const char* caller) const {
    if (!engine) throw Error(std::string("iSchur: ") + caller + " needs a successful initialize() first.");
    return *engine;
  }

  const Details::Engine& requireComputed(const char* caller) const {
    if (!report) throw Error(std::string("iSchur: ") + caller + " needs a successful compute() first.");
    return *engine;
  }

  void initialize() {
    const RowMatrix& A = requireMatrix("initialize()");
    initializing.measure([&] {
      forget();
      const Details::Communicator comm = Details::communicatorOf(A);
      const Details::Options options = Details::toOptions(given);
      Details::requireSameOnAllRanks(comm, options);
      binding.emplace(comm, A, Details::readRows(comm, A), options.blockSize);
      const Details::UserData data = objects.toData(*binding, A.getComm());
      // The cut reads the values.
      if (options.weightedCut) binding->cells.refresh(binding->source.rows);
      weights = data.weights;
      engine.emplace(binding->cells.matrix(), options, data);
      parametersChanged = false;
    });
  }

  void compute() {
    const RowMatrix& A = requireMatrix("compute()");
    report.reset();
    if (!engine || binding->comm().any(parametersChanged) || !followMatrix(A)) initialize();
    computing.measure([&] {
      Details::CellView& cells = binding->cells;
      cells.refresh(binding->source.rows);
      const Details::Index zeroDiagonals = cells.checkValues(binding->numbering.userId);
      if (weights) *weights = objects.readWeights(*binding);
      engine->compute();
      report = engine->report(cells.userEntries(), cells.bytes(), zeroDiagonals);
    });
  }

  /// Takes the matrix's current values for products, and leaves the preconditioner as it was computed.
  void refreshMatrix(const char* caller) {
    if (!followMatrix(*matrix))
      throw Error(std::string("iSchur: the matrix's pattern has changed, so ") + caller +
                  " needs a compute() first.");
    binding->cells.refresh(binding->source.rows);
  }

  /// Binds the matrix as it is now. False if the symbolic work no longer fits.
  bool followMatrix(const RowMatrix& A) {
    const Details::Communicator comm = binding->comm();
    if (!comm.matches(Teuchos::getRawMpiComm(*A.getComm()))) return false;
    Rows now = Details::readRows(comm, A);
    if (!comm.any(!now.hasMapsOf(binding->source) || !binding->cells.sharesPattern(now.rows))) {
      binding->source = std::move(now);
      return true;
    }
    Binding fresh(comm, A, std::move(now), engine->options().blockSize);
    if (comm.any(!binding->cells.hasSameBlocks(fresh.cells))) return false;
    binding->cells.follow(fresh.cells);
    fresh.cells = binding->cells;
    binding = std::move(fresh);
    return true;
  }

  /// The rows of some global cells, by the user's ids. Collective.
  Teuchos::RCP<const map_type> mapOf(std::vector<Details::Global> cells) const {
    const Details::DistributedMatrix& A = *binding->cells.matrix();
    const std::size_t b = A.blockSize();
    std::sort(cells.begin(), cells.end());
    const Details::Plan plan(A.cells(), cells, 0);
    std::vector<global_ordinal_type> ids(cells.size() * b);
    for (std::size_t k = 0; k < b; ++k) {
      const auto rows =
          plan.fetchEachOf([&](std::size_t cell) { return binding->numbering.userId(cell * b + k); });
      for (std::size_t i = 0; i < rows.size(); ++i)
        ids[i * b + k] = static_cast<global_ordinal_type>(rows[i]);
    }
    return Teuchos::rcp(new map_type(Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid(),
                                     Teuchos::ArrayView<const global_ordinal_type>(ids),
                                     matrix->getRowMap()->getIndexBase(), matrix->getComm()));
  }
};

template <class RowMatrix>
struct Details::Access {
  static auto& state(const Preconditioner<RowMatrix>& M) { return *M.state_; }
};

}  // namespace iSchur
