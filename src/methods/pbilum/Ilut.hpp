// The restricted Gaussian elimination of one rank. Nothing here communicates.
#pragma once

#include <functional>

#include "iSchur_Error.hpp"
#include "methods/pbilum/Budget.hpp"
#include "methods/pbilum/ReductionFactors.hpp"
#include "parameters/PbilumOptions.hpp"

namespace iSchur::Details::Pbilum {

/// What to do with a pivot that is zero to rounding, or not finite.
struct PivotGuard {
  double smallestNorm = 1;  ///< of the first level's rows; a Schur complement's rounding errors scale with it
  bool refuse = false;      ///< throw Breakdown instead of perturbing
  std::function<Global(Index)> label;  ///< names an own row of the LocalProblem

  bool isSingular(double pivot, double rowNorm) const;

  /// The pivot to use, where `largest` is the largest magnitude in the eliminated row. Counts a perturbation.
  double checked(double pivot, double largest, double rowNorm, Index row, Index& perturbed) const;
};

struct IlutRule {
  double dropTolerance = 0;
  MultiplierRule multiplierRule = MultiplierRule::Effect;
  Index rowFill = 0;
  double pivotThreshold = 0;
  double compensation = 0;
  bool lastLevel = false;  ///< a weak pivot cannot wait, so its column is exchanged for a better one
  double maxBytes = 0;     ///< beyond which it throws Error
};

/// Eliminates the candidates row by row, with the dual dropping rule of Saad's ILUT. Under a pivot threshold,
/// the candidates that turn out weak stay in the Schur complement. If `meter` stops it, the result is
/// useless.
ReductionFactors factorWithDropping(const LocalProblem& problem, const IlutRule& rule,
                                    const PivotGuard& guard, Meter& meter);

/// Recomputes the values of `factors`, with their pivots and patterns, for a problem of the same pattern.
void refactor(const LocalProblem& problem, const IlutRule& rule, const PivotGuard& guard,
              ReductionFactors& factors);

}  // namespace iSchur::Details::Pbilum
