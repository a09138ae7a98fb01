// Seeded matrices and vectors, and the plain loops that the tuned kernels are held to.
#pragma once

#include <gtest/gtest.h>

#include <cmath>
#include <numeric>
#include <random>
#include <set>

#include "kernels/BlockMatrix.hpp"

namespace iSchur::Kernels::Testing {

using Vector = std::vector<double>;

inline Vector randomVector(std::size_t size, unsigned seed) {
  std::mt19937 random(seed);
  Vector values(size);
  for (double& value : values) value = std::uniform_real_distribution<>(-1, 1)(random);
  return values;
}

inline Pattern patternOf(const std::vector<std::vector<Index>>& rows) {
  PatternBuilder builder;
  for (const auto& row : rows) {
    for (const Index column : row) builder.add(column);
    builder.endRow();
  }
  return builder.finish("test");
}

inline double& at(const BlockMatrix& A, Index row, Index entry, int r, int c) {
  const BlockRef block = A.block(row, entry);
  return const_cast<double&>(block.data[r * block.rowStride + c]);
}

/// Diagonally dominant.
inline BlockMatrix withRandomValues(const Pattern& pattern, int b, Layout layout) {
  BlockMatrix A(pattern, b);
  A.layout = layout;
  const Vector values = randomVector(A.values.size(), b);
  std::copy(values.begin(), values.end(), A.values.data());
  for (Index row = 0; row < A.numRows(); ++row)
    for (int r = 0; r < b; ++r) at(A, row, A.find(row, row), r, r) += 6.0 * b;
  return A;
}

/// With unsorted rows and an unsymmetric pattern.
inline BlockMatrix randomMatrix(Index rows, Index columns, int b, Layout layout) {
  std::mt19937 random(rows + b);
  std::vector<std::vector<Index>> lists;
  for (Index row = 0; row < rows; ++row) {
    std::set<Index> chosen{row};
    for (int k = 0; k < 5; ++k) chosen.insert(static_cast<Index>(random() % columns));
    auto& list = lists.emplace_back(chosen.begin(), chosen.end());
    std::shuffle(list.begin(), list.end(), random);
  }
  return withRandomValues(patternOf(lists), b, layout);
}

inline Vector times(const BlockMatrix& A, const Vector& x) {
  const int b = A.blockSize;
  Vector y(static_cast<std::size_t>(A.numRows()) * b, 0.0);
  for (Index row = 0; row < A.numRows(); ++row)
    for (Index entry = A.begin(row); entry < A.end(row); ++entry)
      for (int r = 0; r < b; ++r)
        for (int c = 0; c < b; ++c) y[row * b + r] += A.block(row, entry)(r, c) * x[A.column(entry) * b + c];
  return y;
}

inline double dot(const Vector& x, const Vector& y) {
  return std::inner_product(x.begin(), x.end(), y.begin(), 0.0);
}

/// The 2-norm of the difference, relative to that of `expected`.
inline double distance(const Vector& found, const Vector& expected) {
  EXPECT_EQ(found.size(), expected.size());
  Vector difference(expected.size());
  std::transform(expected.begin(), expected.end(), found.begin(), difference.begin(), std::minus<>());
  return std::sqrt(dot(difference, difference) / dot(expected, expected));
}

/// Every tuned block size, and two on the general path.
inline auto blockSizes() { return testing::Values(1, 2, 3, 4, 5, 6, 7, 9); }

}  // namespace iSchur::Kernels::Testing
