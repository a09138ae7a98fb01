#pragma once

#include "matrix/DistributedMatrix.hpp"

namespace iSchur::Details {

/// Collective. For each entry (i, j) of a scalar matrix, (1 - share) a_ij + share a_ji. Where (j, i) is not
/// stored, it counts as zero.
Array<double> mixWithMirror(const DistributedMatrix& A, double share);

}  // namespace iSchur::Details
