// Which cells of a reservoir's Jacobian are no rock, but hold the rows of wells in segments.
#pragma once

#include <optional>

#include "matrix/DistributedMatrix.hpp"

namespace iSchur::Details {

/// Collective. For each local scalar row, whether it is in such a well. Nothing if there are none, or
/// eliminating them would add too many entries.
///
/// The rock's cells must be right, but the wells' rows may be grouped in any way. Rock is told by its fluxes,
/// which pull both ways. A segment has few of these, since what flows along a pipe is an unknown of its own.
std::optional<std::vector<char>> findSegmentedWells(const DistributedMatrix& cells);

}  // namespace iSchur::Details
