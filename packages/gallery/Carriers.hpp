#pragma once

// Flow in the sandstone, for any physics in which all that moves is carried down the slope of a potential.

#include <utility>

#include "gallery/Balances.hpp"
#include "gallery/Dual.hpp"
#include "gallery/Piece.hpp"
#include "gallery/Sandstone.hpp"

namespace iSchur::Gallery {

/// One for each unknown of a cell, or for each of its equations.
template <int n>
using Duals = std::array<DualOf<n>, static_cast<std::size_t>(n)>;

/// A fluid under its pressure, or heat under the temperature.
template <int n>
struct Carrier {
  DualOf<n> potential;
  Duals<n> load{};  ///< what flows for each equation, over conductance and drop; it is taken upwind
  double horizontal = 0, vertical = 0;  ///< permeability or conductivity
  bool entersWells = true;
};

/// What a cell's unknowns make of it.
template <int n, int carrierCount>
struct Contents {
  static constexpr int blockSize = n;

  Duals<n> amount{};
  std::array<Carrier<n>, carrierCount> carriers{};
  Duals<n> exchange{};  ///< what each equation loses to others of the same cell
};

/// A model for assembleBalances(). `Physics` has the time `step`, the unknowns at its start(site), and the
/// contents(site, unknowns).
template <class Physics>
class CarriedFlow {
  using Held = decltype(std::declval<Physics>().contents(std::declval<Sandstone>(), {}));

 public:
  static constexpr int blockSize = Held::blockSize;
  static constexpr int furtherBlocks = 0;
  using Term = Duals<blockSize>;

  struct Cell : Held {
    long long number = -1;
  };

  CarriedFlow(const Physics& physics, const Piece& piece) : physics_(physics), piece_(piece) {}

  Cell cell(long long number) const { return {contents(number, static_cast<bool>(piece_.change)), number}; }

  Term accumulation(const Cell& cell) const {
    const Held before = atStart(cell);
    Term rate;
    for (int i = 0; i < blockSize; ++i)
      rate[i] = 1 / Physics::step * (cell.amount[i] - before.amount[i].value);
    return rate;
  }

  Term outflow(const Cell& cell, const Cell& other, int axis) const {
    Term flux;
    for (std::size_t k = 0; k < cell.carriers.size(); ++k) {
      const auto& here = cell.carriers[k];
      const auto& there = other.carriers[k];
      const double a = axis == 2 ? here.vertical : here.horizontal;
      const double b = axis == 2 ? there.vertical : there.horizontal;
      const auto drive =
          Sandstone::faceFactor(axis) * (2 * a * b / (a + b)) * (here.potential - there.potential.ofOther());
      // Both cells must pick the same one when the drop is 0.
      const bool leaves = drive.value > 0 || (drive.value == 0 && cell.number < other.number);
      for (int i = 0; i < blockSize; ++i)
        flux[i] = flux[i] + drive * (leaves ? here.load[i] : there.load[i].ofOther());
    }
    return flux;
  }

  void addSources(Balance& balance, const Cell& cell) const {
    balance.add(cell.exchange);
    const Sandstone site = siteOf(cell.number);
    if (site.injector) balance.add(wellOutflow(cell, Sandstone::injectorPressure));
    if (site.producer) balance.add(wellOutflow(cell, Sandstone::producerPressure));
  }

  /// A well holds its pressure. It injects what the cell held at the start of the step.
  Term wellOutflow(const Cell& cell, double pressure) const {
    const Held before = atStart(cell);
    Term flux;
    for (std::size_t k = 0; k < cell.carriers.size(); ++k) {
      const auto& carrier = cell.carriers[k];
      if (!carrier.entersWells) continue;
      const auto drive = Sandstone::wellIndex() * carrier.horizontal * (carrier.potential - pressure);
      for (int i = 0; i < blockSize; ++i)
        flux[i] =
            flux[i] + (drive.value > 0 ? drive * carrier.load[i] : before.carriers[k].load[i].value * drive);
    }
    return flux;
  }

  Sandstone siteOf(long long number) const { return {piece_.grid, piece_.grid.point(number)}; }

  bool transposed = false;

 private:
  Held atStart(const Cell& cell) const {
    return piece_.change ? contents(cell.number, false) : static_cast<const Held&>(cell);
  }

  Held contents(long long number, bool changed) const {
    const Sandstone site = siteOf(number);
    const std::array<double, blockSize> start = physics_.start(site);
    Term unknowns;
    for (int i = 0; i < blockSize; ++i)
      unknowns[i] =
          DualOf<blockSize>::unknown(start[i] + (changed ? piece_.change(number * blockSize + i) : 0), i);
    return physics_.contents(site, unknowns);
  }

  Physics physics_;
  const Piece& piece_;
};

template <class Physics>
System newtonSystem(const Physics& physics, const Piece& piece) {
  return assembleBalances(CarriedFlow(physics, piece), piece.grid, piece.cells);
}

}  // namespace iSchur::Gallery
