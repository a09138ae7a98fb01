#include "solver/Solver.hpp"

#include "kernels/Scattered.hpp"
#include "parameters/Table.hpp"
#include "policy/Execution.hpp"
#include "policy/StatedFields.hpp"

namespace iSchur::Details {
namespace {

const std::string initializeName = "iSchur::initialize", computeName = "iSchur::compute",
                  applyName = "iSchur::apply";

/// Of a sample of this rank's values.
double checksum(const DistributedMatrix& matrix) {
  const Kernels::BlockMatrix& A = matrix.sampled(Kernels::glance);
  double sum = 0, place = 0;
  for (const Index cell : Kernels::Scattered(A.numRows(), Kernels::glance))
    for (const double value : A.row(cell)) sum += std::abs(value) * ++place;
  return sum;
}

}  // namespace

void Solver::setParameters(const Teuchos::ParameterList& list) {
  GivenValues given = given_;
  readValues(list, given);
  take(std::move(given));
}

void Solver::setParameter(const std::string& key, const std::string& value) {
  GivenValues given = given_;
  readValue(key, value, given);
  take(std::move(given));
}

void Solver::take(GivenValues given) {
  if (!(toOptions(given) == options())) mustInitialize_ = true;
  given_ = std::move(given);
}

void Solver::forget() {
  solve_.reset();
  balanced_.reset();
  fields_ = equations_ = {};
  report_.reset();
  M_.reset();
  cells_.reset();
  device_ = nullptr;
  isSpoilt_ = false;
}

void Solver::onDevice(const Communicator& comm, const std::function<void()>& step) const {
  const auto check = [&] {
    try {
      if (device_ != nullptr) checkDevice(comm, *device_);
    } catch (const DeviceError&) {
      mustInitialize_ = isSpoilt_ = true;
      throw;
    }
  };
  try {
    step();
  } catch (const Error&) {  // which may only follow from that
    check();
    throw;
  }
  check();
}

Input Solver::reachable(Input input) const {
  Device* const holder = input.rows.values.device();
  if (holder == nullptr) return input;
  const Execution wanted = options().execution;
  if (wanted == Execution::Auto ? deviceFailure_.empty() : deviceOf(wanted) == holder) return input;
  input.rows = input.rows.onHost();
  checkDevice(input.comm, *holder);
  return input;
}

void Solver::onDeviceOrHost(const Input& input, const std::function<void(const Input&)>& step) {
  try {
    onDevice(input.comm, [&] { step(reachable(input)); });
  } catch (const DeviceError& error) {
    forget();
    if (options().execution != Execution::Auto) throw;
    deviceFailure_ = error.what();
    step(reachable(input));
  }
}

void Solver::initialize(const Input& input) {
  const Kernels::Pool::Hold hold(Kernels::pool());
  deviceFailure_.clear();
  onDeviceOrHost(input, [&](const Input& present) { build(present); });
}

void Solver::build(const Input& input) {
  forget();
  initializing_.measure(initializeName, [&] {
    input.comm.guard([&] {
      Recipe start(options());
      requireSameOnAllRanks(input.comm, start.given());
      chooseExecution(start, input.comm, input.device, deviceFailure_);
      device_ = deviceOf(start.options().execution);
      data_ = input.data ? input.data() : UserData();
      cells_ = viewCells(input, start, data_);
      startSaving(start.given());
      takeFieldStatements(*cells_->matrix(), start.given(), data_);
      stamp_ = input.stamp;
      run_ = cells_->matrix()->blockSize();
      M_.emplace(std::move(start), data_, cellsOf(input));
      arrangedFor_ = checksum(*cells_->matrix());
      mustInitialize_ = false;
    });
  });
}

Automatic::CellFinder Solver::cellsOf(const Input& input) {
  return [this, &input](Recipe& recipe) {
    if (cells_->matrix()->blockSize() != run_) cells_ = viewInRuns(input, run_);
    return regroup(input, *cells_, recipe, data_);
  };
}

bool Solver::follow(const Input& input) {
  const Communicator& comm = input.comm;
  if (!cells_->matrix()->comm().matches(comm.raw())) return false;
  if (!comm.any(input.stamp != stamp_)) return true;
  const int run = cells_->matrix()->blockSize(), stored = input.rows.entryBlockSize;
  if (comm.any(stored > 0 ? stored != run : input.rows.numRows != cells_->matrix()->numRows())) return false;
  CellView fresh = viewInRuns(input, run);
  if (comm.any(!cells_->hasSameBlocks(fresh))) return false;
  cells_->follow(std::move(fresh));
  stamp_ = input.stamp;
  return true;
}

void Solver::compute(const Input& given) {
  const Kernels::Pool::Hold hold(Kernels::pool());
  forgetValues();
  saving_.applies = 0, saving_.isDone = false;
  const auto step = [&](const Input& input) {
    if (!isInitialized() || input.comm.any(mustInitialize_) || !follow(input)) build(input);
    computing_.measure(computeName, [&] {
      cells_->refresh(input.rows);
      const std::optional<double> arrangedFor = std::exchange(arrangedFor_, std::nullopt);
      const bool fits = arrangedFor && !input.comm.any(arrangedFor != checksum(*cells_->matrix()));
      update(fits ? nullptr : cellsOf(input));
    });
  };
  given.comm.guard([&] { onDeviceOrHost(given, step); });
}

void Solver::update(const Automatic::CellFinder& findCells) {
  const Kernels::ValueSurvey survey = cells_->checkValues(device_);
  M_->compute(cells_->matrix()->comm().max(survey.largest), findCells);
  computedFor_ = checksum(*cells_->matrix());
  zeroDiagonals_ = M_->arrangement()->isRegrouped() ? 0 : survey.zeroDiagonals;
  // Each place in a cell is a field. A reservoir in its own cells has no others, whatever its values.
  const bool arePlaces = M_->isReservoir() && !M_->arrangement()->isRegrouped();
  if (!std::exchange(areFieldsPlaces_, arePlaces) || !arePlaces) fields_ = equations_ = {};
  writeReport();
}

void Solver::writeReport() {
  Report report = M_->report();
  Global sums[] = {static_cast<Global>(cells_->matrix()->numRows()),
                   static_cast<Global>(cells_->userEntries()), static_cast<Global>(cells_->bytes()),
                   zeroDiagonals_};
  cells_->matrix()->comm().sumInPlace(sums, 4);
  report.rows = sums[0];
  report.entries = sums[1];
  report.bytes += sums[2];
  report.zeroDiagonals = sums[3];
  if (!deviceFailure_.empty())
    report.notes.push_back("The work runs on the host, after this: " + deviceFailure_);
  if (std::string preset = describePreset(given_); !preset.empty()) report.notes.push_back(std::move(preset));
  report_ = std::move(report);
}

bool Solver::hasNewerValues() const {
  return cells_->matrix()->comm().any(checksum(*cells_->matrix()) != computedFor_);
}

void Solver::takeValues(const Input& given) {
  requireComputed("solve()");
  given.comm.guard([&] {
    const Input input = reachable(given);
    if (!follow(input))
      throw Error("iSchur: the matrix's pattern has changed, so solve() needs a compute() first.");
    cells_->refresh(input.rows);
  });
}

void Solver::apply(In r, Out z, bool transposed, bool continues) const {
  requireComputed("apply()");
  if (transposed) requireTranspose();
  if (saving_.iterations > 0 && !continues) countApply(r, transposed);
  const auto step = [&] { M_->run(r, z, transposed, !continues); };
  applying_.measure(
      applyName, [&] { onDevice(cells_->matrix()->comm(), std::ref(step)); }, continues);
}

void Solver::applyInSolve(In r, Out z, bool transposed) const {
  applying_.measure(applyName, [&] { M_->run(r, z, transposed, false); });
}

void Solver::startingGuess(In r, Out z) const {
  requireComputed("computeStartingGuess()");
  onDevice(cells_->matrix()->comm(), [&] { M_->startingGuess(r, z, false); });
}

void Solver::multiply(In x, Out y, bool transposed) const {
  requireComputed("a product with the matrix");
  const DistributedMatrix& A = *cells_->matrix();
  const auto step = [&] { transposed ? A.multiplyTranspose(x, y) : A.multiply(x, y); };
  onDevice(A.comm(), std::ref(step));
}

void Solver::requireInitialized(const char* caller) const {
  if (!isInitialized())
    throw Error(std::string("iSchur: ") + caller + " needs a successful initialize() first.");
}

void Solver::requireComputed(const char* caller) const {
  if (!isComputed()) throw Error(std::string("iSchur: ") + caller + " needs a successful compute() first.");
}

void Solver::requireTranspose() const {
  if (!hasTranspose())
    throw Error(
        "iSchur: " + report().method +
        " has no transpose apply with these settings: an inner iteration or your coarse solver lacks one.");
}

bool Solver::varies() const {
  requireComputed("isVariable()");
  return M_->varies();
}

const Report& Solver::report() const {
  requireComputed("getReport()");
  return *report_;
}

std::vector<int> Solver::partition() const {
  requireInitialized("getPartition()");
  const Arrangement& cells = *M_->arrangement();
  return everyNth(cells.partition(), run_ / (cells.isRegrouped() ? 1 : cells_->matrix()->blockSize()));
}

std::vector<Global> Solver::rowsIn(CellSet set) const {
  requireInitialized("a map of interior or interface rows");
  return cells_->userIdsOf(M_->arrangement()->cellsIn(set, options().liftHubs));
}

}  // namespace iSchur::Details
