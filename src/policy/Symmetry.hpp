// Whether the preconditioner is to be symmetric and positive definite, as conjugate gradients need it. All is
// collective.
#pragma once

#include "base/UserData.hpp"
#include "matrix/DistributedMatrix.hpp"
#include "policy/Recipe.hpp"

namespace iSchur::Details {

/// Whether the user has set nothing that decides the matter, and all of the matrix is so. A guess looks at
/// the sample alone.
bool callsForSymmetry(const Recipe& recipe, const DistributedMatrix& A, bool isGuess);

/// Whether the choice that `recipe` holds no longer fits. A few unsymmetric rows do a symmetric one no harm.
bool hasSymmetryChanged(const Recipe& recipe, const DistributedMatrix& A);

/// Closes "symmetric" where the user has given parts whose symmetry is unknown.
void ruleOutSymmetry(Recipe& recipe, const UserData& data);

}  // namespace iSchur::Details
