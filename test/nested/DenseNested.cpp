#include "DenseNested.hpp"

namespace iSchur::Reference {

Dense DenseNested::approximation() const {
  Dense B = A.values;
  approximate(0, static_cast<int>(leaves.size()), B);
  return B;
}

/// What stands for L D^-1 U in the Schur complement.
Dense DenseNested::approximateProduct(const Dense& L, const Dense& solvedU, const Dense& U,
                                      const Dense& t) const {
  Dense product(L.rows(), L.rows());
  if (schur == Schur::Dropped) return product;
  const Dense Ut = U * t, w = solvedU * t;
  if (schur == Schur::Filtered) {
    Dense beta(U.rows(), U.rows());
    for (int i = 0; i < U.rows(); ++i) beta(i, i) = Ut(i, 0) == 0 ? 0 : w(i, 0) / Ut(i, 0);
    product = L * beta * U;
  }
  const Dense defect = L * w - product * t;
  for (int i = 0; i < L.rows(); ++i)
    if (t(i, 0) != 0) product(i, i) += defect(i, 0) / t(i, 0);
  return product;
}

Indices DenseNested::approximate(int first, int last, Dense& B) const {
  if (last - first == 1) {
    Indices rows = rowsOf(leaves[first], A.blockSize);
    if (leafLevel >= 0) {
      const Factors factors = incompleteLu(A.part(leaves[first], leaves[first]), leafLevel);
      B.setPart(rows, rows, factors.L.values * factors.U.values);
    }
    return rows;
  }
  const int middle = first + (last - first) / 2;
  const Indices separator = rowsOf(separators[middle], A.blockSize);
  const Dense t = filter.part(separator, {0});
  Indices rows = separator;
  Dense corner = B.part(separator, separator);
  for (const Indices& half : {approximate(first, middle, B), approximate(middle, last, B)}) {
    const Dense L = B.part(separator, half), U = B.part(half, separator);
    const Dense solvedU = inverse(B.part(half, half)) * U;
    corner = corner - approximateProduct(L, solvedU, U, t) + L * solvedU;
    rows.insert(rows.end(), half.begin(), half.end());
  }
  B.setPart(separator, separator, corner);
  return rows;
}

}  // namespace iSchur::Reference
