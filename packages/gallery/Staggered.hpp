#pragma once

// Problems whose fields lie on nodes, faces and cells. doc/files.md states each.

#include "gallery/Piece.hpp"

namespace iSchur::Gallery {

System poromechanics(const Piece& piece);
System mixedDarcy(const Piece& piece);

}  // namespace iSchur::Gallery
