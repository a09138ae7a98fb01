// Gas displaces an oil of many components. The unknowns are the pressure and the moles of each component in a
// m³ of pores. The equations are the components' balances, and last that the fluids fill the pores.

#include "gallery/Carriers.hpp"
#include "gallery/Recovery.hpp"

namespace iSchur::Gallery {
namespace {

constexpr int size = compositionalBlockSize;
constexpr int components = size - 1;
using Number = DualOf<size>;
using PerComponent = std::array<Number, components>;

/// From the lightest component to the heaviest, in equal ratios.
double graded(int component, double lightest, double heaviest) {
  return lightest * std::pow(heaviest / lightest, component / (components - 1.0));
}

/// The equilibrium ratio at the mean pressure. It falls as 1 / p.
double volatility(int component) { return graded(component, 6, 0.02); }

/// The gas's share of the moles: the root of Rachford and Rice's Σ z (K - 1) / (1 + v (K - 1)) within [0, 1].
Number vapourFraction(const PerComponent& moles, const PerComponent& ratios) {
  const auto isBelowRoot = [&](double v) {
    double sum = 0;
    for (int c = 0; c < components; ++c) sum += moles[c].value / (v + 1 / (ratios[c].value - 1));
    return sum > 0;
  };
  if (!isBelowRoot(0)) return {0};
  if (isBelowRoot(1)) return {1};
  double root = 0;
  for (int bit = 1; bit <= 52; ++bit) {
    if (isBelowRoot(root + std::ldexp(1.0, -bit))) root += std::ldexp(1.0, -bit);
  }
  // A Newton step from the root stays there, and gains its derivatives.
  Number sum;
  double fall = 0;
  for (int c = 0; c < components; ++c) {
    const Number term = (ratios[c] - 1) / (root * (ratios[c] - 1) + 1);
    sum = sum + moles[c] * term;
    fall += moles[c].value * term.value * term.value;
  }
  return 1 / fall * sum + root;
}

/// Oil and gas in equilibrium.
struct Flash {
  explicit Flash(const Duals<size>& x) {
    constexpr double gasConstantTimesTemperature = 2600;
    constexpr double oilCompressibility = 2e-9;
    const Number& pressure = x[0];
    PerComponent moles, ratios;
    for (int c = 0; c < components; ++c) {
      moles[c] = x[1 + c];
      ratios[c] = Number{volatility(c) * Sandstone::meanPressure} / pressure;
    }
    const Number vapour = vapourFraction(moles, ratios);
    for (int c = 0; c < components; ++c) {
      gas[c] = moles[c] * vapour * ratios[c] / (vapour * (ratios[c] - 1) + 1);
      oil[c] = moles[c] - gas[c];
      gasVolume = gasVolume + gas[c];
      oilVolume = oilVolume + graded(c, 5e-5, 3e-4) * oil[c];
    }
    gasVolume = gasConstantTimesTemperature * gasVolume / pressure;
    oilVolume = oilVolume * exp(-oilCompressibility * (pressure - Sandstone::meanPressure));
  }

  Number volume() const { return oilVolume + gasVolume; }

  PerComponent oil, gas;  ///< moles
  Number oilVolume, gasVolume;
};

struct Mixture {
  static constexpr double step = 30 * 86400.0;
  static constexpr double oilViscosity = 1e-3, gasViscosity = 5e-5;

  /// Equal parts of all components, enriched in the light ones behind the front.
  static std::array<double, size> start(const Sandstone& site) {
    Duals<size> x{{{site.pressure}}};
    for (int c = 0; c < components; ++c) x[1 + c].value = 1 + site.swept * (0.6 * volatility(c) - 0.7);
    const double volume = Flash(x).volume().value;
    std::array<double, size> unknowns{site.pressure};
    for (int c = 0; c < components; ++c) unknowns[1 + c] = x[1 + c].value / volume;
    return unknowns;
  }

  static Contents<size, 1> contents(const Sandstone& site, const Duals<size>& x) {
    const Flash flash(x);
    // A phase's relative permeability is the square of its saturation.
    const Number square = flash.volume() * flash.volume();
    const Number oilMobility = 1 / oilViscosity * flash.oilVolume / square;
    const Number gasMobility = 1 / gasViscosity * flash.gasVolume / square;
    Contents<size, 1> cell;
    cell.carriers[0] = {x[0], {}, site.permeability, site.permeability / 10};
    for (int c = 0; c < components; ++c) {
      cell.amount[c] = Sandstone::poreVolume * x[1 + c];
      cell.carriers[0].load[c] = oilMobility * flash.oil[c] + gasMobility * flash.gas[c];
    }
    // The pores are full at the start, so that the accumulation is the excess volume.
    cell.amount[components] = Sandstone::poreVolume * step * flash.volume();
    return cell;
  }
};

}  // namespace

System compositional(const Piece& piece) { return newtonSystem(Mixture{}, piece); }

}  // namespace iSchur::Gallery
