#include "policy/MethodChoice.hpp"

#include <cmath>

#include "parameters/Table.hpp"
#include "policy/CoarseChoice.hpp"
#include "policy/Layout.hpp"
#include "policy/RowSurvey.hpp"
#include "policy/Structure.hpp"
#include "policy/Symmetry.hpp"

namespace iSchur::Details {
namespace {

/// Exact factors of a matrix with up to this many entries, times the root of its rows, take seconds at worst.
constexpr double exactWork = 1e8;

/// PBILUM's third tightening drops at about this size, so its own trial has been wrong if this is needed.
constexpr double tightDrop = 1e-6;

/// Something that the user has asked for, and that PBILUM lacks.
std::optional<std::string> findWhatPbilumLacks(const Recipe& recipe, const DistributedMatrix& A,
                                               const UserData& data) {
  if (const Parameter* row = findKeyThatPbilumLacks(recipe.given())) return "\"" + row->key + "\"";
  if (!data.coarseVectors.empty() || data.weights || data.coarseSolver || data.filter)
    return "a part of your own";
  if (recipe.options().pbilum.iterates()) return "an inner iteration, under which PBILUM would vary";
  const int last = data.partition && !data.partition->empty()
                       ? *std::max_element(data.partition->begin(), data.partition->end())
                       : 0;
  if (!recipe.isOpen(&Options::subdomains) ||
      (data.partition && A.comm().max(Global{last}) >= A.comm().sum(Global{Kernels::concurrency()})))
    return "the subdomains";
  return std::nullopt;
}

}  // namespace

std::string nameOf(Candidate candidate) {
  const char* const names[] = {"the first choice",
                               "an exact solve",
                               "the same without a cycle",
                               "PBILUM",
                               "PBILUM without its setup budget",
                               "PBILUM with far more fill"};
  return names[static_cast<int>(candidate)];
}

Candidates::Candidates(Recipe recipe, const DistributedMatrix& A, const UserData& data,
                       const Lessons& lessons, bool isGuess)
    : recipe_(std::move(recipe)), A_(A), data_(data) {
  if (!lessons.againstHalves.empty())
    recipe_.settle(&Options::halfFactors, Switch::Off, lessons.againstHalves);
  const std::optional<std::string> lacking = findWhatPbilumLacks(recipe_, A, data);
  mayTakePbilum_ = recipe_.isOpen(&Options::method) && !lacking;
  suggest(MethodKind::ISchur, "The matrix has no values yet.");
  ruleOutSymmetry(recipe_, data);
  if (isGuess && !hasValues(A)) return;

  isSymmetric_ = callsForSymmetry(recipe_, A, isGuess);
  const bool weighsEquations =
      recipe_.isOpen(&Options::weightSide) && (data.weights || isSymmetric_ || recipe_.given().isSymmetric());
  // A whole sample of a small matrix would take as long as its solve.
  const Index affordable = isGuess ? 0 : A.numCells() / A.blockSize();
  survey_ = surveyPressure(A, std::clamp(affordable, Kernels::glance, Kernels::sample),
                           weighsEquations ? WeightSide::Equations : recipe_.given().weightSide);
  if (A.blockSize() > 1) {
    isTrusted_ = isLikeReservoir(*survey_) && hasTwoPointFluxes(survey_->weakDiagonals);
    suggest(MethodKind::ISchur,
            (isTrusted_ ? "As in a reservoir, a pressure" : "An unknown") +
                (" couples both ways, by " + percent(survey_->scores[survey_->pressure])) +
                " of its diagonal.");
  } else {
    const RowSurvey rows = surveyRows(A);
    isTrusted_ = rows.isDiffusion() && rows.zeroDiagonals == 0;
    suggest(MethodKind::ISchur, (isTrusted_ ? "As in diffusion, the" : "The") +
                                    (" diagonal dominates " + percent(1 - rows.share(rows.outweighed))) +
                                    " of the rows.");
    if (rows.zeroDiagonals > 0 && !rows.isDiffusion() && mayTakePbilum_)
      suggest(MethodKind::Pbilum,
              "The diagonal is zero in " + percent(rows.share(rows.zeroDiagonals)) + " of the rows.");
  }
  if (lacking) suggest(MethodKind::ISchur, "You have set " + *lacking + ".");
}

Recipe Candidates::recipeFor(Candidate candidate) const {
  Recipe recipe = recipe_;
  if (candidate >= Candidate::Pbilum) recipe.choose(&Options::method, MethodKind::Pbilum, "");
  if (candidate > Candidate::Pbilum) recipe.choose(&PbilumOptions::setupBudget, 0, "");
  if (candidate == Candidate::TightPbilum) recipe.choose(&PbilumOptions::dropTolerance, tightDrop, "");
  if (candidate == Candidate::Bare) recipe.settle(&Options::coarse, Coarse::None, "");
  if (candidate == Candidate::Exact) {
    recipe.settle(&Options::coarseSize, static_cast<int>(A_.cells().globalSize()) * A_.blockSize(), "");
    recipe.settle(&Options::ellipticUnknowns, allTogether(), "An exact solve takes all unknowns at once.");
  }
  if (recipe.options().method != MethodKind::Pbilum)
    recipe.choose(
        &Options::symmetric, isSymmetric_ ? Truth::Yes : Truth::No,
        !isSymmetric_ ? "The matrix is not symmetric with a positive diagonal."
        : recipe.given().definite
            ? "You have stated that the matrix is symmetric and positive definite."
            : "The matrix is symmetric with a positive diagonal, so conjugate gradients may be in use.");
  chooseStructure(recipe, A_, data_);
  if (!choosesUnderMatching(recipe.options(), A_.blockSize(), data_)) chooseParts(recipe, A_, data_, survey_);
  return recipe;
}

std::vector<Candidate> Candidates::rivalsOf(bool definite) const {
  std::vector<Candidate> rivals;
  const Recipe suggested = recipeFor(Candidate::Suggested);
  const Options& options = suggested.options();
  if (definite) {
    const double entries = A_.comm().sum(static_cast<double>(A_.local().numValues()));
    if (mayTakePbilum_ && entries * std::sqrt(A_.cells().globalSize() * A_.blockSize()) <= exactWork)
      rivals.push_back(Candidate::Exact);
    return rivals;
  }
  if (actsOnPressure(options.coarse) && suggested.isOpen(&Options::coarse) && !data_.coarseSolver)
    rivals.push_back(Candidate::Bare);
  // A key that takes the cycle away must not change the method by making it lose.
  if (mayTakePbilum_ && options.method != MethodKind::Pbilum && suggested.isOpen(&Options::coarse) &&
      options.matching != Switch::On)
    rivals.push_back(Candidate::Pbilum);
  return rivals;
}

bool Candidates::callForTranspose() const {
  const Options& options = recipe_.options();
  return isTrusted_ && survey_->isTransposed && recipe_.isOpen(&Options::weightSide) &&
         recipe_.isOpen(&Options::combine) && recipe_.isOpen(&CycleOptions::strength) &&
         options.method == MethodKind::ISchur && actsOnPressure(options.coarse) && !data_.coarseSolver &&
         data_.coarseVectors.empty() && options.matching != Switch::On;
}

std::optional<Candidate> Candidates::strongerThan(Candidate stalled) const {
  const Options& options = recipe_.options();
  if (stalled < Candidate::Pbilum && options.method != MethodKind::Pbilum)
    return mayTakePbilum_ ? std::optional(Candidate::Pbilum) : std::nullopt;
  if (!recipe_.isOpen(&PbilumOptions::setupBudget) || options.pbilum.asksForFactors()) return std::nullopt;
  if (stalled <= Candidate::Pbilum) return Candidate::UnhurriedPbilum;
  if (stalled == Candidate::UnhurriedPbilum && recipe_.isOpen(&PbilumOptions::dropTolerance))
    return Candidate::TightPbilum;
  return std::nullopt;
}

void Candidates::explain(Recipe& recipe, Candidate winner, const std::string& reason) const {
  if (mayTakePbilum_) recipe.explain(&Options::method, reason);
  if (winner == Candidate::Bare || (!mayTakePbilum_ && winner < Candidate::Pbilum))
    recipe.explain(&Options::coarse, reason);
  if (winner == Candidate::Exact) recipe.explain(&Options::coarseSize, reason);
  if (winner > Candidate::Pbilum) recipe.explain(&PbilumOptions::setupBudget, reason);
  if (winner == Candidate::TightPbilum) recipe.explain(&PbilumOptions::dropTolerance, reason);
}

}  // namespace iSchur::Details
