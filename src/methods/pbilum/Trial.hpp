// Judges PBILUM's factors by a few steps of GMRES, whose work goes on the budget.
#pragma once

#include "krylov/TrialSolve.hpp"
#include "methods/pbilum/Hierarchy.hpp"

namespace iSchur::Details::Pbilum {

/// Collective. Passes factors that need no tightening. `scales` is null if `A` is the user's.
TrialSolve::Verdict judge(const DistributedMatrix& A, const Method& M, const Stage& stage,
                          const Scales* scales);

/// Collective. Whether a solve with factors that have not passed is still expected to converge.
bool willDo(const DistributedMatrix& A, const Method& M, const TrialSolve::Verdict& failed,
            const Stage& stage, const Scales* scales);

}  // namespace iSchur::Details::Pbilum
