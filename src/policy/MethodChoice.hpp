// What "method = auto" stands for.
#pragma once

#include "base/UserData.hpp"
#include "matrix/DistributedMatrix.hpp"
#include "policy/Recipe.hpp"

namespace iSchur::Details {

/// The method that a look at the matrix suggests.
struct Suggestion {
  MethodKind method = MethodKind::ISchur;
  std::string reason;
  bool isFinal = false;      ///< the user's settings leave no other
  bool isTrusted = false;    ///< it needs no trial as long as it has its multigrid cycle
  bool isSymmetric = false;  ///< the preconditioner is to be so, since the matrix looks it

  bool isLike(const Suggestion& other) const {
    return method == other.method && isTrusted == other.isTrusted && isSymmetric == other.isSymmetric;
  }
};

/// Collective.
Suggestion suggestMethod(const Recipe& recipe, const DistributedMatrix& A, const UserData& data);

struct Trial {
  bool passed;
  std::string reason;
  double residual = 1;
  bool callsForExactSolve = false;
};

/// Collective. Tries the iSchur method `M` on a system with `A`.
Trial tryMethod(const DistributedMatrix& A, const Method& M, bool symmetric);

}  // namespace iSchur::Details
