#include "krylov/JudgedSolve.hpp"

#include <climits>
#include <cmath>

#include "kernels/Product.hpp"
#include "krylov/Accuracy.hpp"
#include "parameters/Table.hpp"

namespace iSchur::Details {
namespace {

/// In multiples of the precision: the level of the rows that a round can still aim at, that at which it is
/// done, and that up to which rounding may be what has stopped it.
constexpr double lowestAim = 10, atRounding = 50, nearRounding = 1e4;

/// A round aims this far beyond what the tests ask, and gains at most the second factor, since the sizes of
/// the rows are as wrong as x is.
constexpr double margin = 3, mostGain = 1e6;

}  // namespace

/// The rounds of one solve. The first is the plain Krylov solve. While the tests then fail, rounds of GMRES
/// follow in which each row counts by its size.
class JudgedSolve::Run {
 public:
  Run(JudgedSolve& owner, const double* b, double* x, const SolveOptions& options)
      : s_(owner),
        problem_(*owner.problem_),
        M_(problem_.M),
        b_(b),
        x_(x),
        options_(options),
        space_(owner.onHost_ ? *owner.onHost_ : owner.krylov_->space()),
        work_(space_, 5) {
    options_.progress = [this, &options](int iterations, double estimate) {
      history_.resize(iterations + 1, estimate);
      if (options.explains) problem_.atIterate(iterations, work_[4]);
      if (options.progress) options.progress(iterations, estimate);
    };
    s_.krylov_->watchIterates(options.explains ? [this](In iterate) { takeResidualOf(iterate); }
                                               : std::function<void(In)>());
  }

  SolveResult finish() {
    const bool isJudged = !problem_.truth.isJudgedByHost;
    normB_ = isJudged ? space_.norm(b_) : 0;
    const bool isAdjoint = isJudged && options_.solver == Krylov::Gmres && M_.traits().isAdjoint;
    if (options_.explains) {
      options_.useInitialGuess ? takeResidualOf(x_) : space_.combine({{1.0, b_}}, work_[4]);
      problem_.atIterate(0, work_[4]);
    }
    KrylovResult last = isAdjoint ? adjointRounds() : plainRound(options_.useInitialGuess);
    M_.noteSolve(last.iterations, std::log10(last.start / options_.tolerance), s_.krylov_->hasLostToFloats());
    history_.front() = last.start;
    SolveResult result = isJudged ? judgeAndGoOn(std::move(last)) : std::move(last);
    history_.resize(result.iterations + 1, history_.back());
    result.history = std::move(history_);
    problem_.atEnd(result, [&] { return isJudged ? judged_ : residual(); });
    return result;
  }

 private:
  /// Into work_[4]. The iterate of a weighted round is a correction of x.
  void takeResidualOf(In iterate) {
    Kernels::copy(space_.localRows(), iterate, work_[3]);
    if (s_.weights_) space_.combine({{1.0, work_[3]}, {1.0, x_}}, work_[3]);
    s_.multiply_(work_[3], work_[4]);
    space_.combine({{-1.0, work_[4]}, {1.0, b_}}, work_[4]);
  }

  SolveResult judgeAndGoOn(KrylovResult last) {
    Judge judge = makeJudge();
    double lowestLevel = atRounding * precision();
    for (bool wasPlain = true;;) {
      const double* r = wasPlain ? residualOfRound() : nullptr;
      result_.residual = last.residual;
      const auto excessOf = [&](const Accuracy& one) {
        return one.excess(options_.tolerance, M_.traits().shortfall);
      };
      std::function<bool(const Accuracy&)> enough;
      if (M_.traits().seesAllRows && r != nullptr)
        enough = [&](const Accuracy& one) { return excessOf(one) <= 1; };
      judged_ = r != nullptr ? r : residual();
      const Accuracy found = judge(
          x_, judged_, [&](In v, Out z) { M_.apply(v, z); }, enough);
      const bool halts = last.ending == Ending::Gap || last.ending == Ending::Halt;
      if (halts && !wasPlain) lowestLevel = nearRounding * precision();
      const double excess = excessOf(found);
      const bool passes = excess <= 1 || found.level <= lowestLevel,
                 meets = result_.residual <= options_.tolerance;
      const bool isPlainAtRounding =
          wasPlain && halts &&
          result_.residual * normB_ <= nearRounding * precision() * space_.norm(judge.rowSizes());
      const bool isStuck =
          last.ending == Ending::TooSlow || (halts && !isPlainAtRounding && (wasPlain || !passes));
      if ((passes && (meets || isPlainAtRounding)) || last.ending == Ending::Limit || left() == 0 ||
          (isStuck && !mayStrengthen()))
        return conclude(last, found, passes, excess > 1 || judge.hasVanishedField());
      if (isStuck) {
        M_.strengthen(last.gain);
        result_.note = "The solve has stalled after " + std::to_string(result_.iterations) +
                       " iterations, and gone on with another preconditioner; the report says which.";
        judge.forgetEarlierValues();
        lowestLevel = atRounding * precision();
      }
      wasPlain = !meets && (passes || isStuck);
      last = wasPlain ? plainRound(true)
                      : weightedRound(judge, found.level / std::min(margin * excess, mostGain));
    }
  }

  Judge makeJudge() { return {problem_.A, problem_.truth.isTransposed, M_.fields(), space_, b_}; }
  double precision() const { return problem_.truth.precision; }
  int left() const { return options_.maxIterations - result_.iterations; }
  bool mayStrengthen() const { return !problem_.truth.isJudgedByHost && M_.traits().canStrengthen; }

  /// Null if the iteration does not have it at hand.
  const double* residualOfRound() {
    const In r = s_.krylov_->residual();
    if (r.device() == nullptr) return r;
    Kernels::copy(space_.localRows(), r, work_[0]);
    return work_[0];
  }

  const double* residual() {
    s_.multiply_(x_, work_[0]);
    space_.combine({{-1.0, work_[0]}, {1.0, b_}}, work_[0]);
    result_.residual = normB_ > 0 ? space_.norm(work_[0]) / normB_ : 0;
    return work_[0];
  }

  /// A stronger M needs iterations too, so the present one gets half of a usual limit at most.
  KrylovResult iterate(In b, Out x, SolveOptions goal, bool useGuess) {
    goal.maxIterations = std::min(goal.maxIterations, left());
    if (M_.traits().isStrengthened && goal.solver == Krylov::Cg) goal.solver = Krylov::Gmres;
    const int patience = mayStrengthen() ? std::min(left(), SolveOptions().maxIterations) / 2 : 0;
    KrylovResult round = s_.krylov_->solve(b, x, goal, useGuess, patience);
    result_.iterations += round.iterations;
    return round;
  }

  KrylovResult plainRound(bool useGuess, int most = INT_MAX) {
    SolveOptions goal = options_;
    goal.maxIterations = most;
    goal.progress = [&](int done, double residual) {
      options_.progress(result_.iterations + done, residual);
    };
    return iterate(b_, x_, goal, useGuess);
  }

  /// An adjoint's rows have the units of the Jacobian's unknowns, and in the plain norm GMRES can rest for
  /// most of a cycle. So they count by their sizes from the start, which one apply shows.
  KrylovResult adjointRounds() {
    KrylovResult first = plainRound(options_.useInitialGuess, 0);
    if (first.converged || left() == 0) return first;
    Judge judge = makeJudge();
    M_.apply(options_.useInitialGuess ? residual() : b_, work_[1]);
    space_.combine({{1.0, work_[1]}, {1.0, x_}}, work_[1]);
    judge.sizeRowsBy(work_[1]);
    weightedRound(judge, options_.tolerance * normB_ / space_.norm(judge.rowSizes()));
    KrylovResult all = plainRound(true);
    all.start = first.start;
    all.iterations = result_.iterations;
    return all;
  }

  /// Solves for a correction that brings the rows to this level, and keeps the residual within the tolerance.
  KrylovResult weightedRound(Judge& judge, double level) {
    const double* sizes = judge.rowSizes();
    const std::size_t rows = problem_.A.numRows();
    const double root = std::sqrt(static_cast<double>(space_.globalRows())), floor = lowestAim * precision();
    const double plain = std::max(options_.tolerance, result_.residual) * normB_ / root;
    double *weights = work_[1], *correction = work_[2], *r = work_[0];
    Kernels::forEachSlice("iSchur::judge::weights", rows, [&](std::size_t i, std::size_t end) {
      for (; i < end; ++i) {
        const double allowed = std::max(std::min(level * sizes[i], plain), floor * sizes[i]);
        weights[i] = 1 / (std::isnormal(allowed) ? allowed : std::max(plain, DBL_MIN));
      }
    });
    Kernels::scale(rows, weights, residual(), r);
    SolveOptions goal = options_;
    goal.solver = Krylov::Gmres;
    goal.tolerance = std::min(root / space_.norm(r), 1 / margin);
    goal.progress = [&](int done, double reduction) {
      const bool meets = result_.residual <= options_.tolerance;
      options_.progress(result_.iterations + done, result_.residual * (meets ? 1 : reduction));
    };
    s_.weights_ = problem_.device != nullptr ? s_.placedWeights_.on(problem_.device) : Out(weights);
    if (problem_.device != nullptr) Kernels::copy(rows, weights, s_.placedWeights_.on(problem_.device));
    KrylovResult round = iterate(r, correction, goal, false);
    s_.weights_.reset();
    space_.combine({{1.0, x_}, {1.0, correction}}, x_);
    judge.noteCorrection(correction);
    return round;
  }

  SolveResult conclude(const KrylovResult& last, const Accuracy& found, bool passes, bool isInDoubt) {
    result_.rowError = found.rows;
    result_.fieldError = found.field;
    const bool meets = result_.residual <= options_.tolerance;
    result_.converged = meets && passes;
    result_.isAtRounding = !meets && passes && last.isAtRounding;
    if (passes && isInDoubt && (meets || result_.isAtRounding)) {
      if (!result_.note.empty()) result_.note += ' ';
      result_.note +=
          "Rounding errors allow no better, or the matrix is singular, or a field is zero: the worst field "
          "may be off by " +
          numberText(found.field, 3) + " of its size.";
    }
    if (result_.converged) return result_;
    result_.reason =
        last.ending == Ending::Limit || last.converged
            ? "the limit of " + std::to_string(options_.maxIterations) + " iterations was reached"
        : meets ? "the iteration has stalled"
                : last.reason;
    if (meets)
      result_.reason += "; the residual meets the tolerance, but the rows are solved only to " +
                        numberText(found.rows, 3) + ", and a field is off by about " +
                        numberText(found.field, 3);
    return result_;
  }

  JudgedSolve& s_;
  const Problem& problem_;
  Steerable& M_;
  const double* b_;
  double* x_;
  SolveOptions options_;
  VectorSpace& space_;
  Columns work_;
  double normB_ = 0;
  const double* judged_ = nullptr;  // the last residual
  std::vector<double> history_ = {1.0};
  SolveResult result_;
};

LinearMap JudgedSolve::completed(LinearMap product) const {
  if (!product || !problem_->truth.complete) return product;
  return [this, product = std::move(product)](In v, Out y) {
    product(v, y);
    staging_.run(nullptr, v, y, problem_->truth.complete, true);
  };
}

void JudgedSolve::prepare(const Problem& problem) {
  problem_ = &problem;
  weights_.reset();
  multiply_ = completed([&problem](In v, Out y) {
    problem.truth.isTransposed ? problem.A.multiplyTranspose(v, y) : problem.A.multiply(v, y);
  });
  if (problem.truth.product)
    multiply_ = [this](In v, Out y) { staging_.run(nullptr, v, y, problem_->truth.product); };
  const std::size_t rows = problem.A.numRows() + problem.truth.moreRows;
  if (krylov_ && isFlexible_ == problem.M.traits().varies && rows_ == rows) return;
  isFlexible_ = problem.M.traits().varies;
  rows_ = rows;
  staging_ = Kernels::Staging(rows);
  placedWeights_ = {"iSchur::krylov::weights", rows};
  unweighted_ = {"iSchur::krylov::unweighted", rows};
  if (problem.device != nullptr) onHost_.emplace(problem.A.comm(), rows);
  const auto multiply = [this](In v, Out y) {
    multiply_(v, y);
    if (weights_) Kernels::scale(rows_, *weights_, y, y);
  };
  const auto precondition = [this](In r, Out z) {
    if (weights_) Kernels::unscale(rows_, *weights_, r, unweighted_.beside(r));
    problem_->M.apply(weights_ ? In(unweighted_.beside(r)) : r, z);
    Kernels::fill(rows_ - problem_->A.numRows(), 0, z + problem_->A.numRows());
  };
  const auto rough = [this] { return weights_ ? nullptr : completed(problem_->M.roughProduct()); };
  krylov_.emplace(
      KrylovSystem{problem.A.comm(), rows, multiply, precondition, isFlexible_, rough, problem.device});
}

SolveResult JudgedSolve::run(const Problem& problem, const double* b, double* x,
                             const SolveOptions& options) {
  prepare(problem);
  return Run(*this, b, x, options).finish();
}

}  // namespace iSchur::Details
