#include "policy/Verdict.hpp"

#include <cfloat>
#include <cmath>
#include <numeric>

#include "kernels/Product.hpp"
#include "krylov/TrialSolve.hpp"
#include "policy/Thresholds.hpp"

namespace iSchur::Details {
namespace {

/// Three vectors of `A`: one of noise, and two of zeros.
struct Probe {
  explicit Probe(const DistributedMatrix& matrix)
      : A(matrix), work(Kernels::filled("iSchur::trial::work", 3 * A.numRows(), 0.0)) {
    for (std::size_t i = 0; i < A.numRows(); ++i) r[i] = noise(A, i);
  }
  double dot(const double* x, const double* y) const {
    return A.comm().sum(std::inner_product(x, x + A.numRows(), y, 0.0));
  }

  const DistributedMatrix& A;
  Array<double> work;
  double *r = work.data(), *z = r + A.numRows(), *p = z + A.numRows();
};

}  // namespace

bool explodes(const DistributedMatrix& P, const Method& cycle) {
  const Probe v(P);
  P.multiply(v.r, v.p);
  cycle.apply(v.p, v.z);
  return !(std::sqrt(v.dot(v.z, v.z) / v.dot(v.r, v.r)) <= Threshold::explosion);
}

bool isDefinite(const DistributedMatrix& A, const Method& M) {
  const Probe v(A);
  const double first = v.dot(v.r, v.r);
  double last = 1;
  for (int step = 0; step < Threshold::definiteSteps && v.dot(v.r, v.r) > DBL_EPSILON * first; ++step) {
    M.apply(v.r, v.z);
    const double product = v.dot(v.r, v.z);
    Kernels::update(A.numRows(), 1, v.z, product / std::exchange(last, product), v.p);
    A.multiply(v.p, v.z);
    const double curvature = v.dot(v.p, v.z);
    if (!(product > 0 && curvature > 0)) return false;
    Kernels::update(A.numRows(), -product / curvature, v.z, 1, v.r);
  }
  return true;
}

// An iteration reads A and M once. Factors with m entries in a row take m^2 / 4 multiplications for it.
void Verdict::enter(Candidate candidate, const DistributedMatrix& A, const Method& M) {
  const auto run = [&](int steps) {
    TrialSolve solve(A, M, M.varies());
    if (isDefinite_ && candidate == Candidate::Suggested) solve.makeSmooth();
    return solve.convergesWithin(0, steps);
  };
  TrialSolve::Verdict trial = run(Threshold::trialSteps);
  // A long forecast tends to be too short, so it is put to the test before it can win.
  if (!isDefinite_ && trial.forecast > Threshold::quickSolve && trial.forecast <= Threshold::slowSolve)
    trial = run(static_cast<int>(Threshold::slowSolve));
  Tally tally;
  M.tally(tally);
  double entries[] = {static_cast<double>(A.local().numValues()), static_cast<double>(tally.storedEntries)};
  A.comm().sumInPlace(entries, 2);
  const auto [own, stored] = entries;
  rows_ = static_cast<double>(A.cells().globalSize() * A.blockSize());
  const double setup = stored * stored / 4 / rows_;
  entries_.push_back(
      {candidate, Estimate{trial.forecast, std::isnan(trial.residual) ? HUGE_VAL : trial.residual,
                           (setup + trial.forecast * (own + stored)) / own}});
}

const Verdict::Entry& Verdict::best() const {
  const auto rank = [](const Entry& entry) {
    const Estimate estimate = entry.estimate.value_or(Estimate{HUGE_VAL, HUGE_VAL, HUGE_VAL});
    return std::tuple(!entry.estimate, std::max(estimate.iterations, Threshold::slowSolve), estimate.work,
                      estimate.residual);
  };
  return *std::min_element(entries_.begin(), entries_.end(),
                           [&](const Entry& a, const Entry& b) { return rank(a) < rank(b); });
}

// The work of exact factors, over that of an iteration, grows at least as the root of the rows.
bool Verdict::callsFor(Candidate rival) const {
  const double cost = std::clamp(rival == Candidate::Exact ? std::sqrt(rows_) : 0, Threshold::quickSolve,
                                 Threshold::slowSolve);
  return !best().estimate || best().estimate->iterations > cost;
}

std::optional<Candidate> Verdict::winner() const {
  return best().estimate ? std::optional(best().candidate) : std::nullopt;
}

void Verdict::explainIn(Recipe& recipe, const char* decidedKey) const {
  const char* const names[] = {"the first choice", "an exact solve", "the same without a cycle", "PBILUM"};
  std::string reason = "In a trial to 1e-8, ";
  for (const auto& [candidate, estimate] : entries_)
    reason +=
        (candidate == Candidate::Suggested ? "" : "; ") + std::string(names[static_cast<int>(candidate)]) +
        (!estimate ? " broke down"
         : std::isinf(estimate->iterations)
             ? " stalled at " + figure(estimate->residual)
             : " promised " + figure(std::ceil(estimate->iterations)) +
                   " iterations, with its setup the work of " + figure(estimate->work) + " products with A");
  reason += entries_.size() == 1
                ? ". A rival would not repay its setup."
                : ". The least work wins among those that promise at most " + figure(Threshold::slowSolve) +
                      " iterations, and else the fewest iterations.";
  recipe.explain(decidedKey, reason);
  if (best().candidate == Candidate::Exact || best().candidate == Candidate::Bare)
    recipe.explain(best().candidate == Candidate::Exact ? "coarse size" : "coarse", reason);
}

}  // namespace iSchur::Details
