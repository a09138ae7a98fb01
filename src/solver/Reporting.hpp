#pragma once

#include "solver/Chain.hpp"

namespace iSchur::Details {

/// Collective. The report of a computed `chain`. `report` comes with its notes, and with
/// this rank's share of the rows, the entries, the zero diagonals and the bytes outside it.
Report completeReport(Report report, const Chain& chain);

}  // namespace iSchur::Details
