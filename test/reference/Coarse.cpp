#include "reference/Coarse.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace iSchur::Reference {

Dense partitionOfUnity(const Blocks& A, const Subdomains& subdomains) {
  Dense Z(A.values.rows(), static_cast<int>(subdomains.size()));
  for (int row = 0; row < Z.rows(); ++row) {
    const int cell = row / A.blockSize;
    Indices holders;
    for (int J = 0; J < Z.columns(); ++J)
      if (contains(subdomains[J].cells, cell) || contains(subdomains[J].extendedInterface, cell))
        holders.push_back(J);
    for (const int J : holders) Z(row, J) = 1.0 / static_cast<double>(holders.size());
  }
  return Z;
}

Dense cutToSubdomains(const Dense& vectors, const Subdomains& subdomains, int blockSize) {
  const int count = vectors.columns();
  Dense Z(vectors.rows(), count * static_cast<int>(subdomains.size()));
  int J = 0;
  for (const Subdomain& s : subdomains) {
    const Indices rows = rowsOf(s.cells, blockSize);
    Z.setPart(rows, rowsOf({J++}, count), vectors.part(rows, upTo(count)));
  }
  return Z;
}

Dense constants(const Blocks& A, const Subdomains& subdomains) {
  Dense vectors(A.values.rows(), A.blockSize);
  for (int row = 0; row < vectors.rows(); ++row) vectors(row, row % A.blockSize) = 1;
  return cutToSubdomains(vectors, subdomains, A.blockSize);
}

Dense cutToCells(const Dense& weights, int blockSize) {
  Dense Z(weights.rows(), weights.rows() / blockSize);
  for (int row = 0; row < Z.rows(); ++row) Z(row, row / blockSize) = weights(row, 0);
  return Z;
}

Dense indicator(const Blocks& A, int unknown) {
  Dense column(A.values.rows(), 1);
  for (int cell = 0; cell < A.rows(); ++cell) column(cell * A.blockSize + unknown, 0) = 1;
  return column;
}

Dense quasiImpesWeights(const Blocks& A, int pressure) {
  Dense weights(A.values.rows(), 1);
  for (int cell = 0; cell < A.rows(); ++cell) {
    const Dense row = transpose(inverse(A.block(cell, cell))).column(pressure);
    double largest = 0;
    for (const double value : row.values()) largest = std::max(largest, std::abs(value));
    weights.setPart(rowsOf({cell}, A.blockSize), {0}, 1 / largest * row);
  }
  return weights;
}

Dense coarseCorrection(const Dense& A, const Dense& R, const Dense& Z) { return Z * inverse(R * A * Z) * R; }

Dense combine(const std::string& how, const Dense& A, const Dense& fine, const Dense& coarse) {
  const Dense unit = Dense::identity(A.rows());
  if (how == "additive") return fine + coarse;
  if (how == "multiplicative" || how == "auto") return fine + coarse - fine * A * coarse;
  if (how == "deflated") return fine + coarse - coarse * A * fine;
  if (how == "balanced") return coarse + (unit - coarse * A) * fine * (unit - A * coarse);
  if (how == "enclosed")
    return fine + fine - fine * A * fine + (unit - fine * A) * coarse * (unit - A * fine);
  throw std::logic_error("the reference has no combination " + how);
}

}  // namespace iSchur::Reference
