#pragma once

#include "kernels/FillPattern.hpp"

namespace iSchur::Kernels {

/// The same subdomains, with their interiors in an order that leaves a sweep few stages.
///
/// A tile is an aggregate of strongly coupled cells, from so many `passes` of pairing, which keep their
/// order. The tiles are coloured so that factors with this `level` of fill couple no two of one colour, and
/// the colours follow one another. Only weak couplings thus change their order, which costs far fewer
/// iterations than colouring single cells.
Subdomains inColouredTiles(const BlockMatrix& A, const Subdomains& given, int passes, int level);

}  // namespace iSchur::Kernels
