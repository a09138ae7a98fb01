#pragma once

#include <functional>

#include "gallery/System.hpp"

namespace iSchur::Gallery {

/// Water and gas injected into an oil reservoir of channelled rock, fully implicit in time. A cell's unknowns
/// are the pressure in bar, the water saturation and, with three phases, the gas saturation.
class Flood {
 public:
  /// The value of an unknown by its global row. It is asked about the given cells, their neighbours, and the
  /// other cells of a well that passes through them.
  using State = std::function<double(long long row)>;

  /// `phases` is 2 or 3, and is the block size.
  explicit Flood(const Grid& grid, int phases = 3);

  const Grid& grid() const { return grid_; }
  int blockSize() const { return phases_; }

  /// A flood under way, with fronts between the wells; defined for every row.
  State start() const;

  /// A time step, in days, that Newton's method takes from start() in a few iterations.
  static constexpr double usualStep = 10;

  /// The Newton system for `cells` of a step of `days` from `previous`: the Jacobian at `current`, and minus
  /// the residual. The pattern does not depend on the states.
  System linearize(const State& previous, const State& current, double days, CellRange cells) const;

  /// Adds the solution of the Newton system to the `unknowns` of whole cells, limiting each change as
  /// simulators do.
  void update(std::vector<double>& unknowns, const std::vector<double>& change) const;

 private:
  Grid grid_;
  int phases_;
};

}  // namespace iSchur::Gallery
