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
  void spread(In x, Out copies) const;

  /// The transpose: the owners' values of x += factor * each of their copies.
  void addUp(double factor, In copies, Out x) const;

  /// Room for the foreign cells of a vector, which both exchanges overwrite.
  Out foreign(Device* device) const { return foreign_.on(device); }

  /// The same, with zeros in it.
  Out noForeign(Device* device) const;

  std::size_t bytes() const { return cells_.bytes() + foreign_.bytes(); }

 private:
  const Plan& plan_;
  Kernels::Picks cells_;
  Work foreign_;
};

}  // namespace iSchur::Details
