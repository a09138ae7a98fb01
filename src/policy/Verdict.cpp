#include "policy/Verdict.hpp"

#include <cfloat>
#include <cmath>
#include <numeric>

#include "kernels/Product.hpp"
#include "krylov/TrialSolve.hpp"

namespace iSchur::Details {
namespace {

/// Multigrid leads conjugate gradients straight to the smooth vectors on which a shifted Laplacian is
/// negative, so this many steps tell whether a matrix is definite.
constexpr int definiteSteps = 3;

/// After this many steps of GMRES the rough part of a residual is gone, and the rate is the lasting one.
constexpr int trialSteps = 12;

/// Building a rival takes about this many iterations, so a candidate that needs no more has none.
constexpr double quickSolve = 40;

/// The same for the fields, whose rivals take longer to build.
constexpr double quickFields = 60;

/// Beyond this many iterations, restarted GMRES may as well stall, and a forecast promises nothing.
constexpr double slowSolve = 100;

/// A forecast of up to this many may rest on a slow start, and gets a second look of a whole cycle.
constexpr double slowStart = 500;
constexpr int secondLook = 30;

/// In rough rock a step of a good cycle may multiply the 2-norm of an error by hundreds, but not by this.
constexpr double explosion = 1e8;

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

/// Whether one step of a cycle blows an error up.
bool explodes(const TwoLevel::Stage& stage) {
  const Probe v(*stage.space->matrix());
  v.A.multiply(v.r, v.p);
  stage.solver->apply(v.p, v.z);
  return !(std::sqrt(v.dot(v.z, v.z) / v.dot(v.r, v.r)) <= explosion);
}

/// Whether a few steps of conjugate gradients meet only positive curvature, in `A` and in `M`.
bool isDefinite(const DistributedMatrix& A, const Method& M) {
  const Probe v(A);
  const double first = v.dot(v.r, v.r);
  double last = 1;
  for (int step = 0; step < definiteSteps && v.dot(v.r, v.r) > DBL_EPSILON * first; ++step) {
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

/// What a few steps of GMRES say of a candidate. One that has broken down has no figures.
struct Entry {
  Candidate candidate;
  bool stands = false;
  double iterations = HUGE_VAL, residual = HUGE_VAL, work = HUGE_VAL;
  bool lacksPatches = false;

  bool operator<(const Entry& other) const { return rank() < other.rank(); }
  std::tuple<bool, double, double, double> rank() const {
    return {!stands, std::max(iterations, slowSolve), work, residual};
  }

  std::string text() const {
    if (!stands) return nameOf(candidate) + " broke down";
    if (std::isinf(iterations)) return nameOf(candidate) + " stalled at " + figure(residual);
    return nameOf(candidate) + " promised " + figure(std::ceil(iterations)) +
           " iterations, with its setup the work of " + figure(work) + " products with A";
  }
};

// An iteration reads A and M once. Factors with m entries in a row take m^2 / 4 multiplications for it.
Entry tryOut(Candidate candidate, const DistributedMatrix& A, const Method& M, const Scales* units) {
  const auto run = [&](int steps) {
    TrialSolve solve(A, M, M.varies(), units);
    if (units == nullptr && candidate == Candidate::Suggested) solve.makeSmooth();
    if (isByFields(candidate)) solve.addSmoothPart();
    return solve.convergesWithin(0, steps);
  };
  TrialSolve::Verdict trial = run(trialSteps);
  if (units != nullptr && trial.forecast > slowSolve && trial.forecast <= slowStart) trial = run(secondLook);
  // A long forecast tends to be too short, so it is put to the test before it can win.
  if (units != nullptr && trial.forecast > (isByFields(candidate) ? quickFields : quickSolve) &&
      trial.forecast <= slowSolve)
    trial = run(static_cast<int>(slowSolve));
  Tally tally;
  M.tally(tally);
  double sums[] = {static_cast<double>(A.local().numValues()), static_cast<double>(tally.storedEntries)};
  A.comm().sumInPlace(sums, 2);
  const auto [own, stored] = sums;
  const double setup = stored * stored / 4 / static_cast<double>(A.cells().globalSize() * A.blockSize());
  return {candidate,
          true,
          trial.forecast,
          std::isnan(trial.residual) ? HUGE_VAL : trial.residual,
          (setup + trial.forecast * (own + stored)) / own,
          tally.lacksPatches};
}

// The work of exact factors, over that of an iteration, grows at least as the root of the rows.
bool couldRepay(Candidate rival, const Entry& best, const DistributedMatrix& A) {
  const double rows = static_cast<double>(A.cells().globalSize() * A.blockSize());
  if (rival == Candidate::PatchedFields)
    return best.candidate == Candidate::Fields && best.lacksPatches && best.iterations > quickFields &&
           best.iterations <= slowStart;
  if (isByFields(best.candidate)) return best.iterations > slowSolve;  // the others grow with the rows
  return best.iterations > std::clamp(rival == Candidate::Exact ? std::sqrt(rows) : 0, quickSolve, slowSolve);
}

std::string explain(const std::vector<Entry>& entries) {
  std::string reason = "In a trial to 1e-8, ";
  for (const Entry& entry : entries) reason += (&entry == entries.data() ? "" : "; ") + entry.text();
  return reason + (entries.size() == 1
                       ? ". A rival would not repay its setup."
                       : ". The least work wins among those that promise at most " + figure(slowSolve) +
                             " iterations, and else the fewest iterations.");
}

bool areFieldsSound(const Method& M) {
  Tally tally;
  M.tally(tally);
  return !tally.needsTrial;
}

bool needsNoTrial(const Candidates& candidates, const Built& first) {
  return (candidates.isTrusted() && first.coarse != nullptr &&
          (first.recipe.options().cycle.topSmoother != Switch::On ||
           std::none_of(first.coarse->stages().begin(), first.coarse->stages().end(), explodes))) ||
         candidates.rivalsOf(false).empty();
}

}  // namespace

Verdict holdTrials(const Candidates& candidates, const DistributedMatrix& A,
                   const std::function<Built(Candidate)>& build) {
  // A breakdown is a finding while there are rivals, unless it is the error that the user has asked for.
  std::exception_ptr failure;
  const auto attempt = [&](Candidate candidate) -> std::optional<Built> {
    try {
      return build(candidate);
    } catch (const Breakdown&) {
      const Options options = candidates.recipeFor(candidate).options();
      if (options.singularPivot == SingularPivot::Error && !actsOnPressure(options.coarse)) throw;
      failure = std::current_exception();
      return std::nullopt;
    }
  };
  const Candidate opening = candidates.first();
  const std::optional<Built> first = attempt(opening);
  if (first && needsNoTrial(candidates, *first)) return {opening, ""};
  if (first && opening == Candidate::Fields && areFieldsSound(first->M))
    return {Candidate::Fields,
            "The matrix has two fields whose block factorization is known to work, and each has a method "
            "that suits it."};
  const bool isStated = first && first->recipe.options().definite;
  const bool definite =
      first && first->recipe.options().isSymmetric() && (isStated || isDefinite(A, first->M));
  const std::vector<Candidate> rivals = candidates.rivalsOf(definite);
  if (definite && rivals.empty())
    return {Candidate::Suggested, isStated
                                      ? "You have stated that the matrix is definite."
                                      : "The matrix is symmetric, and in a trial it was positive definite."};

  const Scales even = definite ? Scales() : evenUnits(A);
  std::vector<Entry> entries;
  const auto enter = [&](Candidate candidate, const std::optional<Built>& built) {
    entries.push_back(built ? tryOut(candidate, A, built->M, definite ? nullptr : &even) : Entry{candidate});
  };
  const auto best = [&] { return *std::min_element(entries.begin(), entries.end()); };
  enter(opening, first);
  for (const Candidate rival : rivals)
    if (couldRepay(rival, best(), A) && (rival != Candidate::Fields || candidates.fields()))
      enter(rival, attempt(rival));
  if (!best().stands) std::rethrow_exception(failure);
  if (best().candidate != entries.back().candidate) build(best().candidate);
  return {best().candidate, explain(entries), entries.size() == 1};
}

}  // namespace iSchur::Details
