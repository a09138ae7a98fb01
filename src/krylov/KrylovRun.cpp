// Belos's iterations are driven directly. Its solver managers would add two residuals, a global timer on
// every call, and a fresh basis for every solve.
#include "krylov/KrylovRun.hpp"

#include <BelosBiCGStabIter.hpp>
#include <BelosBlockFGmresIter.hpp>
#include <BelosPseudoBlockCGIter.hpp>
#include <cmath>
#include <limits>

#include "krylov/BelosAdapters.hpp"

namespace iSchur::Details {
namespace {

using Teuchos::rcpFromRef;
using Iteration = Belos::Iteration<ISCHUR_BELOS_TYPES>;

constexpr double epsilon = std::numeric_limits<double>::epsilon();

/// Ends an iteration at its goal, or when its residual is no longer a number.
class Monitor final : public Belos::StatusTest<ISCHUR_BELOS_TYPES> {
 public:
  /// Iterates. Each of Belos's steps applies the preconditioner `appliesPerStep` times.
  KrylovRun::Outcome watch(Iteration& iteration, const KrylovRun::Goal& goal, int appliesPerStep = 1) {
    goal_ = &goal;
    appliesPerStep_ = appliesPerStep;
    outcome_ = {};
    iteration.resetNumIters(0);
    iteration.iterate();
    outcome_.iterations = iteration.getNumIters() * appliesPerStep;
    return outcome_;
  }

  Belos::StatusType checkStatus(Iteration* iteration) override {
    const int done = iteration->getNumIters() * appliesPerStep_;
    if (done > 0) {
      const auto residual = iteration->getNativeResiduals(&norms_);
      outcome_.reduction = residual.is_null() ? norms_[0] : residual->space().norm((*residual)[0]);
      outcome_.wasEnded = goal_->goesOn && !goal_->goesOn(done, outcome_.reduction);
    }
    // Below epsilon an estimate says nothing, and a recurrence only runs into underflow.
    const bool reached = done > 0 && outcome_.reduction <= std::max(goal_->reduction, epsilon);
    const bool spent = goal_->iterations - done < appliesPerStep_;
    status_ = reached || spent || outcome_.wasEnded || !std::isfinite(outcome_.reduction) ? Belos::Passed
                                                                                          : Belos::Failed;
    return status_;
  }

  Belos::StatusType getStatus() const override { return status_; }
  void reset() override { status_ = Belos::Undefined; }
  void print(std::ostream& out, int /*indent*/) const override { printStatus(out, status_); }

 private:
  const KrylovRun::Goal* goal_ = nullptr;
  int appliesPerStep_ = 1;
  KrylovRun::Outcome outcome_;
  Belos::StatusType status_ = Belos::Undefined;
  std::vector<double> norms_{1.0};
};

/// What the three iterations are built from.
class BelosRun : public KrylovRun {
 public:
  std::vector<VectorSpace::Term> correctionSoFar() override { return {{1.0, solution()}}; }

 protected:
  BelosRun(KrylovSystem system, VectorSpace& space)
      : system_(std::move(system)), space_(space), problem_(system_, space) {}

  /// The start of a short recurrence: u = 0 and its residual.
  Teuchos::RCP<Columns> startFromZero(In r, double norm) {
    auto residual = Teuchos::rcp(new Columns(space_, 1));
    space_.combine({{1 / norm, r}}, (*residual)[0]);
    space_.combine({}, solution());
    return residual;
  }

  Out solution() const { return (*problem_.getLHS())[0]; }

  KrylovSystem system_;
  VectorSpace& space_;
  CorrectionProblem problem_;
  Monitor monitor_;
  Belos::OutputManager<double> output_{Belos::Errors};  // under Belos::Debug, GMRES's H is not the triangle
  Teuchos::ParameterList parameters_;
};

/// Always the flexible form. For a fixed preconditioner it has the iterates of right-preconditioned GMRES,
/// and keeping each M v costs less than the last application of M that it saves.
///
/// With T = float, each M v is rounded before A multiplies it. That is a change of M, which the form allows.
template <class T>
class GmresRun final : public BelosRun {
 public:
  GmresRun(const KrylovSystem& system, VectorSpace& space, int restart)
      : BelosRun(system, space),
        basis_(space, restart + 1),
        arnoldi_(basis_),
        copies_(space, (restart + 1) / 2),
        gmres_(rcpFromRef(problem_), rcpFromRef(output_), rcpFromRef(monitor_), rcpFromRef(arnoldi_),
               parameters_.set("Num Blocks", restart)) {
    (*first_)(0, 0) = 1;
    if constexpr (std::is_same_v<T, float>) {
      // Belos itself reads only the newest vector of each kind.
      gmres_.getState().V->collapse();
      gmres_.getState().Z->collapse();
      system_.preconditioner = [this, M = system.preconditioner](In v, Out z) {
        M(v, z);
        keepRounded(z);
      };
    }
  }

  Outcome run(In r, double norm, const Goal& goal) override {
    decltype(gmres_.getState()) start;
    start.V = gmres_.getState().V;
    start.z = first_;
    basis_.start(r, norm, (*start.V)[0]);
    gmres_.initializeGmres(start);
    kept_.clear();
    Outcome outcome = monitor_.watch(gmres_, goal);
    solveLeastSquares(outcome);
    return outcome;
  }

  std::vector<VectorSpace::Term> correctionSoFar() override {
    Outcome outcome;
    solveLeastSquares(outcome);
    return outcome.correction;
  }

 private:
  void keepRounded(Out z) {
    const auto next = static_cast<int>(kept_.size());
    if (next == 0) unit_ = std::max(space_.norm(z), std::numeric_limits<double>::min());
    const Pointer<float> copy = space_.half(copies_[next / 2], next % 2);
    space_.round(z, unit_, copy);
    kept_.push_back({0, copy});
  }

  /// Belos's getCurrentUpdate(), but without a vector for the sum, and keeping the steps before a breakdown.
  void solveLeastSquares(Outcome& outcome) {
    const auto state = gmres_.getState();
    const SmallMatrix& triangle = *state.H;
    int size = 0;
    while (size < state.curDim && hasPivot(triangle, size)) ++size;
    outcome.brokeDown = size < state.curDim;
    // Some versions of BLAS make a finite rotation, and so a finite estimate, out of a NaN.
    for (int i = 0; outcome.brokeDown && i <= size; ++i)
      if (!std::isfinite(triangle(i, size))) outcome.reduction = triangle(i, size);
    auto& terms = outcome.correction;
    terms.resize(size);
    for (int i = size - 1; i >= 0; --i) {
      double rest = (*state.z)(i, 0);
      for (int j = i + 1; j < size; ++j) rest -= triangle(i, j) * terms[j].factor;
      terms[i] = {rest / triangle(i, i), (*state.Z)[i]};
    }
    if (std::is_same_v<T, double> || size == 0) return;
    std::vector kept(kept_.begin(), kept_.begin() + size);
    for (int i = 0; i < size; ++i) kept[i].factor = unit_ * terms[i].factor;
    const Out sum = (*state.Z)[0];
    space_.combine({}, sum);
    space_.update<float>(0, sum, kept, nullptr);
    terms = {{1.0, sum}};
  }

  static bool hasPivot(const SmallMatrix& triangle, int column) {
    double largest = 0;
    for (int i = 0; i <= column; ++i) largest = std::max(largest, std::abs(triangle(i, column)));
    return std::abs(triangle(column, column)) > epsilon * largest;
  }

  GramSchmidt<T> basis_;
  ArnoldiStep<T> arnoldi_;
  Columns copies_;
  std::vector<VectorSpace::TermOf<float>> kept_;  // each M v, in units of the first one's norm
  double unit_ = 1;
  Belos::BlockFGmresIter<ISCHUR_BELOS_TYPES> gmres_;
  Teuchos::RCP<SmallMatrix> first_ = Teuchos::rcp(new SmallMatrix(1, 1));
};

class BiCgStabRun final : public BelosRun {
 public:
  BiCgStabRun(const KrylovSystem& system, VectorSpace& space) : BelosRun(system, space) {}

  Outcome run(In r, double norm, const Goal& goal) override {
    Belos::BiCGStabIter<ISCHUR_BELOS_TYPES> bicgstab(rcpFromRef(problem_), rcpFromRef(output_),
                                                     rcpFromRef(monitor_), parameters_);
    {
      decltype(bicgstab.getState()) start;
      start.R = startFromZero(r, norm);
      bicgstab.initializeBiCGStab(start);
    }
    Outcome outcome = monitor_.watch(bicgstab, goal, 2);
    outcome.brokeDown = bicgstab.breakdownDetected() && !(outcome.reduction <= goal.reduction);
    outcome.correction = correctionSoFar();
    return outcome;
  }
};

// Newer versions of Belos pass CG's state by handle, with the residual beside it.
template <class Cg, class State>
void startCg(Cg& cg, Teuchos::RCP<State> state, const Teuchos::RCP<Columns>& residual) {
  cg.initializeCG(std::move(state), residual);
}

template <class Cg, class State>
void startCg(Cg& cg, State state, const Teuchos::RCP<Columns>& residual) {
  state.R = residual;
  cg.initializeCG(state);
}

class CgRun final : public BelosRun {
 public:
  // Negative definite systems are as good, and the true residual judges all others.
  CgRun(const KrylovSystem& system, VectorSpace& space) : BelosRun(system, space) {
    parameters_.set("Assert Positive Definiteness", false);
  }

  Outcome run(In r, double norm, const Goal& goal) override {
    Belos::PseudoBlockCGIter<ISCHUR_BELOS_TYPES> cg(rcpFromRef(problem_), rcpFromRef(output_),
                                                    rcpFromRef(monitor_), parameters_);
    startCg(cg, cg.getState(), startFromZero(r, norm));
    Outcome outcome = monitor_.watch(cg, goal);
    outcome.correction = correctionSoFar();
    return outcome;
  }
};

}  // namespace

std::unique_ptr<KrylovRun> makeKrylovRun(const KrylovRun::Kind& kind, const KrylovSystem& system,
                                         VectorSpace& space) {
  if (kind.solver == Krylov::BiCgStab) return std::make_unique<BiCgStabRun>(system, space);
  if (kind.solver == Krylov::Cg) return std::make_unique<CgRun>(system, space);
  if (kind.floatBasis) return std::make_unique<GmresRun<float>>(system, space, kind.restart);
  return std::make_unique<GmresRun<double>>(system, space, kind.restart);
}

}  // namespace iSchur::Details
