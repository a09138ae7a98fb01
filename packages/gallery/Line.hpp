#pragma once

// Finite elements on a line, of which those on a box are products.

#include <array>
#include <functional>
#include <vector>

namespace iSchur::Gallery {

/// What one test function gives with the functions that it meets.
struct LineRow {
  struct Coupling {
    int function;
    /// Of the test function times this one; by how often the first is differentiated, and then the second.
    std::array<std::array<double, 2>, 2> integral;
  };

  std::vector<Coupling> couplings;
  double load = 0;  ///< the test function's own integral
};

/// By default a single constant function, which leaves the axis out.
struct Line {
  std::function<LineRow(int function)> row = [](int) { return LineRow{{{0, {{{1, 0}, {0, 0}}}}}, 1}; };
  int functionsPerCell = 1;
  int cellsMet = 1;  ///< by a function, in the mean
};

/// Whether u = 0 at the lower and the upper end. The node of such an end is left out.
using FixedEnds = std::array<bool, 2>;

/// Continuous elements with a function for each of `nodes` Gauss-Lobatto points. The last element has a lower
/// degree if the nodes do not fill it.
Line continuousLine(int nodes, int degree, FixedEnds fixed, std::function<double(int element)> width);

/// Linear elements of width 1 that are not joined. The integral of two derivatives includes the terms of the
/// symmetric interior penalty method, which also hold u = 0 at both ends.
Line discontinuousLine(int elements, double penalty);

}  // namespace iSchur::Gallery
