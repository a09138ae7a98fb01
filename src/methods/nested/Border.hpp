#pragma once

#include "methods/nested/TreeOrder.hpp"

namespace iSchur::Details {

/// The blocks L and U of equation (7) for this rank's separators of one level.
///
/// The *border* is the cells of deeper levels that those separators touch, on whichever rank. Both L
/// (separators by border) and U (border by separators) are kept here, so that only border values travel,
/// and products of the two are local.
class Border {
 public:
  /// Collective. `order` outlives this object.
  Border(const TreeOrder& order, int level);

  /// Collective. Copies the current values of the matrix.
  void refresh();

  const Kernels::BlockMatrix& lower() const { return lower_; }
  const Kernels::BlockMatrix& upper() const { return upper_; }
  std::size_t numRows() const { return values_.size(); }

  /// Collective. Copies the border's part of the whole vector `z`.
  void fetch(In z, Out border) const { cells_.fetch(z, border); }

  /// Collective. s = r - L z, where `z` is a whole vector and `r` and `s` are the separators' part of one.
  /// With `transpose`, U^T stands for L.
  void reduce(const double* r, const double* z, double* s, bool transpose) const;

  /// Collective. r -= U s, with L^T for U under `transpose`. restore() undoes it exactly, which spares each
  /// level a copy of the whole vector.
  void substitute(const double* s, double* r, bool transpose) const;
  void restore(double* r) const;

  std::size_t storedEntries() const { return lower_.values.size() + upper_.values.size(); }
  std::size_t bytes() const;

 private:
  struct Link {
    Global row, column, number;
  };
  struct Source {
    Index cell, entry;
  };
  std::vector<Link> collectUpper();

  const TreeOrder& order_;
  int level_;
  Kernels::BlockMatrix lower_, upper_;
  Plan cells_, upperBlocks_;
  std::vector<Source> sources_;  // of this rank's blocks of U, which go to the separators' ranks
  mutable std::vector<double> values_, saved_;
};

}  // namespace iSchur::Details
