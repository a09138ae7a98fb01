#include "policy/Cycle.hpp"

#include "policy/CoarseChoice.hpp"
#include "policy/Watch.hpp"

namespace iSchur::Details {
namespace {

constexpr int bottomRowsOnDevice = 150;

constexpr double vectorOvercorrection = 1.5;
constexpr const char* shortOfRotations =
    "Aggregates of one component correct a smooth displacement by far too little.";

}  // namespace

void chooseTopSmoother(Recipe& recipe, const UserData& data, bool coversAll) {
  const Options& options = recipe.options();
  if (options.coarse == Coarse::Aggregates || (data.coarseSolver && unknownsWithCycles(options).size() == 1))
    return;
  const CycleOptions& given = recipe.given().cycle;
  const bool asksForIt = given.smootherLevel >= 0 || given.presmoothing != Presmoothing::Auto;
  const bool finePartServes =
      options.method == MethodKind::ISchur && options.matching != Switch::On && !data.weights &&
      !data.coarseSolver &&
      (options.combine == Combine::Multiplicative || options.combine == Combine::Enclosed);
  const bool isNeedless = coversAll && finePartServes && !asksForIt;
  recipe.choose(&CycleOptions::topSmoother, isNeedless ? Switch::Off : Switch::On,
                isNeedless ? "All unknowns have a cycle, and the fine part smooths them."
                           : "The fine part is not made to smooth for the cycle.");
}

Components chooseComponents(Recipe& recipe, const DistributedMatrix& A) {
  const CycleOptions& cycle = recipe.options().cycle;
  if (A.blockSize() > 1 || cycle.coarseLumping == Switch::On || cycle.components == Switch::Off) return {};
  Components found = findComponents(A);
  if (found.count == 1) return found;
  recipe.choose(&CycleOptions::overcorrection, vectorOvercorrection, shortOfRotations);
  recipe.choose(&CycleOptions::components, Switch::On,
                "Most rows lie in nodes of " + std::to_string(found.count) +
                    ", and a shift of each alone is at rest, as in elasticity.");
  return found;
}

void chooseCycle(Recipe& recipe, const UserData& data, bool isMonotone) {
  const Options& options = recipe.options();
  const bool symmetric = options.isSymmetric();
  if (options.coarse == Coarse::Aggregates)
    return recipe.choose(&Options::coarseSize, 4000,
                         "Up to this size an exact solve costs less than a fine sweep.");
  if (data.coarseSolver && unknownsWithCycles(options).size() == 1) return;
  const bool isOnDevice = deviceOf(options) != nullptr;
  recipe.choose(&Options::coarseSize, isOnDevice ? bottomRowsOnDevice : bottomRows,
                isOnDevice
                    ? "The host inverts the bottom matrix for the device, which is quick up to this size."
                    : "Below this size an exact solve costs less than one more level.");
  if (isOnDevice && recipe.isOpen(&CycleOptions::smootherLevel))
    recipe.choose(&CycleOptions::smoother, Smoother::Chebyshev,
                  "On a device, the sweeps of small levels would be all launches.");
  if (options.cycle.smoother == Smoother::Chebyshev) {
    recipe.choose(&CycleOptions::smootherDegree, 2,
                  "A higher degree would cost more than the iterations that it saves.");
    for (const auto passes : {&CycleOptions::topPasses, &CycleOptions::lowerPasses})
      recipe.choose(passes, 2, "A polynomial smooths only as far as aggregates of about 4 rows reach.");
  } else {
    recipe.choose(&CycleOptions::topPasses, 3,
                  "Aggregates of about 8 cells keep the levels below the top cheap.");
    recipe.choose(&CycleOptions::lowerPasses, 3,
                  "Smaller aggregates would fill the rows of the levels below.");
  }
  recipe.choose(&CycleOptions::damping, 0.8, "This share leaves an interpolated error smoothest.");
  const bool encloses = options.cycle.topSmoother == Switch::Off && options.combine == Combine::Enclosed;
  recipe.choose(&CycleOptions::presmoothing, symmetric || encloses ? Presmoothing::All : Presmoothing::None,
                symmetric  ? "The cycle must be its own transpose."
                : encloses ? "The levels below the top are cheap, so they smooth twice as it does."
                           : "Smoothing twice would cost more than the iterations that it saves.");
  recipe.choose(&CycleOptions::coarseLumping, isMonotone ? Switch::On : Switch::Off,
                isMonotone
                    ? "The matrix has next to no positive couplings, and its coarser ones should stay so."
                    : "The matrix has positive couplings, and its coarser ones need theirs.");
  recipe.choose(&CycleOptions::safeSmoothers, symmetric || encloses || !isMonotone ? Switch::On : Switch::Off,
                symmetric || encloses ? "Smoothers that run twice must not overshoot."
                : isMonotone ? "Without positive couplings, incomplete factors are stable as they are."
                             : "With positive couplings, incomplete factors could overshoot.");
  recipe.choose(&Options::reuse, symmetric ? Switch::Off : Switch::On,
                symmetric
                    ? "Rescaling an old cycle would make it unsymmetric."
                    : "The cycle is kept while solves take at most " + std::to_string(Watch::keptSolve) +
                          " iterations and the pressure matrix has changed by under " +
                          percent(Watch::couplingDrift) + ".");
  if (isOnDevice)
    recipe.choose(&Options::reuse, Switch::Off,
                  "A device computes the cycle sooner than the host could compare it.");
  const bool twice = options.cycle.presmoothing == Presmoothing::All;
  const bool isMild = twice || options.cycle.smoother == Smoother::Chebyshev;
  recipe.choose(&CycleOptions::overcorrection, isMild ? 1.2 : 1.5,
                std::string("Aggregates correct a smooth error by too little") +
                    (isMild ? "." : ", the more so if they are large and it was not smoothed first."));
  if (data.depth > 0 && symmetric && unknownsWithCycles(options).size() > 1)
    recipe.choose(&CycleOptions::overcorrection, vectorOvercorrection, shortOfRotations);
}

}  // namespace iSchur::Details
