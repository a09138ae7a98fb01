#include "reference/Dense.hpp"

#include <cmath>
#include <numeric>
#include <stdexcept>
#include <utility>

namespace iSchur::Reference {

Indices upTo(int count) {
  Indices all(count);
  std::iota(all.begin(), all.end(), 0);
  return all;
}

Indices rowsOf(const Indices& cells, int blockSize) {
  Indices rows;
  for (const int cell : cells)
    for (int k = 0; k < blockSize; ++k) rows.push_back(cell * blockSize + k);
  return rows;
}

Dense Dense::identity(int size) {
  Dense unit(size, size);
  for (int i = 0; i < size; ++i) unit(i, i) = 1;
  return unit;
}

Dense Dense::part(const Indices& rows, const Indices& columns) const {
  Dense result(static_cast<int>(rows.size()), static_cast<int>(columns.size()));
  for (int j = 0; j < result.columns(); ++j)
    for (int i = 0; i < result.rows(); ++i) result(i, j) = (*this)(rows[i], columns[j]);
  return result;
}

void Dense::setPart(const Indices& rows, const Indices& columns, const Dense& part) {
  for (int j = 0; j < part.columns(); ++j)
    for (int i = 0; i < part.rows(); ++i) (*this)(rows[i], columns[j]) = part(i, j);
}

Dense operator+(Dense A, const Dense& B) {
  if (A.rows() != B.rows() || A.columns() != B.columns()) throw std::logic_error("a sum of unequal shapes");
  for (std::size_t k = 0; k < A.values().size(); ++k) A.values()[k] += B.values()[k];
  return A;
}

Dense operator-(const Dense& A, const Dense& B) { return A + -1.0 * B; }

Dense operator*(double factor, Dense A) {
  for (double& value : A.values()) value *= factor;
  return A;
}

Dense operator*(const Dense& A, const Dense& B) {
  if (A.columns() != B.rows()) throw std::logic_error("a product of unfit shapes");
  Dense product(A.rows(), B.columns());
  for (int j = 0; j < B.columns(); ++j)
    for (int k = 0; k < B.rows(); ++k)
      if (const double factor = B(k, j); factor != 0)
        for (int i = 0; i < A.rows(); ++i) product(i, j) += A(i, k) * factor;
  return product;
}

Dense transpose(const Dense& A) {
  Dense result(A.columns(), A.rows());
  for (int j = 0; j < A.columns(); ++j)
    for (int i = 0; i < A.rows(); ++i) result(j, i) = A(i, j);
  return result;
}

Dense inverse(Dense A) {
  const int n = A.rows();
  Dense result = Dense::identity(n);
  for (int k = 0; k < n; ++k) {
    int best = k;
    for (int i = k; i < n; ++i)
      if (std::abs(A(i, k)) > std::abs(A(best, k))) best = i;
    const double pivot = A(best, k);
    if (pivot == 0) throw std::logic_error("the reference met a singular matrix");
    Dense factors = A.column(k);
    std::swap(factors(k, 0), factors(best, 0));
    factors(k, 0) = 0;
    for (Dense* side : {&A, &result})
      for (int j = 0; j < n; ++j) {
        std::swap((*side)(k, j), (*side)(best, j));
        const double scaled = (*side)(k, j) /= pivot;
        if (scaled != 0)
          for (int i = 0; i < n; ++i) (*side)(i, j) -= factors(i, 0) * scaled;
      }
  }
  return result;
}

double norm(const Dense& A) {
  return std::sqrt(std::inner_product(A.values().begin(), A.values().end(), A.values().begin(), 0.0));
}

}  // namespace iSchur::Reference
