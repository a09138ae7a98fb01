#pragma once

#include <vector>

namespace iSchur::Details {

/// A square matrix in compressed columns.
struct SparseColumns {
  std::vector<int> offsets{0}, rows;
  std::vector<double> values;

  int size() const { return static_cast<int>(offsets.size()) - 1; }
  std::size_t bytes() const;
};

/// L U = B(rowOrder, columnOrder). A column of L starts with its 1. One of U ends with its pivot, and has the
/// rows before that in an order in which they can be eliminated.
struct LuFactors {
  SparseColumns L, U;
  std::vector<int> rowOrder, columnOrder;

  double pivot(int k) const { return U.values[U.offsets[k + 1] - 1]; }

  /// Takes other values of B, which saves the search for the pattern. False, with factors that are of no use,
  /// unless every pivot is on the diagonal and over `threshold` times all that lies below it.
  bool refactor(const SparseColumns& B, double threshold);

  /// In place, with L U and with its transpose. The orders are left to the caller.
  void solve(double* x) const;
  void solveTranspose(double* x) const;

  std::size_t bytes() const;
};

}  // namespace iSchur::Details
