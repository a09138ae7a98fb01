// What a Preconditioner holds: the core, and the Tpetra objects that it stands for.
#pragma once

#include <utility>

#include "base/Devices.hpp"
#include "solver/Solver.hpp"
#include "tpetra/UserObjects.hpp"

namespace iSchur::Details {

template <class RowMatrix>
class Door {
 public:
  Teuchos::RCP<const RowMatrix> matrix;
  Solver solver;

  void setParameters(const Teuchos::ParameterList& list) {
    auto objects = objects_;
    objects.read(list);
    solver.setParameters(list);
    if (!(objects == objects_)) solver.noteNewData();
    objects_ = std::move(objects);
  }

  void forget() {
    solver.forget();
    reading_.reset();
    maps_.reset();
  }

  const RowMatrix& requireMatrix(const char* caller) const {
    if (matrix.is_null())
      throw Error(std::string("iSchur: ") + caller + " needs a matrix. Call setMatrix() first.");
    return *matrix;
  }

  void initialize() {
    requireMatrix("initialize()");
    forget();
    keep(read());
    solver.initialize(inputOf(*reading_));
  }

  void compute() {
    requireMatrix("compute()");
    solver.forgetValues();
    keep(read());
    solver.compute(inputOf(*reading_));
  }

  /// If the core refuses them, it goes on with the matrix of its last compute(), and so does this.
  void takeValues() {
    solver.requireComputed("solve()");
    Reading now = read();
    solver.takeValues(inputOf(now));
    keep(std::move(now));
  }

  /// For the vectors of a computed preconditioner.
  const VectorMaps<RowMatrix>& maps(const char* caller) const {
    solver.requireComputed(caller);
    return *maps_;
  }

  /// VectorMaps::apply(), with the vectors read in place where the work runs.
  template <class... Arguments>
  void apply(const char* caller, Arguments&&... arguments) const {
    const VectorMaps<RowMatrix>& sides = maps(caller);
    sides.apply(solver.device() == reading_->source.device ? solver.device() : nullptr, arguments...);
  }

  /// Collective.
  auto mapOf(CellSet set) const {
    using Map = typename TpetraRows<RowMatrix>::Map;
    using Id = typename Map::global_ordinal_type;
    const std::vector<Global> rows = solver.rowsIn(set);
    const std::vector<Id> ids(rows.begin(), rows.end());
    return Teuchos::rcp(new const Map(Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid(),
                                      Teuchos::ArrayView<const Id>(ids), matrix->getRowMap()->getIndexBase(),
                                      matrix->getComm()));
  }

 private:
  /// The matrix as it was at one call.
  struct Reading {
    Communicator comm;
    TpetraRows<RowMatrix> source;
    long long stamp;
    std::optional<VectorMaps<RowMatrix>> newMaps;
    Teuchos::RCP<const RowMatrix> kept;  // for want of a view
  };

  /// Collective. The device that may run the work, if Tpetra's data lie in its memory.
  static Device* findDevice(const Communicator& comm, Execution execution) {
    constexpr bool isOnDevice = TpetraRows<RowMatrix>::isOnDevice;
    if (execution != Execution::Device && !(execution == Execution::Auto && isOnDevice)) return nullptr;
    if (comm.any(gpu() == nullptr) && comm.any(!openGpu(comm.onMachine().rank()).empty())) return nullptr;
    return isOnDevice || gpu()->sharesHostMemory() ? gpu() : nullptr;
  }

  Reading read() {
    const bool sameRanks = reading_ && reading_->comm.matches(rawCommOf(*matrix));
    const Communicator comm = sameRanks ? reading_->comm : Communicator(rawCommOf(*matrix));
    const Options options = solver.options();
    const bool copies = options.copyMatrix == Switch::On;
    Device* const device = findDevice(comm, options.execution);
    Reading now{comm, readRows(comm, *matrix, copies, device, reading_ ? &reading_->source : nullptr),
                sameRanks ? reading_->stamp : 0, std::nullopt,
                device != nullptr && !copies ? matrix : Teuchos::null};
    if (sameRanks && !comm.any(!now.source.hasPatternOf(reading_->source))) return now;
    now.stamp = ++stamps_;
    now.newMaps.emplace(*matrix, now.source, now.source.distribution(comm));
    return now;
  }

  void keep(Reading now) {
    if (now.newMaps) maps_ = std::exchange(now.newMaps, std::nullopt);
    reading_ = std::move(now);
  }

  Input inputOf(const Reading& reading) const {
    Input input = reading.source.toInput(reading.comm);
    input.stamp = reading.stamp;
    input.data = [this] { return objects_.toData(maps_, matrix->getComm()); };
    return input;
  }

  UserObjects<RowMatrix> objects_;
  std::optional<Reading> reading_;
  std::optional<VectorMaps<RowMatrix>> maps_;
  long long stamps_ = 0;
};

template <class RowMatrix>
struct Access {
  static Door<RowMatrix>& door(const Preconditioner<RowMatrix>& M) { return *M.door_; }
};

}  // namespace iSchur::Details
