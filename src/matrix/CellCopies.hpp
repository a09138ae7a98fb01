// Vectors on lists of cells.
#pragma once

#include "matrix/ExtendedMatrix.hpp"

namespace iSchur::Details {

/// packed[i] = x[cells[i]], and the reverse, for cells of `blockSize` values.
void gatherCells(const std::vector<Index>& cells, std::size_t blockSize, const double* x, double* packed);
void scatterCells(const std::vector<Index>& cells, std::size_t blockSize, const double* packed, double* x);

/// A list of cells of any ranks, which may repeat, and the exchanges with their owners.
class CellCopies {
 public:
  /// `extended` holds the global `cells`, and outlives this.
  CellCopies(const ExtendedMatrix& extended, const std::vector<Global>& cells);

  /// copies = the owners' values of x.
  void spread(const double* x, double* copies) const;

  /// The transpose: the owners' values of x += factor * each of their copies.
  void addUp(double factor, const double* copies, double* x) const;

  /// Room for the foreign cells of a vector, which both exchanges overwrite.
  double* foreign() const { return foreign_.data(); }

  std::size_t bytes() const { return Kernels::bytesOf(cells_, foreign_); }

 private:
  const Plan& plan_;
  std::size_t blockSize_;
  Index numOwn_;
  std::vector<Index> cells_;
  mutable std::vector<double> foreign_;
};

}  // namespace iSchur::Details
