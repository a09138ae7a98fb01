// What elimination does once for a subdomain, or for a rare pivot.
#pragma once

#include "device/Dense.hpp"
#include "kernels/FillPattern.hpp"

namespace iSchur::Kernels {

using Portable::floatCondition, Portable::singularCondition;

/// Inverts a pivot block, in which each scalar pivot that has cancelled takes the size that its column had.
/// That changes the matrix by a low rank, and does not blow up the rest of the factors as a tiny shift would.
/// `inverse` lies by columns.
void invertPerturbed(const SplitMatrix& A, Index cell, BlockRef pivot, BlockRef original, double* inverse);

/// A power of two near the reciprocal of the entries of a cell.
double scaleOf(const SplitMatrix& A, Index cell);

/// For each unknown of a block matrix, one over the root of its diagonal. Compensation goes by these, since
/// the unknowns of a cell may have any units.
LargeVector<double> findUnits(const SplitMatrix& A);

}  // namespace iSchur::Kernels
