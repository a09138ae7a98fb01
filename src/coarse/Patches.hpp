#pragma once

#include "coarse/CoarseSpace.hpp"
#include "coarse/Components.hpp"

namespace iSchur::Details {

/// Collective. A coarse space with a column for each of `shapes` on each patch: a compact group of one rank's
/// cells. There are about as many patches as each has cells, which keeps their exact solve cheap.
///
/// A cycle for each unknown interpolates constants alone. Around such cycles, this takes the errors that are
/// locally something else, as those of a bending beam are rotations.
/// Where there are `components`, a patch stays within one.
CoarseSpacePtr makePatchSpace(const MatrixPtr& A, Vectors shapes, const Components& components);

/// Collective. Shapes for a definite matrix whose near null space is not given: a constant for each unknown
/// of a cell, and errors that `M` is slow to reduce. Those are locally rotations too.
Vectors findSlowErrors(const DistributedMatrix& A, const Method& M, int dimensions);

}  // namespace iSchur::Details
