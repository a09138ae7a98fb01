// The pressure coarse space; see kernels/Pressure.hpp.
#pragma once

#include "device/Dense.hpp"
#include "device/Sparse.hpp"

namespace iSchur::Portable {

/// Row `index` of the inverse of each diagonal block, or that column, scaled to a largest entry of 1.
struct FindWeights {
  static constexpr const char* name = "iSchur::pressure::weights";

  Matrix<double> A;
  int index;
  bool byColumns;
  Write<double> weights, scratch;

  int blockSize() const { return A.b; }
  std::size_t count() const { return A.numRows; }

  template <int B>
  ISCHUR_PORTABLE void run(std::size_t cell) const {
    const int b = sizeOf<B>(A.b);
    const Index entry = A.find(static_cast<Index>(cell), static_cast<Index>(cell));
    const BlockPlace block = A.block<B>(static_cast<Index>(cell), larger(entry, 0));
    Inversion<B> inverse(b, scratch, cell);
    const bool isRegular = entry >= 0 && inverse.invert([&](int r, int c) {
      return A.values[byColumns ? block(c, r) : block(r, c)];
    });
    double largest = 0;
    inverse.forEachEntry([&](int r, int c) {
      if (isRegular && r == index) largest = larger(largest, fabs(inverse(r, c)));
    });
    inverse.forEachEntry([&](int r, int c) {
      if (r == index) weights[cell * b + c] = isRegular ? inverse(r, c) / largest : c == index ? 1 : 0;
    });
  }
};

/// R A Z, or with `byColumns` Z^T A R^T.
struct PressureMatrix {
  static constexpr const char* name = "iSchur::pressure::matrix";

  Matrix<double> A;
  int index;
  bool byColumns;
  Read<double> weights;
  Write<double> values;

  int blockSize() const { return A.b; }
  std::size_t count() const { return A.numRows; }

  template <int B>
  ISCHUR_PORTABLE void run(std::size_t cell) const {
    const std::size_t b = sizeOf<B>(A.b);
    for (Index entry = A.offsets[cell], end = A.offsets[cell + 1]; entry < end; ++entry) {
      const BlockPlace block = A.block<B>(static_cast<Index>(cell), entry);
      const std::size_t first = (byColumns ? A.columns[entry] : cell) * b;
      double sum = 0;
      for (int k = 0; k < sizeOf<B>(A.b); ++k)
        sum += weights[first + k] * A.values[byColumns ? block(index, k) : block(k, index)];
      values[entry] = sum;
    }
  }
};

/// Some columns of a matrix, one for each entry, as (C e)_i = scale_i (sum_i e_i + the sum over j of
/// coupling_ij (e_j - e_i)) in each scalar row i. A pressure is often huge against its differences, and in
/// this form the rounding of floats is relative to the differences. The sum takes the place of the diagonal's
/// coupling. A row without one has a negative scale, and its e_i counts as zero.
template <class T>
struct Differences {
  Read<Index> offsets, columns;
  Write<T> couplings;
  Write<double> scales;
  Index numRows;
  std::size_t b;
};

/// A Z in that form.
template <class T>
struct TakeDifferences {
  static constexpr const char* name = "iSchur::pressure::extract";

  Matrix<double> A;
  int index;
  Differences<T> C;

  std::size_t count() const { return C.numRows * C.b; }

  template <int>
  ISCHUR_PORTABLE void run(std::size_t item) const {
    const auto cell = static_cast<Index>(item / C.b), r = static_cast<Index>(item % C.b);
    const auto valueOf = [&](Index entry) { return A.values[A.block<0>(cell, entry)(r, index)]; };
    double sum = 0, largest = 0;
    for (Index entry = A.offsets[cell], end = A.offsets[cell + 1]; entry < end; ++entry)
      sum += valueOf(entry), largest = larger(largest, fabs(valueOf(entry)));
    const double scale = (A.find(cell, cell) < 0 ? -1 : 1) * (largest > 0 ? largest : 1);
    C.scales[item] = scale;
    for (Index entry = A.offsets[cell], end = A.offsets[cell + 1]; entry < end; ++entry)
      C.couplings[entry * C.b + r] =
          static_cast<T>((A.columns[entry] == cell ? sum : valueOf(entry)) / scale);
  }
};

/// out = r - C e. `out` may be `r`.
template <class T>
struct SubtractDifferences {
  static constexpr const char* name = "iSchur::pressure::product";

  Differences<T> C;
  Read<double> r;
  WithGhosts<Read<double>> e;
  Write<double> out;

  std::size_t count() const { return C.numRows * C.b; }

  template <int>
  ISCHUR_PORTABLE void run(std::size_t item) const {
    const auto cell = static_cast<Index>(item / C.b);
    const double scale = C.scales[item], own = scale < 0 ? 0 : e.local[cell];
    double sum = 0;
    for (Index entry = C.offsets[cell], end = C.offsets[cell + 1]; entry < end; ++entry) {
      const Index column = C.columns[entry];
      sum += C.couplings[entry * C.b + item % C.b] * (column == cell ? own : e.at(column, 1, 0) - own);
    }
    out[item] = r[item] - scale * sum;
  }
};

/// The other columns of A in floats, over the scales of A Z.
struct TakeOtherColumns {
  static constexpr const char* name = "iSchur::pressure::others";

  Matrix<double> A;
  int index;
  Read<double> scales;
  Write<float> others;

  std::size_t count() const { return std::size_t{1} * A.numRows * A.b; }

  template <int>
  ISCHUR_PORTABLE void run(std::size_t item) const {
    const auto cell = static_cast<Index>(item / A.b), r = static_cast<Index>(item % A.b);
    const double scale = scales[item];
    for (std::size_t entry = A.offsets[cell], end = A.offsets[cell + 1]; entry < end; ++entry) {
      const BlockPlace block = A.block<0>(cell, static_cast<Index>(entry));
      for (int c = 0; c + 1 < A.b; ++c)
        others[(entry * A.b + r) * (A.b - 1) + c] =
            static_cast<float>(A.values[block(r, c < index ? c : c + 1)] / scale);
    }
  }
};

/// y = A x from those two, with half the traffic.
struct MultiplyRoughly {
  static constexpr const char* name = "iSchur::pressure::multiply";

  Differences<float> C;
  Read<float> others;
  int index;
  WithGhosts<Read<double>> x;
  Write<double> y;

  int blockSize() const { return static_cast<int>(C.b); }
  std::size_t count() const { return C.numRows * C.b; }

  template <int B>
  ISCHUR_PORTABLE void run(std::size_t item) const {
    const std::size_t b = sizeOf<B>(static_cast<int>(C.b)), r = item % b;
    const auto cell = static_cast<Index>(item / b);
    const double scale = C.scales[item], own = scale < 0 ? 0 : x.at(cell, b, index);
    double sum = 0;
    for (Index entry = C.offsets[cell], end = C.offsets[cell + 1]; entry < end; ++entry) {
      const Index column = C.columns[entry];
      sum += C.couplings[entry * b + r] * (column == cell ? own : x.at(column, b, index) - own);
      for (int c = 0; c + 1 < static_cast<int>(b); ++c)
        sum += others[(entry * b + r) * (b - 1) + c] * x.at(column, b, c < index ? c : c + 1);
    }
    y[item] = scale * sum;
  }
};

/// coarse -= C^T z, for all `columns`; those of ghosts start from zero.
template <class T>
struct SubtractTransposedDifferences {
  static constexpr const char* name = "iSchur::pressure::transposed";

  Differences<T> C;
  ByColumn byColumn;
  std::size_t columns;
  Read<double> z;
  Write<double> coarse;

  std::size_t count() const { return columns; }

  template <int>
  ISCHUR_PORTABLE void run(std::size_t column) const {
    const auto j = static_cast<Index>(column);
    const auto flow = [&](Index cell, Index entry) {
      double sum = 0;
      for (std::size_t r = 0; r < C.b; ++r)
        sum += C.couplings[entry * C.b + r] * (C.scales[cell * C.b + r] * z[cell * C.b + r]);
      return sum;
    };
    double rest = j < C.numRows ? coarse[j] : 0.0;
    bool hasDiagonal = false;
    for (Index k = byColumn.offsets[j], end = byColumn.offsets[j + 1]; k < end; ++k) {
      rest -= flow(byColumn.rows[k], byColumn.entries[k]);
      hasDiagonal = hasDiagonal || byColumn.rows[k] == j;
    }
    for (Index entry = hasDiagonal ? C.offsets[j] : 0; hasDiagonal && entry < C.offsets[j + 1]; ++entry)
      if (C.columns[entry] != j) rest += flow(j, entry);
    coarse[j] = rest;
  }
};

/// coarse = R r, or without `weights` Z^T r.
struct RestrictCells {
  static constexpr const char* name = "iSchur::pressure::restrict";

  std::size_t cells, b, index;
  Read<double> weights, r;
  Write<double> coarse;

  std::size_t count() const { return cells; }

  template <int>
  ISCHUR_PORTABLE void run(std::size_t cell) const {
    double sum = weights ? 0 : r[cell * b + index];
    for (std::size_t k = cell * b; k < (cell + 1) * b && weights; ++k) sum += weights[k] * r[k];
    coarse[cell] = sum;
  }
};

/// z += R^T e, or without `weights` Z e.
struct ProlongCells {
  static constexpr const char* name = "iSchur::pressure::prolong";

  std::size_t cells, b, index;
  Read<double> weights, e;
  Write<double> z;

  std::size_t count() const { return weights ? cells * b : cells; }

  template <int>
  ISCHUR_PORTABLE void run(std::size_t i) const {
    weights ? z[i] += weights[i] * e[i / b] : z[i * b + index] += e[i];
  }
};

}  // namespace iSchur::Portable
