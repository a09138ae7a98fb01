#pragma once

#include "coarse/Components.hpp"
#include "decomposition/Decomposition.hpp"
#include "parameters/Options.hpp"

namespace iSchur::Details {

/// For a scalar matrix: a multigrid cycle, or with Coarse::Aggregates the bottom problem alone. The first
/// compute() finds the levels. `parts` are the subdomains of the top level.
///
/// `userSolver`, if there is one, takes the place of the bottom problem's solver.
MethodPtr makeMultigrid(const MatrixPtr& A, const DecompositionPtr& parts, const Options& options,
                        const MethodFactory& userSolver, Components components = {});

}  // namespace iSchur::Details
