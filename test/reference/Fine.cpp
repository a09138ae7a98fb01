#include "reference/Fine.hpp"

namespace iSchur::Reference {
namespace {

/// T (L U)^-1 R of (3.11): R picks `cells` out of A, and T has the weight 1 on `owned` and 0 elsewhere.
Dense restrictedSolve(const Blocks& A, const Indices& cells, const Indices& owned, int level) {
  const int n = A.values.rows();
  const Dense R = Dense::identity(n).part(rowsOf(cells, A.blockSize), upTo(n));
  Dense weights(n, n);
  for (const int row : rowsOf(owned, A.blockSize)) weights(row, row) = 1;
  return weights * transpose(R) * incompleteLu(A.part(cells, cells), level).inverted() * R;
}

/// One term of (3.9). Whatever S has afterwards is at level 0.
void subtract(const Blocks& F, const Indices& gamma, Blocks& S) {
  for (int k = 0; k < F.rows(); ++k)
    for (int l = 0; l < F.columns(); ++l)
      if (F.has(k, l)) S.set(gamma[k], gamma[l], S.block(gamma[k], gamma[l]) - F.block(k, l), 0);
}

}  // namespace

Dense incompleteSchur(const Blocks& A, const Subdomains& subdomains, const Levels& levels) {
  Indices gamma;
  for (const Subdomain& s : subdomains) gamma.insert(gamma.end(), s.interface.begin(), s.interface.end());
  const Indices gammaRows = rowsOf(gamma, A.blockSize);

  // The five factors of (3.5), from the right, with rows and columns left where A has them.
  const Dense unit = Dense::identity(A.values.rows());
  Dense lower = unit, borderB = unit, middle = unit, borderC = unit, upper = unit;
  for (const int row : gammaRows) {
    borderB(row, row) = borderC(row, row) = -1;
    middle(row, row) = 0;
  }

  Blocks S = A;  // only its part on the interface is used
  for (const Subdomain& s : subdomains) {
    const auto [L, U] = incompleteLu(A.part(s.interior, s.interior), levels.interior);
    const Blocks C = incompleteLeftSolve(L, A.part(s.interior, gamma), levels.border);
    const Blocks B = incompleteRightSolve(A.part(gamma, s.interior), U, levels.border);
    subtract(incompleteProduct(B, C, A.part(gamma, gamma), levels.product), gamma, S);

    const Indices rows = rowsOf(s.interior, A.blockSize);
    lower.setPart(rows, rows, inverse(L.values));
    upper.setPart(rows, rows, inverse(U.values));
    borderB.setPart(gammaRows, rows, B.values);
    borderC.setPart(rows, gammaRows, C.values);
  }
  for (const Subdomain& s : subdomains)
    middle = middle + restrictedSolve(S, s.extendedInterface, s.interface, levels.interface);
  return upper * borderC * middle * borderB * lower;
}

Dense restrictedSchwarz(const Blocks& A, const Subdomains& subdomains, int overlap, int level) {
  Dense M(A.values.rows(), A.values.rows());
  for (const Subdomain& s : subdomains) M = M + restrictedSolve(A, grow(A, s.cells, overlap), s.cells, level);
  return M;
}

}  // namespace iSchur::Reference
