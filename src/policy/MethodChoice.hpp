// From a survey of the values to the recipes that are worth trying.
#pragma once

#include "base/UserData.hpp"
#include "policy/FieldSearch.hpp"
#include "policy/Lessons.hpp"
#include "policy/Pressure.hpp"
#include "policy/Recipe.hpp"

namespace iSchur::Details {

std::string nameOf(Candidate candidate);

/// Whether the user's settings let the automatic choice fall on the fields.
bool leavesFieldsOpen(const Recipe& recipe, const UserData& data);

/// All is collective.
class Candidates {
 public:
  /// Surveys `A`; for a guess, only briefly, and it may have no values yet. `data` outlives this.
  Candidates(Recipe recipe, MatrixPtr A, const UserData& data, const Lessons& lessons, bool isGuess);

  /// With all choices but those that rest on the pressure matrices. Throws Error for options that contradict
  /// each other, the data or the matrix.
  Recipe recipeFor(Candidate candidate) const;

  /// The one to try first, and whether that may be the fields, without a look for them.
  Candidate first() const;
  bool mayStartWithFields() const;

  /// Null if the matrix has none, or the user's settings rule them out. The first call looks for them.
  std::shared_ptr<const FoundFields> fields() const;

  /// What the user's settings leave to try after the first one, in order. A `definite` matrix keeps a
  /// definite M.
  std::vector<Candidate> rivalsOf(bool definite) const;

  /// Whether multigrid is known to work on this kind of matrix.
  bool isTrusted() const { return isTrusted_; }

  /// Whether the matrix is the transpose of a reservoir's Jacobian, and the settings allow to build on that.
  bool callForTranspose() const;

  /// What the user's settings leave to try after a solve has stalled under `stalled`.
  std::optional<Candidate> strongerThan(Candidate stalled, bool lacksPatches = false) const;

  /// Gives the keys that set `winner` apart from its rivals this reason.
  void explain(Recipe& recipe, Candidate winner, const std::string& reason) const;

 private:
  void suggest(MethodKind method, const std::string& reason) {
    recipe_.choose(&Options::method, method, reason);
  }

  Recipe recipe_;
  MatrixPtr matrix_;
  const DistributedMatrix& A_ = *matrix_;
  const UserData& data_;
  std::optional<PressureSurvey> survey_;
  bool isTrusted_ = false, isSymmetric_ = false, mayTakePbilum_ = false, mayTakeFields_ = false;
  mutable std::shared_ptr<const FoundFields> fields_;
};

}  // namespace iSchur::Details
