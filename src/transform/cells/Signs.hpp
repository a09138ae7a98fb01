// Cheap signs of whether rows make cells. They count on one rank, and decide nothing.
#pragma once

#include "base/Method.hpp"
#include "kernels/BlockMatrix.hpp"

namespace iSchur::Details {

using Kernels::Index;

/// The cells that couple to others, unlike unit rows.
double countCoupled(const Kernels::Pattern& A);

/// The cells in which two rows reach beyond it and have no column in common, as those of two wells do.
double countStrangers(const Kernels::BlockMatrix& A);

/// Of a sample of the nonzero couplings between cells, those that equal their mirror image less the others.
Global symmetricLead(const Kernels::BlockMatrix& A);

/// Of a sample of the rows of a scalar matrix that couple to others.
struct RowSigns {
  double rows = 0;
  double multipliers =
      0;  ///< those with a zero diagonal, most of whose entries are as large as their mirror images

  /// Those that would each lead a cell: all their couplings have mirror entries on this rank, and no
  /// neighbour has all their columns.
  double leaders = 0;
};

RowSigns sampleRowSigns(const Kernels::BlockMatrix& A, Index enough);

/// How far neighbours lie apart in the order, on average, as a share of the cells that couple.
double meanDistance(const Kernels::Pattern& A);

/// How far the middle neighbours of two consecutive cells lie apart, on average, as a share of the cells.
double meanJump(const Kernels::Pattern& A);

}  // namespace iSchur::Details
