// What it costs to cut between two cells.
#pragma once

#include "kernels/BlockMatrix.hpp"

namespace iSchur::Kernels {

/// For each block of a row, its strength against the diagonal block, from 0 to 1, above floorOfStrengths().
/// No scaling of equations or unknowns changes it.
std::vector<float> rowStrengths(const BlockMatrix& A, Index cell);

/// The same for all rows; or `bySize`, whatever their signs.
std::vector<float> couplingStrengths(const BlockMatrix& A, bool bySize);

}  // namespace iSchur::Kernels
