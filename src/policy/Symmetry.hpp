// Whether the preconditioner is to be symmetric and positive definite, as conjugate gradients need it.
#pragma once

#include "base/UserData.hpp"
#include "matrix/DistributedMatrix.hpp"
#include "policy/Recipe.hpp"

namespace iSchur::Details {

/// Collective. Whether a sample of the rows is symmetric and has a positive diagonal. It holds for every
/// symmetric positive definite matrix, and another that passes only gets a somewhat dearer preconditioner.
bool looksSymmetric(const DistributedMatrix& A);

/// Collective. Whether the matrix looks so, and the user has set nothing that decides the matter.
bool callsForSymmetry(const Recipe& recipe, const DistributedMatrix& A, const UserData& data);

void chooseSymmetry(Recipe& recipe, bool isCalledFor);

enum class Definiteness { Indefinite, Definite, SlowAndSmall };

/// Collective. By a few steps of conjugate gradients: whether they meet a curvature in `A` or `M` that is not
/// positive, and else whether chooseExactSolve() would pay.
Definiteness tryDefinite(const DistributedMatrix& A, const Method& M);

/// Makes the whole matrix the cycle's bottom problem, which keeps the preconditioner symmetric.
void chooseExactSolve(Recipe& recipe, const DistributedMatrix& A);

}  // namespace iSchur::Details
