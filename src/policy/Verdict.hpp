// Trials of candidates, and which of them wins.
#pragma once

#include "coarse/TwoLevel.hpp"
#include "policy/MethodChoice.hpp"

namespace iSchur::Details {

/// A candidate that has been built and computed. It lasts until the next one is.
struct Built {
  const Method& M;
  const Recipe& recipe;
  const TwoLevel* coarse;  ///< null if there is none, or a matching hides it
};

struct Verdict {
  Candidate winner = Candidate::Suggested;
  std::string reason;   ///< empty where the survey's stands
  bool isSound = true;  ///< the first choice is known to work, or has been quick
};

/// Collective. Builds as many of the candidates for `A` as it takes to find the best, and that one last. Of
/// those that promise to converge, the one with the least work wins.
Verdict holdTrials(const Candidates& candidates, const DistributedMatrix& A,
                   const std::function<Built(Candidate)>& build);

}  // namespace iSchur::Details
