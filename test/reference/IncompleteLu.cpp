#include "reference/IncompleteLu.hpp"

#include <algorithm>

namespace iSchur::Reference {
namespace {

struct Term {
  Dense value;
  double level;
};

/// The sum over p < count of left(i, p) right(p, j), and the least of `level` and the levels of its terms.
Term sumOfProducts(const Blocks& left, const Blocks& right, int i, int j, int count, double level) {
  Term sum{Dense(left.blockSize, left.blockSize), level};
  for (int p = 0; p < count; ++p) {
    if (!left.has(i, p) || !right.has(p, j)) continue;
    sum.value = sum.value + left.block(i, p) * right.block(p, j);
    sum.level = std::min(sum.level, left.levels(i, p) + right.levels(p, j) + 1);
  }
  return sum;
}

}  // namespace

Dense Blocks::block(int i, int j) const {
  return values.part(rowsOf({i}, blockSize), rowsOf({j}, blockSize));
}

void Blocks::set(int i, int j, const Dense& block, double level) {
  values.setPart(rowsOf({i}, blockSize), rowsOf({j}, blockSize), block);
  levels(i, j) = level;
}

Blocks Blocks::part(const Indices& rows, const Indices& columns) const {
  Blocks result(0, 0, blockSize);
  result.values = values.part(rowsOf(rows, blockSize), rowsOf(columns, blockSize));
  result.levels = levels.part(rows, columns);
  return result;
}

Factors incompleteLu(const Blocks& A, int level) {
  const int n = A.rows();
  Blocks L(n, n, A.blockSize), U = L;
  for (int i = 0; i < n; ++i) {
    L.set(i, i, Dense::identity(A.blockSize), 0);
    for (int j = 0; j < n; ++j) {
      const Term sum = sumOfProducts(L, U, i, j, std::min(i, j), i == j ? 0 : A.levels(i, j));
      if (sum.level > level) continue;
      if (j < i)
        L.set(i, j, (A.block(i, j) - sum.value) * inverse(U.block(j, j)), sum.level);
      else
        U.set(i, j, A.block(i, j) - sum.value, sum.level);
    }
  }
  return {L, U};
}

Blocks incompleteLeftSolve(const Blocks& L, const Blocks& A, int level) {
  Blocks C(A.rows(), A.columns(), A.blockSize);
  for (int l = 0; l < A.columns(); ++l)
    for (int k = 0; k < A.rows(); ++k) {
      const Term sum = sumOfProducts(L, C, k, l, k, A.levels(k, l));
      if (sum.level <= level) C.set(k, l, A.block(k, l) - sum.value, sum.level);
    }
  return C;
}

Blocks incompleteRightSolve(const Blocks& A, const Blocks& U, int level) {
  Blocks B(A.rows(), A.columns(), A.blockSize);
  for (int k = 0; k < A.rows(); ++k)
    for (int l = 0; l < A.columns(); ++l) {
      const Term sum = sumOfProducts(B, U, k, l, l, A.levels(k, l));
      if (sum.level <= level) B.set(k, l, (A.block(k, l) - sum.value) * inverse(U.block(l, l)), sum.level);
    }
  return B;
}

Blocks incompleteProduct(const Blocks& B, const Blocks& C, const Blocks& corner, int level) {
  Blocks F(B.rows(), C.columns(), B.blockSize);
  for (int k = 0; k < F.rows(); ++k)
    for (int l = 0; l < F.columns(); ++l) {
      const Term sum = sumOfProducts(B, C, k, l, B.columns(), corner.levels(k, l));
      if (sum.level <= level) F.set(k, l, sum.value, sum.level);
    }
  return F;
}

}  // namespace iSchur::Reference
