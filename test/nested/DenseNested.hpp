#pragma once

#include "reference/IncompleteLu.hpp"

namespace iSchur::Reference {

/// Equations (12) to (14) of the nested filtering paper, one node of the tree at a time.
struct DenseNested {
  enum class Schur { Dropped, RowSum, Filtered };

  const Blocks& A;
  Schur schur;
  Dense filter;
  int leafLevel;                            ///< of ILU; -1 for exact leaves
  std::vector<Indices> leaves, separators;  ///< cells; a separator by the first leaf of its second half

  /// The matrix B that approximates A.
  Dense approximation() const;

 private:
  /// Turns the diagonal block of the leaves [first, last) from that of A into that of B. Returns its rows.
  Indices approximate(int first, int last, Dense& B) const;
  Dense approximateProduct(const Dense& L, const Dense& solvedU, const Dense& U, const Dense& t) const;
};

}  // namespace iSchur::Reference
