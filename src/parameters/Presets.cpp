#include <utility>

#include "parameters/Parse.hpp"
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
  if (options.preset == Preset::Default) return;
  options.liftHubs = false;
  options.order = Order::Given;
  options.repartition = Truth::No;
  options.regroup = options.reuse = Switch::Off;
  options.cycle.presmoothing = Presmoothing::All;
  options.balance = Balance::Off;
  options.precision = Precision::Double;
  options.matching = Switch::Off;
  options.coarse = Coarse::None;
  if (options.preset == Preset::PaperBaseline) {
    if (options.method == MethodKind::Auto) options.method = MethodKind::Schwarz;
    options.interiorLevel = 1;
    options.overlap = 0;
    options.coarse = Coarse::Unity;
    return;
  }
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

std::string describePreset(const GivenValues& given) {
  if (given.count("ischur: preset") == 0) return "";
  const Options options = toOptions(given);
  if (options.preset == Preset::Default) return "";
  GivenValues others = given;
  others.erase("ischur: preset");
  const Options plain = toOptions(others);
  const MethodKind method = options.method;
  std::string text =
      "The preset is " +
      std::string(
          options.preset == Preset::PaperBaseline ? "the iSchur paper's baseline"
          : method == MethodKind::Schwarz
              ? "Vuik and Frank's Schwarz, and not the iSchur paper's baseline, which is paper-baseline"
          : isNested(method)             ? "that of Kumar, Meerbergen and Roose"
          : method == MethodKind::Pbilum ? "the PBILUM paper's"
                                         : "the iSchur paper's");
  const char* separator = ". It sets ";
  for (const Parameter& row : parameterTable()) {
    const bool isOfAnother = row.group == "PBILUM" && method != MethodKind::Pbilum;
    if (row.get && row.key != "ischur: preset" && !isOfAnother && row.get(options) != row.get(plain))
      text += std::exchange(separator, ", ") + row.key.substr(row.key.find(' ') + 1) + " = " +
              valueText(row, options);
  }
  return text + ".";
}

}  // namespace iSchur::Details
