#pragma once

namespace iSchur::Details {

enum class Switch { Auto, On, Off };

enum class Presmoothing { Auto, All, Top, None };

enum class Smoother { Auto, Ilu, Chebyshev };

enum class Strength { Auto, Rows, Columns, Mean };

/// The parameters of the multigrid cycle. The initial values leave them to the policy.
struct CycleOptions {
  int topPasses = 0, lowerPasses = 0;
  Strength strength = Strength::Auto;
  double damping = -1;
  Switch topSmoother = Switch::Auto;
  Switch safeSmoothers = Switch::Auto;
  Smoother smoother = Smoother::Auto;
  int smootherLevel = -1, smootherDegree = 0;
  double overcorrection = 0;
  Presmoothing presmoothing = Presmoothing::Auto;
  Switch coarseLumping = Switch::Auto;
  Switch components = Switch::Auto;
};

}  // namespace iSchur::Details
