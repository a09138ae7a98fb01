// The pictures of the page, as SVG.
#pragma once

#include <string>
#include <vector>

#include "io/SparseRows.hpp"

namespace iSchur::Cli {

struct Curve {
  std::string name;
  std::vector<double> values;  ///< at 0, 1, ...
};

/// On a logarithmic scale. Where a curve has more values than there is room for, a point is the largest of
/// several.
std::string drawCurves(const std::vector<Curve>& curves, const std::string& across, double goal);

/// `sizes` has a value for each cell, and `places` its (i, j, k). The layers with the largest values are
/// drawn.
std::string drawLayers(const std::vector<double>& sizes, const IO::DenseColumns& places);

}  // namespace iSchur::Cli
