#pragma once

#include <limits>

namespace iSchur::Details {

// The order of each enumeration is that of its names in PbilumKeys.cpp.
enum class SetSearch { Parallel, Sequential };
enum class PivotOrder { Auto, Natural, MinimumDegree };
enum class MultiplierRule { Effect, Size };
enum class Couplings { Factored, Original };
enum class NormScaling { Auto, On, Off };

/// The parameters of PBILUM alone. The initial values are the defaults.
struct PbilumOptions {
  int levels = 0;
  SetSearch search = SetSearch::Parallel;
  int blockRows = 0;
  double diagonalThreshold = 0.01;
  PivotOrder order = PivotOrder::Auto;
  NormScaling scaling = NormScaling::Auto;
  double diagonalPreference = 100;

  double dropTolerance = 1e-2;
  MultiplierRule multiplierRule = MultiplierRule::Effect;
  int rowFill = 200;
  double schurDropFactor = 1;
  double pivotThreshold = 0.05;
  double perturbation = 0;
  double compensation = 0.95;
  Couplings couplings = Couplings::Factored;

  int innerSteps = 0;
  int schurSteps = 0;
  double innerTolerance = 1e-2;

  int tightenings = 6;
  double setupBudget = 1;
  bool freezePattern = false;

  bool iterates() const { return innerSteps > 0 || schurSteps > 0; }

  /// True if the settings call for certain factors, which the budget then does not cut.
  bool asksForFactors() const {
    const PbilumOptions defaults;
    return tightenings == 0 || dropTolerance < defaults.dropTolerance || rowFill > defaults.rowFill;
  }

  /// The multiply-adds that setup may spend on a matrix of so many entries.
  double setupWork(double entries) const {
    // The hardest of the collection's matrices takes 5e8 in all. Large ones whose fill does not grow with
    // their size take 300 to 750 for each entry, trial included, which leaves room for a tightening.
    constexpr double forAnyMatrix = 3e9, perEntry = 3000;
    return setupBudget > 0 ? setupBudget * (forAnyMatrix + perEntry * entries)
                           : std::numeric_limits<double>::infinity();
  }
};

}  // namespace iSchur::Details
