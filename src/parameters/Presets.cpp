#include "parameters/Table.hpp"

namespace iSchur::Details {

namespace {

void applyPbilumPreset(Options& options) {
  if (options.preset != Preset::Paper) return;
  PbilumOptions& own = options.pbilum;
  own.levels = 4;
  own.search = SetSearch::Parallel;
  own.blockRows = 100;
  own.diagonalThreshold = 1;
  own.order = PivotOrder::Natural;
  own.scaling = NormScaling::Off;
  own.dropTolerance = 1e-3;
  own.multiplierRule = MultiplierRule::Size;
  own.rowFill = 50;
  own.schurDropFactor = 10;
  own.pivotThreshold = 0;
  own.perturbation = 1e-3;
  own.compensation = 0;
  own.couplings = Couplings::Original;
  own.innerSteps = 5;
  own.innerTolerance = 1e-2;
  own.tightenings = 0;
}

}  // namespace

void applyPreset(Options& options) {
  applyPbilumPreset(options);
  if (options.preset != Preset::Paper) return;
  options.liftHubs = false;
  options.order = Order::Given;
  options.repartition = Truth::No;
  options.regroup = options.reuse = Switch::Off;
  options.cycle.presmoothing = Presmoothing::All;
  options.balance = Balance::Off;
  options.precision = Precision::Double;
  options.matching = Switch::Off;
  options.coarse = Coarse::None;
  switch (options.method) {
    case MethodKind::Auto:
    case MethodKind::ISchur:
      options.method = MethodKind::ISchur;
      options.interiorLevel = 1;
      options.coarse = Coarse::Unity;
      break;
    case MethodKind::Schwarz:
      options.interiorLevel = 0;
      options.overlap = 0;
      options.localSolver = LocalSolver::RelaxedIlu;
      break;
    case MethodKind::Nssor:
    case MethodKind::Nmilur:
    case MethodKind::Nff:
      options.localSolver = LocalSolver::Exact;
      break;
    case MethodKind::Pbilum:
    case MethodKind::Fields:
      break;
  }
}

}  // namespace iSchur::Details
