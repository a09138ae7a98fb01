#pragma once

#include <optional>

#include "transform/cells/CellTable.hpp"

namespace iSchur::Details {

/// Collective. A table that gives each unknown of a scalar matrix its own equation; or none if the rows lie
/// so already, and Links can read them.
std::optional<CellTable> pairAndOrder(const MatrixPtr& A);

}  // namespace iSchur::Details
