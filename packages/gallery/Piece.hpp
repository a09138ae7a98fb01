#pragma once

#include <functional>

#include "gallery/System.hpp"

namespace iSchur::Gallery {

/// The rows to build, and of what.
struct Piece {
  Grid grid;
  CellRange cells;
  int dimensions = 3;
  double reynolds = 1;
  /// For the problems of Recovery.hpp: how far the unknown of a row has moved since the start of the time
  /// step.
  std::function<double(long long row)> change{};
};

}  // namespace iSchur::Gallery
