#include "methods/pbilum/Tightening.hpp"

#include <cmath>

#include "methods/pbilum/GrowingRows.hpp"
#include "methods/pbilum/Trial.hpp"
#include "parameters/Table.hpp"

namespace iSchur::Details::Pbilum {
namespace {

/// A tightening is expected to cost so many times the attempt before it. In three dimensions it took 5 to 26.
constexpr double expectedGrowth = 10;

/// The first step is small, since it is often enough, and the later ones soon reach an exact factorization.
void tighten(Stage& stage, int attempt) {
  PbilumOptions& options = stage.options;
  options.dropTolerance /= std::ldexp(10.0, attempt);
  options.rowFill = static_cast<int>(std::min(3.0 * std::max(options.rowFill, 10), 1e8));
  stage.rowsPerRank *= 2;
}

/// Factors beyond this are too dear to apply, whatever the budget.
double bytesWorthTrying(const DistributedMatrix& A) {
  return entryBytes * std::max(50.0 * A.local().numEntries(), 5e7);
}

struct Attempt {
  MethodPtr hierarchy;
  double dropTolerance = 0;
  bool isThinned = false;
  TrialSolve::Verdict verdict{};
};

enum class Limit { Tightenings, Budget, Memory };

TriedHierarchy keep(Attempt kept, Limit limit, const Budget& budget) {
  const auto figure = [](double number) { return numberText(number, 2); };
  std::string cause = "has used all its tightenings", remedy = "raise \"ischur: tightenings\"";
  if (limit == Limit::Memory) {
    cause = "has no room for larger factors";
    remedy = "take more ranks, raise \"ischur: memory limit\"";
  } else if (limit == Limit::Budget) {
    cause = "can do no better within its setup budget (" + figure(budget.spent()) +
            " multiply-adds spent, of " + figure(budget.allowed()) + ")";
    remedy = "raise \"ischur: setup budget\" (0 lifts it)";
  }
  return {std::move(kept.hierarchy),
          "PBILUM " + cause + ". It keeps the factors of the drop tolerance " + figure(kept.dropTolerance) +
              (kept.isThinned ? ", with less fill in their last rows" : "") +
              ", whose trial left a residual of " + figure(kept.verdict.residual) + " after " +
              std::to_string(kept.verdict.iterations) + " steps. If the solve is slow or fails, " + remedy +
              ", or use a direct solver."};
}

}  // namespace

TriedHierarchy makeTriedHierarchy(const MatrixPtr& A, Stage stage, const Scales* scales) {
  const int tightenings = stage.options.tightenings;
  const double bytes = stage.bytesLeft;
  Budget budget(stage.options.setupWork(A->comm().sum(static_cast<double>(A->local().numEntries()))));
  stage.budget = &budget;
  budget.beginAttempt(stage.options.asksForFactors() ? AtBudget::GoOn : AtBudget::Thin);
  if (tightenings == 0) return {makeHierarchy(A, stage), ""};

  Attempt best;
  for (int attempt = 0; attempt <= tightenings; tighten(stage, attempt++)) {
    if (attempt > 0) budget.beginAttempt(best.hierarchy ? AtBudget::Stop : AtBudget::Thin);
    stage.mayGiveUpSweep =
        attempt == 0 && !stage.options.asksForFactors() && stage.options.order == PivotOrder::Auto;
    const double before = budget.spent();
    Attempt next{nullptr, stage.options.dropTolerance};
    try {
      next.hierarchy = makeHierarchy(A, stage);
    } catch (const OutOfBudget&) {
      if (!best.hierarchy) continue;  // a sweep was given up
      return keep(std::move(best), Limit::Budget, budget);
    } catch (const Breakdown&) {
      if (stage.refuseSingular || (!best.hierarchy && attempt == tightenings)) throw;
      continue;
    } catch (const Error&) {
      if (!best.hierarchy) throw;
      return keep(std::move(best), Limit::Memory, budget);
    }
    const double work = budget.spent() - before;
    next.isThinned = budget.ranOut();
    next.verdict = judge(*A, *next.hierarchy, stage, scales);
    if (next.verdict.passed && next.isThinned) return keep(std::move(next), Limit::Budget, budget);
    if (next.verdict.passed) return {std::move(next.hierarchy), ""};

    if (!best.hierarchy || !(next.verdict.residual >= best.verdict.residual)) best = std::move(next);
    Tally held;
    best.hierarchy->tally(held);
    stage.bytesLeft = std::min(bytes - static_cast<double>(held.bytes), bytesWorthTrying(*A));
    // The next attempt may also be cheaper. So it is given up unseen only for factors that will do.
    if (attempt < tightenings && expectedGrowth * work > budget.left() &&
        (budget.left() <= 0 || willDo(*A, *best.hierarchy, best.verdict, stage, scales)))
      return keep(std::move(best), Limit::Budget, budget);
  }
  return keep(std::move(best), Limit::Tightenings, budget);
}

}  // namespace iSchur::Details::Pbilum
