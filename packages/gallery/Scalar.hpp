#pragma once

// The problems with one unknown a cell. doc/files.md states each.

#include "gallery/Piece.hpp"

namespace iSchur::Gallery {

System poisson(const Piece& piece);
System recirculation(const Piece& piece);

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
