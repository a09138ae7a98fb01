// What elimination does once for a subdomain, or for a rare pivot.
#pragma once

#include "kernels/FillPattern.hpp"

namespace iSchur::Kernels {

/// A pivot's condition is the trace of |D^-1| (|D| + |A_ii|), which no scaling of rows or columns changes.
/// It grows both with a nearly singular block and with cancellation on the way from A_ii to D.
constexpr double singularCondition = 1e13;

/// Inverts a pivot block, in which each scalar pivot that has cancelled takes the size that its column had.
/// That changes the matrix by a low rank, and does not blow up the rest of the factors as a tiny shift would.
std::vector<double> invertPerturbed(const SplitMatrix& A, Index cell, const double* pivot,
                                    const double* original, int stride);

/// A power of two near the reciprocal of the entries of a cell.
double scaleOf(const SplitMatrix& A, Index cell);

/// For each unknown of a block matrix, one over the root of its diagonal. Compensation goes by these, since
/// the unknowns of a cell may have any units.
LargeVector<double> findUnits(const SplitMatrix& A);

}  // namespace iSchur::Kernels
