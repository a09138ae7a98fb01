#include "policy/CoarseChoice.hpp"

#include "decomposition/CellGraph.hpp"
#include "kernels/Sampling.hpp"
#include "matrix/Sorted.hpp"
#include "policy/Cycle.hpp"
#include "policy/Structure.hpp"

namespace iSchur::Details {
namespace {

/// A scalar row whose couplings go both ways by less than this share of its diagonal is mostly convection.
constexpr double convective = 0.5;

/// Couplings leave a smooth error if they are this share of the diagonal; if they go one way, only from the
/// second share on, so that it can come round again.
constexpr double smoothing = 0.5, circulating = 0.98;

/// So does this share of rows that diffuse freely, as those of a sand between shales do.
constexpr double diffusingRows = 0.05;

/// The unknowns of a cell are one field if they act so in this share of the rows.
constexpr double oneField = 0.5;

/// Beyond this many blocks in a row, as with finite elements, a level of fill would double the factors.
constexpr double longRows = 20;

std::string listScores(const PressureSurvey& survey) {
  std::string text;
  for (const int unknown : survey.elliptic())
    text += (text.empty() ? "Unknown " : ", unknown ") + std::to_string(unknown) +
            (text.empty() ? " couples both ways by " : " by ") + percent(survey.scores[unknown]);
  return text.empty()
             ? "No unknown couples both ways by " + percent(PressureSurvey::leastScore) + " of its diagonal"
             : text + " of its diagonal";
}

void chooseUnknowns(Recipe& recipe, const PressureSurvey& survey, const UserData& data, bool together) {
  const Options& options = recipe.options();
  const UnknownSet& named = recipe.given().ellipticUnknowns;
  const bool isNamed =
      named.empty() || named == allTogether() || std::count(named.begin(), named.end(), survey.pressure) > 0;
  recipe.choose(&Options::pressureIndex, isNamed ? survey.pressure : named.front(),
                survey.scores.size() == 1 ? "A cell has one unknown."
                                          : "Of the elliptic unknowns, most equations depend on this one.");
  const bool alone = data.coarseSolver || options.coarse == Coarse::Aggregates;
  std::vector<int> unknowns = alone ? std::vector<int>() : survey.elliptic();
  unknowns.push_back(options.pressureIndex);
  sortUnique(unknowns);
  recipe.choose(&Options::ellipticUnknowns, together ? allTogether() : unknowns,
                together
                    ? "In " + percent(survey.shared) +
                          " of the rows only a constant that all unknowns share is at rest, as in one field."
                : alone ? "This coarse solver is for the pressure alone."
                        : listScores(survey) + ".");
  if (survey.scores.size() > 1)
    recipe.choose(&Options::weightSide, survey.isTransposed ? WeightSide::Unknowns : WeightSide::Equations,
                  data.weights ? "You have given weights for the equations."
                  : survey.isTransposed
                      ? "It is the transposed matrix whose elliptic unknowns stand out, as in an adjoint."
                      : "The elliptic unknowns do not stand out more in the transposed matrix.");
}

void chooseStrength(Recipe& recipe, const PressureSurvey& survey) {
  if (survey.isTransposed)
    return recipe.choose(&CycleOptions::strength, Strength::Columns, "The matrix is a transposed Jacobian.");
  const bool convects =
      survey.scores.size() == 1 && survey.scores[0] < convective && !recipe.options().isSymmetric();
  recipe.choose(
      &CycleOptions::strength, convects ? Strength::Mean : Strength::Rows,
      convects
          ? "Most of a row couples one way, and an interpolation from upstream alone would restrict badly."
          : "A row's own couplings tell what its error follows.");
}

/// Whether a vector differs between two cells of a rank. Fixed cells, where it may be zero, do not count.
bool variesInSpace(const DistributedMatrix& A, const Vectors& vectors) {
  const std::size_t b = A.blockSize();
  bool varies = false;
  for (const std::vector<double>& vector : vectors) {
    const double* first = nullptr;
    for (Index cell = 0; cell < A.numCells() && !varies; ++cell) {
      const double* own = &vector[cell * b];
      if (std::all_of(own, own + b, [](double value) { return value == 0; })) continue;
      if (first == nullptr) first = own;
      double apart = 0, size = 0;
      for (std::size_t k = 0; k < b; ++k) apart += std::abs(own[k] - first[k]), size += std::abs(first[k]);
      varies = apart > Kernels::rounding * size;
    }
  }
  return A.comm().any(varies);
}

void choosePatches(Recipe& recipe, const DistributedMatrix& A, const UserData& data) {
  if (data.nearNullSpace.empty() || recipe.options().method == MethodKind::Fields) return;
  const std::string vectors =
      "Your near null space of " + std::to_string(data.nearNullSpace.size()) + " vectors ";
  const bool hasCycle = actsOnPressure(recipe.options().coarse) && recipe.options().coarse != Coarse::Auto &&
                        recipe.options().matching != Switch::On;
  const bool pays = hasCycle && variesInSpace(A, data.nearNullSpace);
  recipe.choose(&Options::patches, pays ? Switch::On : Switch::Off,
                vectors + (pays       ? "holds more than the constants that the cycles interpolate."
                           : hasCycle ? "holds only constants, which the cycles interpolate."
                                      : "has no cycles to go around."));
}

/// True if the matrix is like a reservoir's, and its pressure has a cycle.
bool choosePressureSpace(Recipe& recipe, const UserData& data, const PressureSurvey& survey) {
  const Options& options = recipe.options();
  const bool stated = !recipe.isOpen(&Options::pressureIndex) || !recipe.isOpen(&Options::ellipticUnknowns) ||
                      data.weights || data.coarseSolver;
  const bool isScalar = survey.scores.size() == 1,
             hasNone = !stated &&
                       (isScalar ? survey.coupled < (survey.elliptic().empty() ? circulating : smoothing) &&
                                       survey.tight < diffusingRows
                                 : survey.elliptic().empty());
  const bool together = !stated && survey.shared > oneField && options.coarse != Coarse::Aggregates;
  if (recipe.isOpen(&Options::coarse) && hasNone && !together) {
    recipe.choose(&Options::coarse, Coarse::None,
                  isScalar ? "The couplings of a row are " + percent(survey.coupled) +
                                 " of its diagonal, and " + percent(survey.scores[0]) + " go both ways."
                           : listScores(survey) + ".");
    return false;
  }
  recipe.choose(&Options::coarse, Coarse::Multilevel,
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

void chooseFinePart(Recipe& recipe, const DistributedMatrix& A, bool underReservoirCycle) {
  const Options& options = recipe.options();
  if (standsAlone(options.method)) return;
  const bool isOnDevice = deviceOf(options) != nullptr;
  if (isOnDevice)
    recipe.choose(&Options::order, Order::Tiles,
                  "On a device the stages of a sweep cost more than its bytes.");
  const bool smooths = actsOnPressure(options.coarse) && options.cycle.topSmoother != Switch::On &&
                       !underReservoirCycle && options.method == MethodKind::ISchur &&
                       options.coarse != Coarse::Aggregates;
  const double blocks = smooths ? meanRowLength(A) : 0;
  if (underReservoirCycle) {
    recipe.choose(&Options::interiorLevel, 0,
                  "Under the pressure stage the other unknowns only move downstream, and fill would cost "
                  "more than it saves.");
  } else if (blocks > longRows) {
    recipe.choose(
        &Options::interiorLevel, 0,
        "A row has " + figure(blocks) + " blocks, so under multigrid fill would cost more than it saves.");
  } else {
    recipe.choose(&Options::interiorLevel, 1,
                  "No other smoother takes all the elliptic unknowns, so a level of fill pays.");
  }
  const bool isLean = underReservoirCycle && A.blockSize() > 1 && options.method == MethodKind::ISchur &&
                      !options.isSymmetric() && recipe.isOpen(&Options::precision);
  if ((isLean && !isOnDevice) || !recipe.isOpen(&Options::halfFactors))
    recipe.choose(&Options::halfFactors, Switch::On, "The cycle takes the errors that three digits leave.");
  const bool isCopy = options.regroup == Switch::On || options.repartitions();
  if ((isLean && !isCopy) || !recipe.isOpen(&Options::floatProducts))
    recipe.choose(&Options::floatProducts, Switch::On, "The pressure's columns are in floats already.");
  const bool mustBeDefinite = options.isSymmetric() && options.combine == Combine::Enclosed;
  const bool mayOvershoot = smooths && options.cycle.safeSmoothers == Switch::On;
  recipe.choose(&Options::safeFactors, mustBeDefinite || mayOvershoot ? Switch::On : Switch::Off,
                mustBeDefinite ? "Two fine steps are definite only if they do not overshoot."
                : mayOvershoot ? "The fine part smooths for a cycle whose smoothers are safe."
                               : "The factors need not be definite.");
}

}  // namespace

std::vector<int> unknownsWithCycles(const Options& options) {
  if (options.ellipticUnknowns == allTogether()) return allTogether();
  std::vector<int> unknowns{options.pressureIndex};
  for (const int unknown : options.ellipticUnknowns)
    if (unknown != options.pressureIndex) unknowns.push_back(unknown);
  return unknowns;
}

void chooseParts(Recipe& recipe, const DistributedMatrix& A, const UserData& data,
                 const std::optional<PressureSurvey>& survey) {
  const bool mayHaveCycle = actsOnPressure(recipe.options().coarse);
  chooseFinePart(recipe, A,
                 mayHaveCycle && (survey ? choosePressureSpace(recipe, data, *survey) : A.blockSize() > 1));
  choosePatches(recipe, A, data);
}

}  // namespace iSchur::Details
