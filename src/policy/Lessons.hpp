#pragma once

#include <map>
#include <optional>
#include <string>

namespace iSchur::Details {

/// The last three are ever stronger, and dearer to build.
enum class Candidate {
  Suggested,  ///< what the survey and the user's settings call for
  Exact,      ///< the whole matrix as the cycle's bottom problem, which stays symmetric
  Bare,       ///< the suggested fine part without its cycle
  Fields,
  PatchedFields,  ///< with patches around the cycle of a stiff one
  Pbilum,
  UnhurriedPbilum,  ///< without its setup budget
  TightPbilum       ///< and dropping far less
};

inline bool isByFields(Candidate candidate) {
  return candidate == Candidate::Fields || candidate == Candidate::PatchedFields;
}

/// What earlier solves have shown. It is an input to the next choice, and lasts until initialize().
struct Lessons {
  /// Why fewer digits have given way, if they have.
  std::string againstHalves, againstFloatProducts;

  /// What has taken over from stalled solves. It is forgotten when the values change in kind.
  struct Rescue {
    std::map<Candidate, double> gains;  ///< in digits, of each candidate's last iterations before it stalled
    std::optional<Candidate> candidate;
    bool isLast = false;
  } rescue;

  /// The calls of compute() that the next fallback lasts.
  int fallbackLife = 1;

  /// A count of applies between two calls of compute() that has already cost a rebuild, and the calls since
  /// it last came about.
  int borneApplies = 0, borneAge = 0;
};

}  // namespace iSchur::Details
