// Sparse matrices as kernels see them, and their products with vectors and with each other.
#pragma once

#include "device/Kernel.hpp"

namespace iSchur::Portable {

/// Where the values of one block lie. Its rows are contiguous.
struct BlockPlace {
  std::size_t first, rowStride;
  ISCHUR_PORTABLE std::size_t operator()(int r, int c) const { return first + r * rowStride + c; }
};

/// Compressed rows of square blocks, in either layout of Kernels::BlockMatrix.
template <class T>
struct Matrix {
  Read<Index> offsets, columns;
  Read<T> values;
  Index numRows = 0;
  int b = 1;
  bool byScalarRows = false;

  template <int B>
  ISCHUR_PORTABLE BlockPlace block(Index row, Index entry) const {
    const std::size_t size = sizeOf<B>(b);
    if (B == 1 || !byScalarRows) return {entry * size * size, size};
    const Index first = offsets[row];
    return {(first * size + (entry - first)) * size, size * (offsets[row + 1] - first)};
  }

  /// The entry, or -1.
  ISCHUR_PORTABLE Index find(Index row, Index column) const {
    for (Index entry = offsets[row], end = offsets[row + 1]; entry < end; ++entry)
      if (columns[entry] == column) return entry;
    return -1;
  }
};

/// The entries of a matrix by column, so that a product with its transpose needs no atomic sums.
struct ByColumn {
  Read<Index> offsets, rows, entries;
};

/// A matrix, or with `byColumn` its transpose. Row i of the matrix stands for the cell cells[i] of a vector,
/// or for cell i if that is null.
template <class T>
struct Operator {
  Matrix<T> A;
  ByColumn byColumn = {};
  Read<Index> cells = {};
  bool takesMagnitudes = false;

  ISCHUR_PORTABLE double value(std::size_t place) const {
    const double stored = A.values[place];
    return takesMagnitudes ? fabs(stored) : stored;
  }
  ISCHUR_PORTABLE bool isTransposed() const { return static_cast<bool>(byColumn.offsets); }
  ISCHUR_PORTABLE Index cellOf(Index row) const { return cells ? cells[row] : row; }

  /// Scalar row r of block row i of the operator, times x(cell, unknown).
  template <int B, class X>
  ISCHUR_PORTABLE double times(Index i, int r, const X& x) const {
    const int b = sizeOf<B>(A.b);
    double sum = 0;
    if (isTransposed()) {
      for (Index k = byColumn.offsets[i], end = byColumn.offsets[i + 1]; k < end; ++k) {
        const Index row = byColumn.rows[k], cell = cellOf(row);
        const BlockPlace block = A.template block<B>(row, byColumn.entries[k]);
        for (int c = 0; c < b; ++c) sum += value(block(c, r)) * x(cell, c);
      }
      return sum;
    }
    for (Index entry = A.offsets[i], end = A.offsets[i + 1]; entry < end; ++entry) {
      const Index cell = A.columns[entry];
      const BlockPlace block = A.template block<B>(i, entry);
      for (int c = 0; c < b; ++c) sum += value(block(r, c)) * x(cell, c);
    }
    return sum;
  }
};

/// y = keep base + factor outScales op (inScales x), and total += y. What is null is left out.
template <class T>
struct Multiply {
  static constexpr const char* name = "iSchur::product::multiply";

  Operator<T> op;
  Index numRows = 0;  ///< of the operator; or the length of `only`, which lists those that are set
  WithGhosts<Read<double>> x = {};
  WithGhosts<Write<double>> y = {};
  double factor = 1, keep = 1;
  WithGhosts<Read<double>> base = {};
  Read<double> inScales = {}, outScales = {};
  Write<double> total = {};
  Read<Index> only = {};

  int blockSize() const { return op.A.b; }
  std::size_t count() const { return std::size_t{1} * numRows * op.A.b; }

  template <int B>
  ISCHUR_PORTABLE void run(std::size_t item) const {
    const std::size_t b = sizeOf<B>(op.A.b);
    const Index i = only ? only[item / b] : static_cast<Index>(item / b);
    const int r = static_cast<int>(item % b);
    double sum = factor * op.template times<B>(i, r, [&](Index cell, int c) {
      return inScales ? inScales[cell * b + c] * x.at(cell, b, c) : x.at(cell, b, c);
    });
    if (outScales) sum *= outScales[i * b + r];
    if (i < base.own ? base.local : base.ghosts) sum += keep * base.at(i, b, r);
    if (i < y.own ? y.local : y.ghosts) y.at(i, b, r) = sum;
    if (total) total[i * b + r] += sum;
  }
};

/// Copies some blocks of a matrix, each by rows.
struct GatherBlocks {
  static constexpr const char* name = "iSchur::matrix::gather";

  Matrix<double> A;
  Read<Index> rows, entries;
  std::size_t blocks;
  Write<double> packed;

  std::size_t count() const { return blocks * A.b * A.b; }

  template <int>
  ISCHUR_PORTABLE void run(std::size_t i) const {
    const std::size_t block = i / A.b / A.b;
    packed[i] = A.values[A.block<0>(rows[block], entries[block])(static_cast<int>(i / A.b % A.b),
                                                                 static_cast<int>(i % A.b))];
  }
};

/// The entries of L diag(scales) R at the given places. A thread takes an entry, so that the few long rows of
/// a coarse level still keep a device busy.
template <class L, class R>
struct SparseProduct {
  static constexpr const char* name = "iSchur::product::sparse";

  Matrix<L> left;
  Read<double> scales;
  Matrix<R> right;
  std::size_t entries;
  Read<Index> rows, columns;
  Write<double> values;

  std::size_t count() const { return entries; }

  template <int>
  ISCHUR_PORTABLE void run(std::size_t entry) const {
    const Index row = rows[entry], column = columns[entry];
    double sum = 0;
    for (Index at = left.offsets[row], end = left.offsets[row + 1]; at < end; ++at) {
      const Index k = left.columns[at], found = right.find(k, column);
      if (found >= 0) sum += (scales ? scales[k] : 1) * left.values[at] * right.values[found];
    }
    values[entry] = sum;
  }
};

}  // namespace iSchur::Portable
