#pragma once

// Newton systems of oil recovery beyond the isothermal flood, in SI units. doc/files.md states each.

#include "gallery/Piece.hpp"

namespace iSchur::Gallery {

System thermal(const Piece& piece);
System thermalConductive(const Piece& piece);
System dualPermeability(const Piece& piece);

constexpr int compositionalBlockSize = 20;
System compositional(const Piece& piece);

/// Water displaces oil.
System waterflood(const Piece& piece);
/// The transpose of that Jacobian, with the gradient of the producer's oil rate on the right.
System adjoint(const Piece& piece);

}  // namespace iSchur::Gallery
