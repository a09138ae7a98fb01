#pragma once

#include "base/UserData.hpp"
#include "policy/Pressure.hpp"
#include "policy/Recipe.hpp"

namespace iSchur::Details {

/// Collective. Settles the coarse space, the elliptic unknowns and the cycle, and then the fill and the
/// safety of the fine part. Without a survey it guesses the last two: a matrix of blocks is a reservoir's.
void chooseParts(Recipe& recipe, const DistributedMatrix& A, const UserData& data,
                 const std::optional<PressureSurvey>& survey);

/// The unknowns that have a cycle, the pressure first; or -1 alone, for all of them together.
std::vector<int> unknownsWithCycles(const Options& options);

}  // namespace iSchur::Details
