#pragma once

// The problems with one unknown a cell. doc/files.md states each.

#include "gallery/System.hpp"

namespace iSchur::Gallery {

/// The rows to build, and of what.
struct Piece {
  Grid grid;
  CellRange cells;
  int dimensions = 3;
  double reynolds = 1;
};

System poisson(const Piece& piece);

// Vuik and Frank
System cellPoisson(const Piece& piece);
System cellPoissonConstant(const Piece& piece);
System wind(const Piece& piece);

// Nested filtering
System cellPoisson3d(const Piece& piece);
System skyscraper(const Piece& piece);
System convectiveSkyscraper(const Piece& piece);

// PBILUM
System centralConvection(const Piece& piece);
System compactConvection(const Piece& piece);

}  // namespace iSchur::Gallery
