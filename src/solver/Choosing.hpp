#pragma once

#include "solver/Chain.hpp"

namespace iSchur::Details {

/// Collective. Surveys the values of `chain`, and leaves it built and computed by the best candidate.
/// `watch` then looks after that one. True if it is a fallback, and not what the survey has suggested.
bool chooseAndCompute(Chain& chain, double largest, std::optional<Watch>& watch);

}  // namespace iSchur::Details
