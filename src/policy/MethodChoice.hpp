// From a survey of the values to the recipes that are worth trying.
#pragma once

#include "base/UserData.hpp"
#include "policy/Pressure.hpp"
#include "policy/Recipe.hpp"

namespace iSchur::Details {

enum class Candidate {
  Suggested,  ///< what the survey and the user's settings call for
  Exact,      ///< the whole matrix as the cycle's bottom problem, which stays symmetric
  Bare,       ///< the suggested fine part without its cycle
  Pbilum
};

/// All is collective.
class Candidates {
 public:
  /// Surveys `A`; for a guess, only briefly, and it may have no values yet. `A` and `data` outlive this.
  Candidates(Recipe recipe, const DistributedMatrix& A, const UserData& data, bool isGuess);

  /// With all choices but those that rest on the pressure matrices. Throws Error for options that contradict
  /// each other, the data or the matrix.
  Recipe recipeFor(Candidate candidate) const;

  /// What the user's settings leave to try after `suggested`, in order. A `definite` matrix keeps a definite
  /// M.
  std::vector<Candidate> rivalsOf(const Recipe& suggested, bool definite) const;

  /// Whether multigrid is known to work on this kind of matrix.
  bool isTrusted() const { return isTrusted_; }

  /// The key that trials decide.
  const char* openKey() const { return mayTakePbilum_ ? "method" : "coarse"; }

 private:
  void suggest(MethodKind method, const std::string& reason) { recipe_.choose("method", method, reason); }

  Recipe recipe_;
  const DistributedMatrix& A_;
  const UserData& data_;
  std::optional<PressureSurvey> survey_;
  bool isTrusted_ = false, isSymmetric_ = false, mayTakePbilum_ = false;
};

}  // namespace iSchur::Details
