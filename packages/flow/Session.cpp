#include "flow/Session.hpp"

#include <cmath>
#include <numeric>
#include <sstream>

#include "base/Runtime.hpp"
#include "flow/Settings.hpp"
#include "flow/Wells.hpp"
#include "matrix/Sorted.hpp"
#include "solver/ArrayMatrix.hpp"
#include "solver/Solver.hpp"

namespace iSchur::Flow {
namespace {

using Details::ArrayMatrix;
using Details::Communicator;
using Details::Global;

/// The cells of other ranks that follow the owned ones in Flow's vectors.
class OverlapCells {
 public:
  OverlapCells(const System& system, const BlockRows& A, const Communicator& comm)
      : blockSize_(A.blockSize), owned_(A.numCells()) {
    const Details::Distribution cells(comm, A.numCells());
    std::vector<double> numbers(A.numColumns, -1);
    std::iota(numbers.begin(), numbers.begin() + A.numCells(), static_cast<double>(cells.first()));
    system.copyToOverlap(numbers);
    numbers_.assign(numbers.begin() + A.numCells(), numbers.end());
    comm.agree([&] {
      if (std::count(numbers_.begin(), numbers_.end(), -1) > 0) throw Error("iSchur: a cell has no owner.");
    });
    std::vector<Global> ascending = numbers_;
    Details::sortUnique(ascending);
    for (const Global number : numbers_) places_.push_back(Details::positionIn(ascending, number));
    plan_ = Details::Plan(cells, ascending, A.blockSize);
    fetched_.resize(ascending.size() * blockSize_);
  }

  const std::vector<Global>& numbers() const { return numbers_; }

  void fill(double* vector) {
    plan_.fetch(vector, fetched_.data());
    for (std::size_t i = 0; i < places_.size(); ++i)
      std::copy_n(fetched_.data() + places_[i] * blockSize_, blockSize_, vector + (owned_ + i) * blockSize_);
  }

 private:
  std::size_t blockSize_, owned_;
  std::vector<Global> numbers_;
  std::vector<std::size_t> places_;
  Details::Plan plan_;
  std::vector<double> fetched_;
};

std::string summarize(const Report& report) {
  std::ostringstream line;
  line << "iSchur " ISCHUR_VERSION " is the preconditioner, on blocks of " << report.blockSize << ":";
  const char* separator = " ";
  for (const Choice& choice : report.choices)
    line << std::exchange(separator, ", ") << choice.key.substr(choice.key.find(' ') + 1) << " = "
         << choice.value;
  return line.str();
}

}  // namespace

struct Session::State {
  State(std::unique_ptr<System> given, const std::string& json)
      : system(std::move(given)),
        settings(json),
        comm(system->comm()),
        A(system->rows()),
        overlap(*system, A, comm) {
    // Flow's blocks are its cells, and it knows which unknown is the pressure.
    solver.setParameter("regroup", "off");
    solver.setParameter("pressure index", std::to_string(system->pressureIndex()));
    for (const auto& [key, value] : settings.parameters) solver.setParameter(key, value);
    if (system->keepsWellsApart() && settings.probeWells) withWells.emplace(A, *system, comm);
  }

  ArrayMatrix arraysOf(const BlockRows& rows) const {
    return {comm,
            {{rows.offsets.begin(), rows.offsets.end()},
             {rows.columns.begin(), rows.columns.end()},
             overlap.numbers()},
            rows.blockSize};
  }

  /// Collective. The matrix that M is built on.
  Details::Input takeValues() {
    const bool hasGrown = withWells && withWells->update(*system);
    const BlockRows& rows = withWells ? withWells->rows() : A;
    if (hasGrown || !arrays) arrays = arraysOf(rows);
    Details::Input input = arrays->withValues(rows.values);
    if (settings.trueImpes)
      input.data = [this] {
        Details::UserData data;
        data.weights = [this] { return system->trueImpesWeights(); };
        return data;
      };
    return input;
  }

  /// y = (A + W) x.
  void multiply(const double* x, double* y) {
    if (!withWells) {
      solver.multiply(x, y);
      return addWellsEverywhere(*system, A, x, y);
    }
    if (!plain) {
      Details::Recipe recipe{Details::Options()};
      plain = Details::viewCells(arraysOf(A).withValues(A.values), recipe);
    }
    plain->matrix()->multiply(x, y);
    withWells->addWells(*system, x, y);
  }

  std::unique_ptr<System> system;
  Settings settings;
  Communicator comm;
  BlockRows A;
  OverlapCells overlap;
  std::optional<MatrixWithWells> withWells;
  std::optional<ArrayMatrix> arrays;
  std::optional<Details::CellView> plain;  // A alone, where M is built on another matrix
  std::optional<Details::Input> first;     // the constructor's values, until update() has used them
  Details::Solver solver;
  std::string summary;
};

Session::Session(std::unique_ptr<System> system, const std::string& json) {
  Details::startKokkos();
  try {
    state_ = std::make_unique<State>(std::move(system), json);
    state_->solver.initialize(state_->first.emplace(state_->takeValues()));
  } catch (const Error& error) {
    throw std::invalid_argument(error.what());
  }
}

Session::~Session() = default;

void Session::follow(std::unique_ptr<System> system) { state_->system = std::move(system); }

void Session::update() {
  State& state = *state_;
  try {
    const std::optional<Details::Input> first = std::exchange(state.first, std::nullopt);
    state.solver.compute(first ? *first : state.takeValues());
  } catch (const Error& error) {
    state.system->warn(error.what());
    throw Failure(error.what());
  }
  if (!state.summary.empty() && !state.settings.verbose) return;
  const Report& report = state.solver.report();
  const std::string summary = summarize(report);
  if (summary == state.summary) return;
  state.summary = summary;
  state.system->inform(state.summary + (state.settings.verbose ? "\n" + explainChoices(report) : ""));
}

void Session::apply(const double* r, double* z) {
  state_->solver.apply(r, z);
  state_->overlap.fill(z);
}

void Session::check(const Goal& goal) const {
  if (!(goal.reduction > 0) || goal.iterations < 1 || goal.restart < 1)
    throw std::invalid_argument("iSchur: \"tol\", \"maxiter\" and \"restart\" must be above 0.");
}

Session::Outcome Session::solve(const double* b, double* x, const Goal& goal) {
  State& state = *state_;
  SolveOptions options;
  options.tolerance = goal.reduction;
  options.restart = goal.restart;
  // Flow's limit counts steps of BiCGStab, each of which applies M twice.
  options.maxIterations = 2 * std::min(goal.iterations, std::numeric_limits<int>::max() / 2);
  Details::LinearMap matrix;
  if (state.system->keepsWellsApart()) matrix = [&](const double* v, double* y) { state.multiply(v, y); };
  SolveResult result;
  try {
    result = state.solver.solve(b, x, options, matrix);
  } catch (const Error& error) {
    throw Failure(error.what());
  }
  state.overlap.fill(x);
  if (goal.verbosity > 0)
    state.system->inform("iSchur: residual " + Details::figure(result.residual) + " after " +
                         std::to_string(result.iterations) + " iterations. " + result.reason);
  return {result.converged, result.iterations, result.residual};
}

}  // namespace iSchur::Flow
