#include "krylov/Krylov.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <sstream>
#include <utility>

#include "iSchur_Error.hpp"
#include "krylov/Columns.hpp"
#include "krylov/KrylovRun.hpp"

namespace iSchur::Details {
namespace {

/// The Hessenberg matrix of a longer run would pass 800 MB.
constexpr int longestRestart = 10000;

/// A basis of floats serves where the tolerance is far above their rounding errors, and pays where one of
/// doubles would not stay in the cache. Only the first run gets one: a solve that needs more may be too
/// ill conditioned for it.
constexpr double tightestForFloats = 1e-5;
constexpr Global fewestRowsForFloats = 20000;

/// A true residual may be this many times the estimate before floats are to blame.
constexpr double gapOfRounding = 1.1;

/// Rounding alone leaves no residual this large. A preconditioner that inverts a pivot of rounding errors
/// makes the solver believe that it has removed the part of b outside the range of A.
constexpr double beyondRounding = 1e-5;
constexpr const char* atRounding = "rounding errors allow no more with this matrix and preconditioner";
constexpr const char* inconsistent =
    "the matrix is singular and the right-hand side is inconsistent with it, or the preconditioner is "
    "unstable";

/// Where rounding errors are the size of the tolerance, each run leaves another residual of about that size,
/// and some will do.
constexpr int mostDraws = 16;

void checkOptions(const SolveOptions& options, bool preconditionerVaries) {
  if (!(options.tolerance >= 0) || std::isinf(options.tolerance))
    throw Error("iSchur: the tolerance must be a finite number, 0 or more.");
  if (options.restart < 1) throw Error("iSchur: the restart length must be at least 1.");
  if (options.maxIterations < 0) throw Error("iSchur: the iteration limit must not be negative.");
  if (preconditionerVaries && options.solver != Krylov::Gmres)
    throw Error(
        "iSchur: this preconditioner holds an inner iteration, which BiCGStab and CG cannot take. Use "
        "GMRES, which is flexible.");
}

/// Says why a run that did not lower the true residual ends the solve.
void explainHalt(const KrylovRun::Outcome& outcome, double estimate, Krylov solver, KrylovResult& result) {
  result.ending = Ending::Halt;
  if (!std::isfinite(estimate)) {
    result.reason =
        solver == Krylov::Cg
            ? "CG broke down: it needs a symmetric, definite matrix and preconditioner"
            : "the iteration met a value that is not finite: the preconditioner is unstable or singular";
  } else if (outcome.brokeDown) {
    result.reason = solver == Krylov::Gmres ? "GMRES broke down: the matrix or the preconditioner is singular"
                                            : "BiCGStab broke down";
  } else if (estimate > result.residual / 2) {
    result.reason = "the residual stopped falling";
  } else {
    result.ending = Ending::Gap;
    result.isAtRounding = result.residual <= beyondRounding;
    std::ostringstream text;
    text.precision(2);
    text << "the solver's estimate fell to " << estimate << " but the true residual stays at "
         << result.residual << ": " << (result.isAtRounding ? atRounding : inconsistent);
    result.reason = text.str();
  }
}

/// The lowest estimate of the residual after each iteration.
class Pace {
 public:
  void note(int iteration, double residual) {
    lowest_.resize(iteration + 1, std::min(lowest_.empty() ? residual : lowest_.back(), residual));
  }

  /// The true residual of the run since that iteration.
  void correct(int since, double residual) {
    for (std::size_t i = since; i < lowest_.size(); ++i) lowest_[i] = std::max(lowest_[i], residual);
  }

  /// In digits, over the last `window` iterations.
  double gain() const {
    if (lowest_.empty()) return 0;
    const double digits =
        std::log10(lowest_[lowest_.size() - 1 - std::min(window, lowest_.size() - 1)] / lowest_.back());
    return digits > 0 ? digits : 0;
  }

  bool wouldPass(int patience, double tolerance) const {
    const double wanted = std::max(tolerance, std::numeric_limits<double>::epsilon());
    return patience > 0 && lowest_.size() > window &&
           gain() * patience < std::log10(lowest_.back() / wanted) * window;
  }

 private:
  /// Restarted GMRES can rest for a whole cycle and then go on, but seldom for two.
  static constexpr std::size_t window = 60;
  std::vector<double> lowest_;
};

}  // namespace

struct KrylovSolver::State {
  explicit State(KrylovSystem given)
      : system(std::move(given)),
        space(system.comm, system.localRows, system.device),
        staging(system.localRows),
        seen(system) {
    seen.matrix = [this](In x, Out y) { rough ? rough(x, y) : system.matrix(x, y); };
  }

  /// The last run is kept, and with it the basis.
  KrylovRun& runFor(KrylovRun::Kind kind) {
    kind.restart = static_cast<int>(std::clamp<Global>(kind.restart, 1, space.globalRows()));
    if (kind.solver == Krylov::Gmres && kind.restart > longestRestart)
      throw Error("iSchur: the restart length must be at most " + std::to_string(longestRestart) + ".");
    if (!run || !(runKind == kind)) {
      run.reset();
      runKind = kind;
      system.comm.agree([&] { run = makeKrylovRun(kind, seen, space); });
    }
    return *run;
  }

  /// r = b - A x; returns its norm.
  double residual(In b, In x, Out r) {
    system.matrix(x, r);
    space.combine({{-1.0, r}, {1.0, b}}, r);
    return space.norm(r);
  }

  /// sum = x + norm u, where a null x is zero.
  void addCorrection(In x, double norm, std::vector<VectorSpace::Term> u, Out sum) const {
    for (auto& term : u) term.factor *= norm;
    if (x) u.insert(u.begin(), {1.0, x});
    space.combine(u, sum);
  }

  KrylovResult iterate(In b, double normB, Out x, const SolveOptions& options, bool useGuess, int patience);

  KrylovSystem system;
  VectorSpace space;
  Kernels::Staging staging;
  Columns work{space, 2};
  bool hasResidual = false;  // in work[0]
  KrylovSystem seen;         // by the runs: with `rough` in place of the matrix, while there is one
  LinearMap rough;
  std::function<void(In x)> watch;
  bool lostToFloats = false;
  std::unique_ptr<KrylovRun> run;
  KrylovRun::Kind runKind;
};

// Every run starts from the true residual, and is kept only if it lowers it or all but meets the tolerance.
// Every decision rests on reduced numbers, which all ranks share.
KrylovResult KrylovSolver::State::iterate(In b, double normB, Out x, const SolveOptions& options,
                                          bool useGuess, int patience) {
  KrylovRun::Kind kind{options.solver, std::min(options.restart, options.maxIterations)};
  kind.floatBasis = options.solver == Krylov::Gmres && options.tolerance >= tightestForFloats &&
                    space.globalRows() >= fewestRowsForFloats;
  rough = kind.floatBasis && system.roughMatrix ? system.roughMatrix() : nullptr;
  double norm = useGuess ? residual(b, x, work[0]) : normB;
  bool fromZero = !useGuess || !std::isfinite(norm);
  if (fromZero) norm = normB;

  KrylovResult result;
  result.start = norm / normB;
  Pace pace;
  pace.note(0, result.start);
  KrylovRun::Goal goal{};
  goal.goesOn = [&](int done, double reduction) {
    if (watch) {
      addCorrection(fromZero ? Out() : x, norm, run->correctionSoFar(), work[1]);
      watch(work[1]);
    }
    if (options.progress) options.progress(result.iterations + done, reduction * (norm / normB));
    pace.note(result.iterations + done, reduction * (norm / normB));
    return !pace.wouldPass(patience, options.tolerance);
  };
  const int appliesPerStep = options.solver == Krylov::BiCgStab ? 2 : 1;
  const auto iterationsRemain = [&] { return options.maxIterations - result.iterations >= appliesPerStep; };
  double target = options.tolerance;
  int draws = 0;
  bool isTooSlow = false;
  while (norm / normB > options.tolerance && !isTooSlow && iterationsRemain()) {
    goal.reduction = target / (norm / normB);
    goal.iterations = options.maxIterations - result.iterations;
    const KrylovRun::Outcome outcome = runFor(kind).run(fromZero ? b : In(work[0]), norm, goal);
    result.iterations += outcome.iterations;
    const Out trial = fromZero ? x : work[1];
    addCorrection(fromZero ? Out() : x, norm, outcome.correction, trial);
    const double trialNorm = residual(b, trial, work[0]);
    const bool wasRough = static_cast<bool>(std::exchange(rough, nullptr));
    const bool keptItsWord =
        trialNorm <= std::max(options.tolerance * normB, gapOfRounding * outcome.reduction * norm);
    if (wasRough) lostToFloats = !keptItsWord;
    if (std::exchange(kind.floatBasis, false) && !(trialNorm < norm)) {
      if (!fromZero) residual(b, x, work[0]);
      continue;
    }
    const bool isDraw = outcome.reduction <= goal.reduction && trialNorm / normB < 4 * options.tolerance;
    if (!(trialNorm < norm) && !(isDraw && draws++ < mostDraws)) {
      result.residual = norm / normB;
      if (!outcome.wasEnded && (iterationsRemain() || !std::isfinite(outcome.reduction)))
        explainHalt(outcome, outcome.reduction * result.residual, options.solver, result);
      isTooSlow = outcome.wasEnded;
      break;
    }
    if (trial.address() != x.address()) space.combine({{1.0, trial}}, x);
    // If the estimate was too hopeful, the next run leaves room for the gap.
    if (outcome.reduction <= goal.reduction) target = options.tolerance / 2;
    norm = trialNorm;
    fromZero = false;
    // An estimate that the true residual has not followed would hide a stall.
    pace.correct(result.iterations - outcome.iterations, norm / normB);
    isTooSlow = outcome.wasEnded || pace.wouldPass(patience, options.tolerance);
  }
  if (fromZero) space.combine({}, x);
  result.residual = norm / normB;
  result.converged = result.residual <= options.tolerance;
  result.gain = pace.gain();
  hasResidual = result.converged && !fromZero;
  if (result.converged || !result.reason.empty()) return result;
  result.ending = isTooSlow && iterationsRemain() ? Ending::TooSlow : Ending::Limit;
  result.reason = "the limit of " + std::to_string(options.maxIterations) + " iterations was reached";
  return result;
}

KrylovSolver::KrylovSolver(KrylovSystem system) : state_(std::make_unique<State>(std::move(system))) {}

KrylovSolver::~KrylovSolver() = default;

KrylovResult KrylovSolver::solve(In b, Out x, const SolveOptions& options, bool useGuess, int patience) {
  if (Device* home = state_->system.device; b.device() != home || x.device() != home) {
    KrylovResult result;
    state_->staging.run(
        home, b, x, [&](In in, Out out) { result = solve(in, out, options, useGuess, patience); }, useGuess);
    return result;
  }
  state_->hasResidual = false;
  checkOptions(options, state_->system.preconditionerVaries);
  const double normB = state_->space.norm(b);
  if (!std::isfinite(normB)) throw Error("iSchur: the right-hand side holds a NaN or an infinity.");
  if (normB > 0) return state_->iterate(b, normB, x, options, useGuess, patience);
  state_->space.combine({}, x);
  KrylovResult exact;
  exact.converged = true;
  exact.start = 0;
  return exact;
}

void KrylovSolver::approximate(In b, Out x, double tolerance, int steps) {
  const double norm = state_->space.norm(b);
  // Zero is the answer to zero. What is not finite passes on, for the outer solver to report.
  if (norm < std::numeric_limits<double>::min() || !std::isfinite(norm))
    return state_->space.combine({{norm, b}}, x);
  KrylovRun& gmres = state_->runFor({Krylov::Gmres, std::min(steps, longestRestart)});
  state_->addCorrection(nullptr, norm, gmres.run(b, norm, {tolerance, steps, {}}).correction, x);
}

void KrylovSolver::watchIterates(std::function<void(In x)> watch) { state_->watch = std::move(watch); }

In KrylovSolver::residual() const { return state_->hasResidual ? state_->work[0] : Out(); }

VectorSpace& KrylovSolver::space() { return state_->space; }

bool KrylovSolver::hasLostToFloats() const { return state_->lostToFloats; }

std::size_t KrylovSolver::bytes() const { return state_->space.bytes() + state_->staging.bytes(); }

}  // namespace iSchur::Details
