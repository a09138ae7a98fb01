#include "flow/Session.hpp"

#include <climits>
#include <cmath>
#include <mutex>
#include <sstream>

#include "base/Messages.hpp"
#include "base/Runtime.hpp"
#include "flow/Circumstances.hpp"
#include "flow/Settings.hpp"
#include "flow/Tightening.hpp"
#include "flow/Weights.hpp"
#include "flow/Wells.hpp"
#include "matrix/Sorted.hpp"
#include "parallel/Cores.hpp"
#include "report/Residuals.hpp"
#include "solver/ArrayMatrix.hpp"
#include "solver/Solver.hpp"

namespace iSchur::Details::Flow {
namespace {

/// The cells of other ranks that follow the owned ones in Flow's vectors.
class OverlapCells {
 public:
  OverlapCells(const System& system, const BlockRows& A, const Communicator& comm)
      : blockSize_(A.blockSize), owned_(A.numCells()) {
    const Distribution cells(comm, A.numCells());
    std::vector<double> numbers(A.numColumns, -1);
    for (int cell = 0; cell < A.numCells(); ++cell)
      numbers[A.placeOf(cell)] = static_cast<double>(cells.first() + cell);
    system.copyToOverlap(numbers);
    for (int cell = A.numCells(); cell < A.numColumns; ++cell)
      numbers_.push_back(static_cast<Global>(numbers[A.placeOf(cell)]));
    comm.agree([&] {
      if (std::count(numbers_.begin(), numbers_.end(), -1) > 0) throw Error("iSchur: a cell has no owner.");
    });
    std::vector<Global> ascending = numbers_;
    sortUnique(ascending);
    for (const Global number : numbers_) places_.push_back(positionIn(ascending, number));
    plan_ = Plan(cells, ascending, A.blockSize);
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
  Plan plan_;
  std::vector<double> fetched_;
};

Input withValues(const ArrayMatrix& pattern, const BlockRows& rows) {
  return rows.isInOnePiece && !rows.values.empty() ? pattern.withValues(rows.values.front())
                                                   : pattern.withRows(rows.values.data());
}

/// Flow takes two threads unless it is told, even where its ranks have a core each. Its first solver is that
/// of the whole system, and so knows all ranks.
void takeFlowsThreads(const Communicator& comm) {
  static std::once_flag once;
  std::call_once(once, [&] {
    const int cores = shareOfCores(comm);
    // Under OMP_PROC_BIND this thread sees only its own place, and the user has seen to the cores.
    const bool isPlaced = std::getenv("OMP_PROC_BIND") != nullptr || std::getenv("OMP_PLACES") != nullptr;
    Kernels::useThreads(std::min(Kernels::threadsOfOpenMp(), isPlaced ? INT_MAX : cores));
  });
}

std::string summarize(const Report& report) {
  std::ostringstream line;
  line << "iSchur " ISCHUR_VERSION " is the preconditioner, on blocks of " << report.blockSize << " with "
       << report.threads << (report.threads == 1 ? " thread" : " threads");
  if (Kernels::concurrency() < Kernels::threadsOfOpenMp()) line << " (a rank has no more cores)";
  line << ":";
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
        overlap(*system, A, comm),
        weights(comm, !settings.mayBeTrueImpes) {
    takeFlowsThreads(comm);
    // Flow's blocks are its cells, and it knows which unknown is the pressure.
    solver.setParameter("regroup", "off");
    // The mass balance asks more of a product than floats can give.
    solver.setParameter("float products", "off");
    solver.setParameter("pressure index", std::to_string(system->pressureIndex()));
    for (const auto& [key, value] : settings.parameters) solver.setParameter(key, value);
    const Options options = solver.options();
    if (settings.mayBeTrueImpes)
      settings.trueImpes = system->hasWeights() && A.blockSize > 1 && actsOnPressure(options.coarse) &&
                           options.pressureIndex == system->pressureIndex() &&
                           options.method != MethodKind::Pbilum && options.matching != Switch::On &&
                           options.ellipticUnknowns != allTogether();
    if (settings.mayBeTrueImpes && settings.trueImpes && !system->weighsSafely()) {
      settings.trueImpes = false;
      system->inform(
          "iSchur takes quasi-IMPES weights. With this many equations, Flow's true-IMPES weights would end "
          "the run if a cell were incompressible.");
    }
    if (settings.trueImpes && !system->hasWeights())
      throw Error("iSchur: Flow has true-IMPES weights only for the preconditioner of its whole system.");
    if (system->keepsWellsApart() && settings.probeWells) withWells.emplace(A, *system, comm);
    solver.setOrigin(origin());
  }

  Origin origin() {
    const Circumstances& now = Circumstances::present();
    Origin own;
    own.equations = [&now] { return now.equations; };
    own.places = [this, &now] {
      return A.places.empty() ? now.placesOf(A.numCells(), A.numColumns) : std::vector<int>();
    };
    own.facts = [this, &now] {
      return std::vector<std::pair<std::string, std::string>>{
          {"date", now.date}, {"day", now.day}, {"newton_step", std::to_string(newtonStep)}};
    };
    own.tell = [this](const std::string& text) { news = text; };
    if (system->keepsWellsApart())
      own.wells = [this] {
        return probeExactly(comm, A, withWells ? withWells->wells() : system->scheduledWells(),
                            [this](const double* x, double* y) { completeProduct(x, y); });
      };
    return own;
  }

  std::string moment() const {
    const Circumstances& now = Circumstances::present();
    return now.date.empty() ? ""
                            : " of Newton step " + std::to_string(newtonStep) + " at " + now.date + " (day " +
                                  now.day + ")";
  }

  void tellFailure(const SolveResult& result) {
    std::string line = "iSchur: the linear solve" + moment() + " has failed: " + result.reason + ". ";
    if (const EquationResidual* worst = worstEquation(result); worst != nullptr && !worst->worst.empty())
      line += "The residual is " + figure(result.residual) + ", and largest for " + worst->name + " in " +
              whereabouts(worst->worst.front()) + ". ";
    system->warn(line + (news.empty() ? "To save it, run ischur-flow with --ischur-save-folder=FOLDER."
                                      : std::exchange(news, "")));
  }

  /// A full folder is worth one line.
  void tellNews() {
    if (news.empty()) return;
    if (news != std::exchange(lastNews, news))
      system->inform("iSchur: the linear solve" + moment() + " is long. " + news);
    news.clear();
  }

  ArrayMatrix arraysOf(const BlockRows& rows) const {
    return {comm,
            {{rows.offsets.begin(), rows.offsets.end()},
             {rows.columns.begin(), rows.columns.end()},
             overlap.numbers()},
            rows.blockSize};
  }

  /// Collective. The matrix that M is built on.
  Input takeValues() {
    const bool hasGrown = withWells && withWells->update(*system);
    const BlockRows& rows = withWells ? withWells->rows() : A;
    if (hasGrown || !arrays) arrays = arraysOf(rows);
    Input input = withValues(*arrays, rows);
    if (settings.trueImpes)
      input.data = [this, &rows] {
        UserData data;
        data.weights = [this, &rows] { return weights.find(*system, rows); };
        return data;
      };
    return input;
  }

  /// For a solve that cannot run, or go on.
  [[noreturn]] void giveUp(const std::string& cause, const double* b, const SolveOptions& options = {},
                           const TrueSystem& truth = {}) {
    SolveResult result;
    result.reason = withoutLibraryName(cause);
    if (!result.reason.empty() && result.reason.back() == '.') result.reason.pop_back();
    tellFailure(solver.noteSolve(b, nullptr, options, truth, result));
    throw Failure(cause);
  }

  /// Makes (A + W) x of the solver's own product.
  void completeProduct(const double* x, double* y) {
    if (withWells) return withWells->makeExact(*system, x, y);
    if (system->keepsWellsApart()) addWellsEverywhere(*system, A, x, y);
  }

  std::unique_ptr<System> system;
  Settings settings;
  Communicator comm;
  BlockRows A;
  OverlapCells overlap;
  Weights weights;
  std::optional<MatrixWithWells> withWells;
  std::optional<ArrayMatrix> arrays;
  std::optional<Input> first;  // the constructor's values, until update() has used them
  Solver solver;
  std::string summary;
  std::optional<std::string> failure;  // of the last update()
  std::vector<double> r, z;            // where Flow's cells are not in our order
  Tightening tightening;
  long long attempt = 0;  // of Circumstances, in which `newtonStep` counts
  int newtonStep = 0;
  std::string news, lastNews;  // of a saved solve
};

Session::Session(std::unique_ptr<System> system, std::string json) : json_(std::move(json)) {
  startKokkos();
  start(std::move(system));
}

void Session::start(std::unique_ptr<System> system) {
  state_.reset();
  try {
    state_ = std::make_unique<State>(std::move(system), json_);
    state_->solver.initialize(state_->first.emplace(state_->takeValues()));
  } catch (const Error& error) {
    throw std::invalid_argument(error.what());
  }
}

Session::~Session() = default;

void Session::follow(std::unique_ptr<System> system) {
  if (state_->comm.any(!(system->rows() == state_->A))) return start(std::move(system));
  state_->system = std::move(system);
}

void Session::update() {
  State& state = *state_;
  const long long attempt = Circumstances::present().attempts;
  state.newtonStep = std::exchange(state.attempt, attempt) == attempt ? state.newtonStep + 1 : 1;
  try {
    const std::optional<Input> first = std::exchange(state.first, std::nullopt);
    state.solver.compute(first ? *first : state.takeValues());
    state.failure.reset();
    state.weights.noteSetup();
  } catch (const std::runtime_error& error) {
    state.weights.expire();
    state.failure = error.what();
    return;
  }
  if (!state.summary.empty() && !state.settings.verbose) return;
  const Report& report = state.solver.report();
  const std::string summary =
      summarize(report) + (state.settings.trueImpes ? ", weight_type = trueimpes" : "");
  if (summary == state.summary) return;
  state.summary = summary;
  state.system->inform(state.summary + (state.settings.verbose ? "\n" + explainChoices(report) : ""));
}

void Session::apply(const double* r, double* z) {
  State& state = *state_;
  const BlockRows& A = state.A;
  const auto run = [&](const double* in, double* out) {
    if (state.failure) state.giveUp(*state.failure, in);
    state.solver.apply(in, out);
    state.overlap.fill(out);
    state.tellNews();
  };
  if (A.places.empty()) return run(r, z);
  const std::size_t b = A.blockSize;
  for (auto* vector : {&state.r, &state.z}) vector->resize(A.numColumns * b);
  for (std::size_t cell = 0; cell < A.places.size(); ++cell)
    std::copy_n(r + A.places[cell] * b, b, &state.r[cell * b]);
  run(state.r.data(), state.z.data());
  for (std::size_t cell = 0; cell < A.places.size(); ++cell)
    std::copy_n(&state.z[cell * b], b, z + A.places[cell] * b);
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
  TrueSystem truth;
  truth.complete = [&state](const double* v, double* y) { state.completeProduct(v, y); };
  truth.isJudgedByHost = true;
  truth.isShown = goal.verbosity > 0;
  if (goal.mayTighten) truth.balance = balanceGain, truth.enough = goal.reduction;
  if (state.failure) state.giveUp(*state.failure, b, options, truth);
  SolveResult result;
  try {
    if (goal.mayTighten)
      options.tolerance *= state.tightening.after(state.solver.balancedNorm(b, balanceGain));
    result = state.solver.solve(b, x, options, truth);
  } catch (const Error& error) {
    state.giveUp(error.what(), b, options, truth);
  }
  state.overlap.fill(x);
  if (goal.verbosity > 0)
    state.system->inform(
        "iSchur: residual " + figure(result.residual) + " after " + std::to_string(result.iterations) +
        " iterations, for a tolerance of " + figure(options.tolerance) +
        (goal.mayTighten ? ", and " + figure(options.tolerance / balanceGain) + " in the mass balance. "
                         : ". ") +
        result.reason);
  // Flow's own solvers go by their recurrences, which rounding does not stop.
  const bool converged = result.converged || result.isAtRounding;
  converged ? state.tellNews() : state.tellFailure(result);
  return {converged, result.iterations, result.residual};
}

}  // namespace iSchur::Details::Flow
