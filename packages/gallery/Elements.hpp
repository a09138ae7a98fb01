#pragma once

// The problems in finite elements. doc/files.md states each.

#include "gallery/Piece.hpp"

namespace iSchur::Gallery {

System thinLayers(const Piece& piece);
System rotatedAnisotropy(const Piece& piece);
System highOrder(const Piece& piece);
System interiorPenalty(const Piece& piece);
System elasticity(const Piece& piece);
System biot(const Piece& piece);

}  // namespace iSchur::Gallery
