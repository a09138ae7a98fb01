#include "kernels/Pivots.hpp"

#include "kernels/Invert.hpp"

namespace iSchur::Kernels {
namespace {

/// The largest magnitude in each scalar row of a cell, or 1 for a row of zeros.
std::vector<double> rowMagnitudes(const SplitMatrix& A, Index cell) {
  std::vector<double> largest(A.own.blockSize, 0.0);
  A.forEachBlock(cell, A.own.blockSize, [&](Index, BlockRef block) {
    for (int r = 0; r < A.own.blockSize; ++r)
      for (int c = 0; c < A.own.blockSize; ++c) largest[r] = std::max(largest[r], std::abs(block(r, c)));
  });
  std::replace(largest.begin(), largest.end(), 0.0, 1.0);
  return largest;
}

}  // namespace

void invertPerturbed(const SplitMatrix& A, Index cell, BlockRef pivot, BlockRef original, double* inverse) {
  const int b = A.own.blockSize;
  const Size<0> size{b};
  const std::vector<double> rowSizes = rowMagnitudes(A, cell);
  std::vector<double> scaled(size.squared()), columnSizes(b, 0.0);
  for (int c = 0; c < b; ++c) {
    for (int r = 0; r < b; ++r) {
      scaled[c * b + r] = pivot(r, c) / rowSizes[r];
      columnSizes[c] =
          std::max({columnSizes[c], std::abs(scaled[c * b + r]), std::abs(original(r, c)) / rowSizes[r]});
    }
  }
  invert(size, scaled.data(), inverse, [&](int c, double value) {
    if (std::abs(value) > 1e3 / singularCondition * columnSizes[c]) return value;
    return columnSizes[c] > 0 ? columnSizes[c] : 1.0;
  });
  for (int c = 0; c < b; ++c)
    for (int r = 0; r < b; ++r) inverse[c * b + r] /= rowSizes[c];
}

double scaleOf(const SplitMatrix& A, Index cell) {
  const std::vector<double> sizes = rowMagnitudes(A, cell);
  return std::ldexp(1.0, -std::clamp(std::ilogb(*std::max_element(sizes.begin(), sizes.end())), -1000, 1000));
}

LargeVector<double> findUnits(const SplitMatrix& A) {
  const std::size_t b = A.own.blockSize;
  LargeVector<double> units((A.nowhere() + 1) * b, 1.0);
  for (Index cell = 0; cell < A.nowhere(); ++cell) {
    const bool isOwn = cell < A.own.numRows();
    const BlockMatrix& matrix = isOwn ? A.own : A.foreign;
    const Index row = isOwn ? cell : cell - A.own.numRows(), entry = matrix.find(row, cell);
    for (int r = 0; r < matrix.blockSize && entry >= 0; ++r)
      if (const double diagonal = matrix.block(row, entry)(r, r); diagonal != 0)
        units[cell * b + r] = 1 / std::sqrt(std::abs(diagonal));
  }
  return units;
}

}  // namespace iSchur::Kernels
