// How far to drop cannot be told from a matrix, but a few steps of GMRES show whether it was too far.
#pragma once

#include "base/UserData.hpp"
#include "methods/pbilum/Hierarchy.hpp"

namespace iSchur::Details::Pbilum {

struct TriedHierarchy {
  MethodPtr hierarchy;
  std::string note;  ///< if a limit was met: which, and what to try
};

/// Collective. makeHierarchy, repeated with less dropping until the result passes a trial solve, or the
/// tightenings, the budget or the memory run out. Returns the best that it has seen. `scales` is null if `A`
/// is the user's.
TriedHierarchy makeTriedHierarchy(const MatrixPtr& A, Stage stage, const Scales* scales);

}  // namespace iSchur::Details::Pbilum
