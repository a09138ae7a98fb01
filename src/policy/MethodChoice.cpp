#include "policy/MethodChoice.hpp"

#include "krylov/TrialSolve.hpp"
#include "parameters/Table.hpp"
#include "policy/Layout.hpp"
#include "policy/Pressure.hpp"
#include "policy/RowSurvey.hpp"
#include "policy/Symmetry.hpp"

namespace iSchur::Details {
namespace {

/// The trial runs a few steps, and passes if their rate would reach 1e-8 in this many.
constexpr int trialSteps = 12, stepsAllowed = 40;

/// The keys of the other methods at the values that they have under PBILUM, or that make no difference to it.
Options asPbilumTakesIt(const Options& given) {
  Options options;
  options.memoryLimit = given.memoryLimit;
  options.rebuildInterval = given.rebuildInterval;
  options.reuse = given.reuse;
  options.symmetric = Truth::No;
  options.combine = Combine::Multiplicative;
  return options;
}

/// A key that the user has set, and that PBILUM would ignore or refuse.
std::optional<std::string> findOwnKey(const Recipe& recipe, const DistributedMatrix& A,
                                      const UserData& data) {
  for (const auto& group : {methodParameters, coarseParameters, cycleParameters})
    for (const Parameter& row : group())
      if (row.get && !recipe.isOpen(row.key) &&
          row.get(recipe.given()) != row.get(asPbilumTakesIt(recipe.given())))
        return "\"" + row.key + "\"";
  if (!data.coarseVectors.empty() || data.weights || data.coarseSolver || data.filter)
    return "a part of your own";
  if (recipe.options().pbilum.iterates()) return "an inner iteration, under which PBILUM would vary";
  const int last = data.partition && !data.partition->empty()
                       ? *std::max_element(data.partition->begin(), data.partition->end())
                       : 0;
  if (!recipe.isOpen("subdomains") ||
      A.comm().max(Global{last}) >= A.comm().sum(Global{Kernels::concurrency()}))
    return "the subdomains";
  return std::nullopt;
}

Suggestion lookAtValues(const DistributedMatrix& A) {
  double dominant = 0;
  if (A.blockSize() > 1) {
    const PressureSurvey survey = surveyPressure(A, std::clamp(A.numCells() / 20, 32, 200));
    if (isLikeReservoir(survey))
      return {MethodKind::ISchur,
              "As in a reservoir, a pressure couples both ways, by " +
                  percent(survey.scores[survey.pressure]) + " of its diagonal.",
              false, hasTwoPointFluxes(survey.weakDiagonals)};
    dominant = 1 - survey.weakDiagonals;
  } else {
    const RowSurvey rows = surveyRows(A);
    if (rows.isDiffusion())
      return {MethodKind::ISchur,
              "As in diffusion, the diagonal dominates " + percent(rows.dominant) + " of the rows.", false,
              true};
    if (rows.zeroDiagonals > 0)
      return {MethodKind::Pbilum, "The diagonal is zero in " + percent(rows.zeroDiagonals) + " of the rows."};
    dominant = rows.dominant;
  }
  return {MethodKind::ISchur, "The diagonal dominates " + percent(dominant) + " of the rows."};
}

}  // namespace

Suggestion suggestMethod(const Recipe& recipe, const DistributedMatrix& A, const UserData& data) {
  const bool isFilled = hasValues(A);
  Suggestion suggestion =
      isFilled ? lookAtValues(A) : Suggestion{MethodKind::ISchur, "The matrix has no values yet."};
  if (!recipe.isOpen("method")) {
    suggestion = {recipe.options().method, "", true, suggestion.isTrusted};
  } else if (const auto key = findOwnKey(recipe, A, data)) {
    suggestion = {MethodKind::ISchur, "You have set " + *key + ".", true, suggestion.isTrusted};
  }
  suggestion.isSymmetric =
      isFilled && suggestion.method == MethodKind::ISchur && callsForSymmetry(recipe, A, data);
  return suggestion;
}

Trial tryMethod(const DistributedMatrix& A, const Method& M, bool symmetric) {
  if (const Definiteness found = symmetric ? tryDefinite(A, M) : Definiteness::Indefinite;
      found != Definiteness::Indefinite)
    return {true, "The matrix is symmetric, and in a trial it was positive definite.", 0,
            found == Definiteness::SlowAndSmall};
  const TrialSolve::Verdict verdict = TrialSolve(A, M, false).convergesWithin(stepsAllowed, trialSteps);
  return {verdict.passed,
          "In a trial, the iSchur method reduced a residual to " + figure(verdict.residual) + " in " +
              std::to_string(verdict.iterations) + " iterations.",
          verdict.residual};
}

}  // namespace iSchur::Details
