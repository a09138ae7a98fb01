#pragma once

#include "transform/cells/CellTable.hpp"

namespace iSchur::Details {

/// Collective. Finds the cells of a scalar matrix whose equations and unknowns lie in any order, and sets
/// aside the rows that stand alone on the diagonal, which then fill cells of their own at the end. `kinds`
/// has one for each local column, or none.
///
/// A maximum-product matching pairs each unknown with an equation, which is one of its own cell, since a flux
/// is largest there. Of these pairs, that of a cell's pressure has the most neighbours, and those of the
/// others are among them. So a pair whose neighbourhood lies in no larger one anchors a cell, and each of the
/// others joins the anchor that covers most of it.
CellTable searchCells(const MatrixPtr& A, const std::vector<int>& kinds);

}  // namespace iSchur::Details
