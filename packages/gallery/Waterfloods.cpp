// The problems of Recovery.hpp in which water displaces oil.

#include "gallery/Carriers.hpp"
#include "gallery/Recovery.hpp"

namespace iSchur::Gallery {
namespace {

constexpr double day = 86400;

struct Liquid {
  double density, compressibility, viscosity;
  double heatCapacity;
  double thinning;  ///< the relative fall of the viscosity for each kelvin
};
constexpr std::array<Liquid, 2> liquids{{{1000, 4.5e-10, 5e-4, 4180, 0.01}, {820, 1e-9, 3e-3, 2100, 0.02}}};
constexpr int oil = 1;

double startSaturation(double swept) { return 0.1 + 0.7 * swept; }

/// Fills in water and oil as the equations `first` and `first + 1`, whose unknowns are a pressure and the
/// water saturation, and returns their carrier.
template <int n>
Carrier<n> waterAndOil(const Duals<n>& x, int first, double poreVolume, double permeability,
                       Duals<n>& amount) {
  Carrier<n> carrier{x[first], {}, permeability, permeability / 10};
  for (int phase = 0; phase < 2; ++phase) {
    const Liquid& liquid = liquids[phase];
    const DualOf<n> saturation = phase == oil ? DualOf<n>{1} - x[first + 1] : x[first + 1];
    const DualOf<n> mass =
        liquid.density * exp(liquid.compressibility * (x[first] - Sandstone::meanPressure)) * saturation;
    amount[first + phase] = poreVolume * mass;
    carrier.load[first + phase] = 1 / liquid.viscosity * mass * saturation;
  }
  return carrier;
}

struct Isothermal {
  static constexpr double step = 30 * day;

  static std::array<double, 2> start(const Sandstone& site) {
    return {site.pressure, startSaturation(site.swept)};
  }

  static Contents<2, 1> contents(const Sandstone& site, const Duals<2>& x) {
    Contents<2, 1> cell;
    cell.carriers[0] = waterAndOil<2>(x, 0, Sandstone::poreVolume, site.permeability, cell.amount);
    return cell;
  }
};

/// The matrix's two unknowns and equations, then the fractures'.
struct Fractured {
  static constexpr double step = 30 * day;
  static constexpr double transfer = 5e-15;  ///< transmissibility between the two

  /// The matrix lags behind the fractures.
  static std::array<double, 4> start(const Sandstone& site) {
    const double lagging = site.pressure - 0.01 * (site.pressure - Sandstone::meanPressure);
    return {lagging, startSaturation(0.9 * site.swept), site.pressure, startSaturation(site.swept)};
  }

  static Contents<4, 2> contents(const Sandstone& site, const Duals<4>& x) {
    Contents<4, 2> cell;
    cell.carriers = {waterAndOil<4>(x, 0, Sandstone::poreVolume, site.permeability / 10, cell.amount),
                     waterAndOil<4>(x, 2, Sandstone::poreVolume / 50,
                                    10 * site.fracturing * site.permeability, cell.amount)};
    const DualOf<4> drive = transfer * (x[0] - x[2]);
    const int upwind = drive.value > 0 ? 0 : 1;
    for (int phase = 0; phase < 2; ++phase) {
      cell.exchange[phase] = drive * cell.carriers[upwind].load[2 * upwind + phase];
      cell.exchange[2 + phase] = -1 * cell.exchange[phase];
    }
    return cell;
  }
};

/// Hot water enters a sand between tight rock. The third unknown is the temperature, and the third equation
/// that of energy.
struct Heated {
  static constexpr double step = 365 * day;
  static constexpr double freezing = 273.15, initial = 330, injected = 410;
  static constexpr double expansion = 5e-4;
  static constexpr double rockHeatCapacity = 9e6;  ///< for each m³ of pores

  double conductivity;

  static std::array<double, 3> start(const Sandstone& site) {
    const double swept = site.middle ? site.swept : 0;
    return {site.pressure, startSaturation(swept), initial + (injected - initial) * std::pow(swept, 4)};
  }

  Contents<3, 2> contents(const Sandstone& site, const Duals<3>& x) const {
    Contents<3, 2> cell;
    auto& [fluid, heat] = cell.carriers;
    fluid = waterAndOil<3>(x, 0, Sandstone::poreVolume, site.permeability * (site.middle ? 1 : 1e-6),
                           cell.amount);
    heat = {x[2], {{{}, {}, {1}}}, conductivity, conductivity, false};
    const DualOf<3> warming = x[2] - initial;
    const DualOf<3> celsius = x[2] - freezing;
    cell.amount[2] = Sandstone::poreVolume * rockHeatCapacity * celsius;
    for (int phase = 0; phase < 2; ++phase) {
      const Liquid& liquid = liquids[phase];
      cell.amount[phase] = cell.amount[phase] * exp(-expansion * warming);
      fluid.load[phase] = fluid.load[phase] * exp((liquid.thinning - expansion) * warming);
      cell.amount[2] = cell.amount[2] + liquid.heatCapacity * celsius * cell.amount[phase];
      fluid.load[2] = fluid.load[2] + liquid.heatCapacity * celsius * fluid.load[phase];
    }
    return cell;
  }
};

}  // namespace

System thermal(const Piece& piece) { return newtonSystem(Heated{3}, piece); }

System thermalConductive(const Piece& piece) { return newtonSystem(Heated{3e4}, piece); }

System dualPermeability(const Piece& piece) { return newtonSystem(Fractured{}, piece); }

System waterflood(const Piece& piece) { return newtonSystem(Isothermal{}, piece); }

System adjoint(const Piece& piece) {
  CarriedFlow flow(Isothermal{}, piece);
  flow.transposed = true;
  System system = assembleBalances(flow, piece.grid, piece.cells);
  for (long long number = piece.cells.first; number < piece.cells.last; ++number) {
    DualOf<2> rate;
    if (flow.siteOf(number).producer)
      rate = flow.wellOutflow(flow.cell(number), Sandstone::producerPressure)[oil];
    std::copy_n(rate.slope.begin(), 2, system.rhs.begin() + 2 * (number - piece.cells.first));
  }
  return system;
}

}  // namespace iSchur::Gallery
