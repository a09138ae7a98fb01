// How strongly the rows of a scalar matrix depend on each other: what aggregates and interpolation go by.
#pragma once

#include "device/Outline.hpp"
#include "kernels/BlockMatrix.hpp"
#include "kernels/Pointer.hpp"

namespace iSchur::Kernels {

/// The factors by which a multigrid level sees the rows and the columns of its matrix. Null stands for ones.
struct Scaling {
  const double *rows = nullptr, *columns = nullptr;

  double row(Index i) const { return rows != nullptr ? rows[i] : 1; }
  double column(Index j) const { return columns != nullptr ? columns[j] : 1; }
};

/// The same in the space in which the level works.
struct PlacedScaling {
  In rows, columns;
};

/// A graph without loops. An entry of a row whose sign is against the diagonal's has a positive strength, and
/// one that opposes those a negative one. Columns from numRows() on lie on other ranks.
struct Couplings {
  Array<Index> begins, ends, columns;
  Array<double> strengths;

  Couplings(Index rows, std::size_t room);
  Index numRows() const { return static_cast<Index>(begins.size()); }

  /// The floorOfStrengths() of a row, and its strongest coupling.
  std::pair<double, double> range(Index row) const;
};

using Portable::dominant, Portable::strongShare, Portable::tie;

/// Where elements are stretched or a tensor is oblique, opposing entries appear, and others as large that
/// only cancel them. So a row's strengths count only by their excess over this floor.
inline double floorOfStrengths(double strongest, double mostOpposed) {
  return std::min(mostOpposed, strongest / 2);
}

/// A row whose diagonal far outweighs the rest needs no coarse correction, and is left empty.
Couplings findCouplings(const BlockMatrix& A, Scaling scaling = {});

/// Adds to its diagonal each entry of a scalar matrix that has the sign of most diagonals. Rows keep their
/// sums, and those of a diffusion become an M-matrix's, even where a diagonal had the wrong sign. If the
/// matrix is symmetric and definite, the result bounds it from above.
void lumpOpposing(const BlockMatrix& A);

}  // namespace iSchur::Kernels
