#include "policy/Pressure.hpp"

#include <numeric>

#include "decomposition/CellGraph.hpp"
#include "kernels/Survey.hpp"
#include "policy/Cycle.hpp"
#include "policy/Structure.hpp"

namespace iSchur::Details {
namespace {

/// Enough cells for a score to about 0.03, and for a small system, whose solve is quick, to 0.06.
constexpr Index surveyedRows = 300, fewestSurveyed = 64;

/// Diffusion scores near 1, and upwind transport 0. An unknown need not be elliptic everywhere, as in a gas
/// cap or in tight rock, and a cycle too many costs far less than one too few.
constexpr double ellipticScore = 0.2;

/// Below this share of the diagonal, the couplings of a scalar matrix leave no error that is smooth.
constexpr double looselyCoupled = 0.5;

/// Couplings that go one way leave one only if they lose next to nothing, so that it can come round again.
constexpr double circulating = 0.98;

/// Of two figures from one sample, the second must be this much larger to be taken.
constexpr double clearLead = 1.1;

/// Beyond this many blocks in a row, as with finite elements, a level of fill would double the factors.
constexpr double longRows = 20;

std::string listScores(const PressureSurvey& survey) {
  std::string text;
  for (const int unknown : survey.elliptic())
    text += (text.empty() ? "Unknown " : ", unknown ") + std::to_string(unknown) +
            (text.empty() ? " couples both ways by " : " by ") + percent(survey.scores[unknown]);
  return text.empty() ? "No unknown couples both ways by " + percent(ellipticScore) + " of its diagonal"
                      : text + " of its diagonal";
}

void chooseUnknowns(Recipe& recipe, const PressureSurvey& survey, const UserData& data, bool together) {
  const Options& options = recipe.options();
  const std::vector<int> named = listOf(recipe.given().ellipticUnknowns);
  const bool isNamed = named.empty() || std::count(named.begin(), named.end(), survey.pressure) > 0;
  recipe.choose("pressure index", isNamed ? survey.pressure : named.front(),
                survey.scores.size() == 1 ? "A cell has one unknown."
                                          : "Of the elliptic unknowns, most equations depend on this one.");
  const bool alone = data.coarseSolver || options.coarse == Coarse::Aggregates;
  std::vector<int> unknowns = alone ? std::vector<int>() : survey.elliptic();
  unknowns.push_back(options.pressureIndex);
  recipe.choose("elliptic unknowns", together ? UnknownSet::Together : setOf(unknowns),
                together
                    ? "In " + percent(survey.shared) +
                          " of the rows only a constant that all unknowns share is at rest, as in one field."
                : alone ? "This coarse solver is for the pressure alone."
                        : listScores(survey) + ".");
  if (survey.scores.size() > 1)
    recipe.choose("weight side", survey.isTransposed ? WeightSide::Unknowns : WeightSide::Equations,
                  data.weights ? "You have given weights for the equations."
                  : survey.isTransposed
                      ? "It is the transposed matrix whose elliptic unknowns stand out, as in an adjoint."
                      : "The elliptic unknowns do not stand out more in the transposed matrix.");
}

void chooseStrength(Recipe& recipe, const PressureSurvey& survey) {
  if (survey.isTransposed)
    return recipe.choose("strength", Strength::Columns, "The matrix is a transposed Jacobian.");
  const bool convects =
      survey.scores.size() == 1 && survey.scores[0] < 0.5 && !recipe.options().isSymmetric();
  recipe.choose(
      "strength", convects ? Strength::Mean : Strength::Rows,
      convects
          ? "Most of a row couples one way, and an interpolation from upstream alone would restrict badly."
          : "A row's own couplings tell what its error follows.");
}

}  // namespace

std::vector<int> PressureSurvey::elliptic() const {
  std::vector<int> unknowns;
  for (std::size_t unknown = 0; unknown < scores.size(); ++unknown)
    if (scores[unknown] > ellipticScore) unknowns.push_back(static_cast<int>(unknown));
  return unknowns;
}

bool isLikeReservoir(const PressureSurvey& survey) {
  const double score = survey.scores[survey.pressure];
  const auto downstream = static_cast<std::size_t>(std::count_if(
      survey.scores.begin(), survey.scores.end(), [&](double other) { return other < score / 2; }));
  return score > ellipticScore && downstream > 0 &&
         (downstream + 1 == survey.scores.size() || hasTwoPointFluxes(survey.weakDiagonals));
}

bool hasTwoPointFluxes(double weakDiagonals) { return weakDiagonals < 0.6; }

PressureSurvey surveyPressure(const DistributedMatrix& A, Index rows, WeightSide side) {
  std::vector<Kernels::EllipticScores> sums = Kernels::sumEllipticScores(A.local(), rows);
  A.comm().sumInPlace(&sums[0].rows, static_cast<int>(Kernels::bytesOf(sums) / sizeof(double)));
  const double count = std::max(sums[0].rows, 1.0);

  // The entries of a block that couple both ways fill a column of a Jacobian, and a row of its transpose.
  double squares[2] = {};
  for (const Kernels::EllipticScores& sum : sums)
    for (const int i : {0, 1}) squares[i] += sum.sides[i].equations;
  PressureSurvey survey;
  survey.isTransposed = side == WeightSide::Auto ? A.blockSize() > 1 && squares[1] > clearLead * squares[0]
                                                 : side == WeightSide::Unknowns;
  const auto of = [&](int unknown) { return sums[unknown].sides[survey.isTransposed ? 1 : 0]; };
  for (int unknown = 0; unknown < A.blockSize(); ++unknown)
    survey.scores.push_back(of(unknown).score / count);

  for (const Kernels::EllipticScores& sum : sums) survey.shared += sum.shared / count / A.blockSize();

  const std::vector<int> elliptic = survey.elliptic();
  survey.pressure = elliptic.empty()
                        ? static_cast<int>(std::max_element(survey.scores.begin(), survey.scores.end()) -
                                           survey.scores.begin())
                        : elliptic.front();
  for (const int unknown : elliptic)
    if (of(unknown).equations > clearLead * of(survey.pressure).equations) survey.pressure = unknown;
  survey.coupled = sums[survey.pressure].coupled / count;
  survey.weakDiagonals = of(survey.pressure).weakDiagonals / count;
  return survey;
}

bool choosePressureSpace(Recipe& recipe, const DistributedMatrix& A, const UserData& data) {
  const Options& options = recipe.options();
  const bool weighsEquations = recipe.isOpen("weight side") && (data.weights || options.isSymmetric());
  const PressureSurvey survey =
      surveyPressure(A, std::clamp(A.numCells() / 8, fewestSurveyed, surveyedRows),
                     weighsEquations ? WeightSide::Equations : recipe.given().weightSide);
  const bool stated = !recipe.isOpen("pressure index") || !recipe.isOpen("elliptic unknowns") ||
                      data.weights || data.coarseSolver;
  const bool isScalar = A.blockSize() == 1,
             hasNone = !stated &&
                       (isScalar ? survey.coupled < (survey.elliptic().empty() ? circulating : looselyCoupled)
                                 : survey.elliptic().empty());
  const bool together = !stated && survey.shared > 0.5 && options.coarse != Coarse::Aggregates;
  if (recipe.isOpen("coarse") && hasNone && !together) {
    dropPressureSpace(recipe, isScalar ? "The couplings of a row are " + percent(survey.coupled) +
                                             " of its diagonal, and " + percent(survey.scores[0]) +
                                             " go both ways."
                                       : listScores(survey) + ".");
    return false;
  }
  recipe.choose("coarse", Coarse::Multilevel,
                stated ? "You have given elliptic unknowns, weights or a coarse solver."
                : isScalar || together
                    ? "Multigrid takes the errors of one field that incomplete factors leave."
                    : listScores(survey) + ", which calls for multigrid.");
  chooseUnknowns(recipe, survey, data, together);
  chooseStrength(recipe, survey);
  const std::vector<int> unknowns = unknownsWithCycles(options);
  chooseTopSmoother(recipe, data, unknowns.front() < 0 || unknowns.size() == survey.scores.size());
  chooseCombination(recipe, data);
  chooseCycle(recipe, data,
              unknowns.front() >= 0 && options.cycle.strength != Strength::Mean &&
                  hasTwoPointFluxes(survey.weakDiagonals));
  return isLikeReservoir(survey) && std::count(unknowns.begin(), unknowns.end(), survey.pressure) > 0;
}

std::vector<int> unknownsWithCycles(const Options& options) {
  if (options.ellipticUnknowns == UnknownSet::Together) return {-1};
  std::vector<int> unknowns{options.pressureIndex};
  for (const int unknown : listOf(options.ellipticUnknowns))
    if (unknown != options.pressureIndex) unknowns.push_back(unknown);
  return unknowns;
}

bool isCycleOptional(const Recipe& recipe, const UserData& data) {
  return recipe.isOpen("coarse") && !data.coarseSolver;
}

void dropPressureSpace(Recipe& recipe, const std::string& reason) {
  recipe.choose("coarse", Coarse::None, reason);
  for (const char* key : {"pressure index", "elliptic unknowns", "weight side"}) recipe.withdraw(key);
  withdrawCycle(recipe);
}

void chooseFinePart(Recipe& recipe, const DistributedMatrix& A, bool underReservoirCycle) {
  const Options& options = recipe.options();
  if (options.method == MethodKind::Pbilum) return;
  const bool smooths = actsOnPressure(options.coarse) && options.cycle.topSmoother != Switch::On &&
                       !underReservoirCycle && options.method == MethodKind::ISchur &&
                       options.coarse != Coarse::Aggregates;
  const double blocks = smooths ? meanRowLength(A) : 0;
  if (underReservoirCycle) {
    recipe.choose("interior level", 0,
                  "Under the pressure stage the other unknowns only move downstream, and fill would cost "
                  "more than it saves.");
  } else if (blocks > longRows) {
    recipe.choose(
        "interior level", 0,
        "A row has " + figure(blocks) + " blocks, so under multigrid fill would cost more than it saves.");
  } else {
    recipe.choose("interior level", 1,
                  "No other smoother takes all the elliptic unknowns, so a level of fill pays.");
  }
  const bool mustBeDefinite = options.isSymmetric() && options.combine == Combine::Enclosed;
  const bool mayOvershoot = smooths && options.cycle.safeSmoothers == Switch::On;
  recipe.choose("safe factors", mustBeDefinite || mayOvershoot ? Switch::On : Switch::Off,
                mustBeDefinite ? "Two fine steps are definite only if they do not overshoot."
                : mayOvershoot ? "The fine part smooths for a cycle whose smoothers are safe."
                               : "The factors need not be definite.");
}

}  // namespace iSchur::Details
