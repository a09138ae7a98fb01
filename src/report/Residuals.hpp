#pragma once

#include "iSchur_SolveOptions.hpp"

namespace iSchur::Details {

/// That with the largest residual, or null.
const EquationResidual* worstEquation(const SolveResult& result);

/// "cell (3, 5, 1)", or "row 17".
std::string whereabouts(const RowResidual& row);

}  // namespace iSchur::Details
