#include "policy/MethodChoice.hpp"

#include <cmath>

#include "parameters/Table.hpp"
#include "policy/CoarseChoice.hpp"
#include "policy/Layout.hpp"
#include "policy/RowSurvey.hpp"
#include "policy/Structure.hpp"
#include "policy/Symmetry.hpp"
#include "transform/cells/Signs.hpp"

namespace iSchur::Details {
namespace {

/// Exact factors of a matrix with up to this many entries, times the root of its rows, take seconds at worst.
constexpr double exactWork = 1e8;

/// PBILUM's third tightening drops at about this size, so its own trial has been wrong if this is needed.
constexpr double tightDrop = 1e-6;

/// On fewer rows, the other candidates come first: their setup is quick, and PBILUM's factors are nearly
/// exact.
constexpr double rowsForFields = 3000;

/// Each further level of fields that may be tried multiplies the trials.
constexpr int deepestField = 3;

/// In cells that are no reservoir's, it is the sign of multipliers.
bool hasZeroOnDiagonal(const DistributedMatrix& A) {
  bool hasZero = false;
  for (Index cell = 0; cell < A.numCells() && !hasZero; ++cell) {
    const Index at = A.local().find(cell, cell);
    for (int k = 0; k < A.blockSize(); ++k)
      hasZero = hasZero || at < 0 || A.local().block(cell, at)(k, k) == 0;
  }
  return A.comm().any(hasZero);
}

/// Something that the user has asked for, and that both the fields and PBILUM lack.
std::optional<std::string> findWhatOthersLack(const Recipe& recipe, const UserData& data) {
  if (const Parameter* row = findKeyThatPbilumLacks(recipe.given())) return "\"" + row->key + "\"";
  if (!data.coarseVectors.empty() || data.weights || data.coarseSolver || data.filter)
    return "a part of your own";
  if (recipe.options().pbilum.iterates()) return "an inner iteration, under which PBILUM would vary";
  return std::nullopt;
}

/// Beyond one for each thread. Each field can have that many, but PBILUM cannot.
bool asksForSubdomains(const Recipe& recipe, const DistributedMatrix& A, const UserData& data) {
  const int last = data.partition && !data.partition->empty()
                       ? *std::max_element(data.partition->begin(), data.partition->end())
                       : 0;
  return !recipe.isOpen(&Options::subdomains) ||
         (data.partition && A.comm().max(Global{last}) >= A.comm().sum(Global{Kernels::concurrency()}));
}

}  // namespace

bool leavesFieldsOpen(const Recipe& recipe, const UserData& data) {
  return recipe.isOpen(&Options::method) && recipe.isOpen(&Options::coarse) &&
         recipe.options().matching != Switch::On && data.depth < deepestField &&
         !findWhatOthersLack(recipe, data);
}

std::string nameOf(Candidate candidate) {
  const char* const names[] = {"the first choice",
                               "an exact solve",
                               "the same without a cycle",
                               "the fields",
                               "the fields with patches",
                               "PBILUM",
                               "PBILUM without its setup budget",
                               "PBILUM with far more fill"};
  return names[static_cast<int>(candidate)];
}

Candidates::Candidates(Recipe recipe, MatrixPtr matrix, const UserData& data, const Lessons& lessons,
                       bool isGuess)
    : recipe_(std::move(recipe)), matrix_(std::move(matrix)), data_(data) {
  const DistributedMatrix& A = A_;
  if (!recipe_.given().ofFields.empty())
    recipe_.settle(&Options::method, MethodKind::Fields, "You have given parameters for a field.");
  if (!lessons.againstHalves.empty())
    recipe_.settle(&Options::halfFactors, Switch::Off, lessons.againstHalves);
  std::optional<std::string> lacking = findWhatOthersLack(recipe_, data);
  if (!lacking && asksForSubdomains(recipe_, A, data)) lacking = "the subdomains";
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
  // The unknowns of a reservoir's cells would pass for fields, but are best factored together.
  mayTakeFields_ = (data.wellRows || (!isSymmetric_ && !(A.blockSize() > 1 && isLikeReservoir(*survey_)))) &&
                   leavesFieldsOpen(recipe_, data);
}

std::shared_ptr<const FoundFields> Candidates::fields() const {
  if (mayTakeFields_ && !fields_)
    fields_ = std::make_shared<FoundFields>(searchFields(matrix_, recipe_.given(), data_));
  return fields_ && fields_->evidence != FoundFields::Evidence::None ? fields_ : nullptr;
}

bool Candidates::mayStartWithFields() const {
  if (!mayTakeFields_ || data_.wellRows) return mayTakeFields_;
  return !isTrusted_ && A_.comm().sum(countCoupled(A_.local())) * A_.blockSize() >= rowsForFields &&
         (A_.blockSize() == 1 || hasZeroOnDiagonal(A_));
}

Candidate Candidates::first() const {
  if (recipe_.options().method == MethodKind::Fields) return Candidate::Fields;
  return mayStartWithFields() && fields() && fields_->evidence == FoundFields::Evidence::Clear
             ? Candidate::Fields
             : Candidate::Suggested;
}

Recipe Candidates::recipeFor(Candidate candidate) const {
  Recipe recipe = recipe_;
  if (candidate >= Candidate::Pbilum) recipe.choose(&Options::method, MethodKind::Pbilum, "");
  if (isByFields(candidate)) recipe.choose(&Options::method, MethodKind::Fields, "");
  if (candidate == Candidate::PatchedFields) recipe.settle(&Options::patches, Switch::On, "");
  if (candidate > Candidate::Pbilum) recipe.choose(&PbilumOptions::setupBudget, 0, "");
  if (candidate == Candidate::TightPbilum) recipe.choose(&PbilumOptions::dropTolerance, tightDrop, "");
  if (candidate == Candidate::Bare) recipe.settle(&Options::coarse, Coarse::None, "");
  if (candidate == Candidate::Exact && !isSymmetric_) {
    recipe.choose(&Options::method, MethodKind::ISchur, "");
    recipe.settle(&Options::coarse, Coarse::Multilevel, "Its bottom problem is the whole matrix.");
  }
  if (candidate == Candidate::Exact) {
    recipe.settle(&Options::coarseSize, static_cast<int>(A_.cells().globalSize()) * A_.blockSize(), "");
    recipe.settle(&Options::ellipticUnknowns, allTogether(), "An exact solve takes all unknowns at once.");
  }
  if (!standsAlone(recipe.options().method))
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
  const double entries = A_.comm().sum(static_cast<double>(A_.local().numValues()));
  const bool maySolveExactly = mayTakePbilum_ && data_.depth == 0 &&
                               entries * std::sqrt(A_.cells().globalSize() * A_.blockSize()) <= exactWork;
  if (definite) return maySolveExactly ? std::vector{Candidate::Exact} : rivals;
  const bool startsWithFields = first() == Candidate::Fields;
  // Where PBILUM comes first, the matrix is small or shows no fields, and PBILUM has a trial of its own.
  const bool triesFields =
      mayTakeFields_ && (options.method != MethodKind::Pbilum || !data_.fieldNames.empty());
  if (triesFields && !startsWithFields) rivals.push_back(Candidate::Fields);
  if ((triesFields || startsWithFields) && suggested.isOpen(&Options::patches))
    rivals.push_back(Candidate::PatchedFields);
  if (mayTakeFields_ && startsWithFields) rivals.push_back(Candidate::Suggested);
  if (actsOnPressure(options.coarse) && suggested.isOpen(&Options::coarse) && !data_.coarseSolver &&
      data_.depth == 0)
    rivals.push_back(Candidate::Bare);
  // A key that takes the cycle away must not change the method by making it lose.
  if (mayTakePbilum_ && options.method != MethodKind::Pbilum && suggested.isOpen(&Options::coarse) &&
      options.matching != Switch::On)
    rivals.push_back(Candidate::Pbilum);
  if (maySolveExactly && startsWithFields) rivals.push_back(Candidate::Exact);
  return rivals;
}

bool Candidates::callForTranspose() const {
  const Options& options = recipe_.options();
  return isTrusted_ && !data_.wellRows && survey_->isTransposed && recipe_.isOpen(&Options::weightSide) &&
         recipe_.isOpen(&Options::combine) && recipe_.isOpen(&CycleOptions::strength) &&
         options.method == MethodKind::ISchur && actsOnPressure(options.coarse) && !data_.coarseSolver &&
         data_.coarseVectors.empty() && options.matching != Switch::On;
}

std::optional<Candidate> Candidates::strongerThan(Candidate stalled, bool lacksPatches) const {
  const Options& options = recipe_.options();
  if (stalled == Candidate::Fields && lacksPatches && recipe_.isOpen(&Options::patches))
    return Candidate::PatchedFields;
  if (isByFields(stalled) || (stalled < Candidate::Pbilum && options.method != MethodKind::Pbilum))
    return mayTakePbilum_ ? std::optional(Candidate::Pbilum) : std::nullopt;
  if (!recipe_.isOpen(&PbilumOptions::setupBudget) || options.pbilum.asksForFactors()) return std::nullopt;
  if (stalled <= Candidate::Pbilum) return Candidate::UnhurriedPbilum;
  if (stalled == Candidate::UnhurriedPbilum && recipe_.isOpen(&PbilumOptions::dropTolerance))
    return Candidate::TightPbilum;
  return std::nullopt;
}

void Candidates::explain(Recipe& recipe, Candidate winner, const std::string& reason) const {
  if (mayTakePbilum_) recipe.explain(&Options::method, reason);
  if (winner == Candidate::Bare || (!mayTakePbilum_ && winner < Candidate::Fields))
    recipe.explain(&Options::coarse, reason);
  if (winner == Candidate::PatchedFields) recipe.explain(&Options::patches, reason);
  if (winner == Candidate::Exact) recipe.explain(&Options::coarseSize, reason);
  if (winner > Candidate::Pbilum) recipe.explain(&PbilumOptions::setupBudget, reason);
  if (winner == Candidate::TightPbilum) recipe.explain(&PbilumOptions::dropTolerance, reason);
}

}  // namespace iSchur::Details
