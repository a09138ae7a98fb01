// Which unknown of each cell is its pressure, where that may differ between the cells.
#pragma once

#include "transform/cells/CellTable.hpp"

namespace iSchur::Details {

struct PressurePlaces {
  int usual = 0;         ///< where most cells have it
  double elsewhere = 0;  ///< the share of the cells that plainly have it in another place, if over a few
};

/// Collective.
PressurePlaces surveyPressurePlaces(const DistributedMatrix& A);

/// Collective. Moves the pressure of each cell of `table` to the place `wanted`, or if that is negative to
/// the usual one, and tells whether any has moved. With `byKind`, an unknown of the kind `wanted` is a
/// pressure. The table numbers `rows`, and `cells` is that matrix in its cells. Without `cells`, whole cells
/// are taken to agree.
bool alignPressures(CellTable& table, const DistributedMatrix& rows, const DistributedMatrix* cells,
                    int wanted, bool byKind);

}  // namespace iSchur::Details
