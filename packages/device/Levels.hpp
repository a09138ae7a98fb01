// What a level of the multigrid cycle computes from its scalar matrix.
#pragma once

#include "device/Dense.hpp"
#include "device/Sparse.hpp"

namespace iSchur::Portable {

/// The inverses B of diagonal blocks of up to four rows, for a polynomial smoother.
///
/// Where the other entries N of its rows have |B| |N| 1 > 1, as they never have in an M-matrix, a block is
/// scaled down. The eigenvalues of B A then lie within 2 of zero, with no estimate of them.
struct InvertBlocks {
  static constexpr const char* name = "iSchur::chebyshev::invert";
  static constexpr int mostRows = 4;

  Matrix<double> A;
  Read<double> columnScales;  ///< what stands for 1 above
  Index blocks;
  Read<Index> members;  ///< mostRows of each block, the spare ones -1
  Read<Index> offsets;  ///< of the rows of B, whose columns are the members in their order
  Write<double> values;

  std::size_t count() const { return blocks; }

  template <int>
  ISCHUR_PORTABLE void run(std::size_t block) const {
    constexpr int n = mostRows;
    const auto scaleOf = [&](Index j) { return columnScales ? columnScales[j] : 1; };
    Index rows[n];
    double own[n][n] = {}, outside[n] = {};
    ISCHUR_UNROLLED
    for (int r = 0; r < n; ++r) rows[r] = members[block * n + r];
    ISCHUR_UNROLLED
    for (int r = 0; r < n; ++r) {
      own[r][r] = rows[r] < 0 ? 1 : 0;
      for (Index entry = rows[r] < 0 ? 0 : A.offsets[rows[r]]; rows[r] >= 0 && entry < A.offsets[rows[r] + 1];
           ++entry) {
        const Index column = A.columns[entry];
        double value = A.values[entry];
        ISCHUR_UNROLLED
        for (int c = 0; c < n; ++c)
          if (column == rows[c]) own[r][c] = value, value = 0;
        outside[r] += fabs(value) * scaleOf(column);
      }
    }

    Inversion<n> inverse(n, {}, 0);
    inverse.invert([&](int r, int c) { return own[r][c]; });
    double condition = 0;
    inverse.forEachEntry([&](int r, int c) { condition += fabs(inverse(c, r) * own[r][c]); });
    if (!(condition < singularCondition)) {  // a closed region, or zeros on the diagonal: each row by itself
      inverse.forEachEntry([&](int r, int c) {
        if (r != c && rows[r] >= 0 && rows[c] >= 0) outside[r] += fabs(own[r][c]) * scaleOf(rows[c]);
      });
      inverse.invert([&](int r, int c) {
        return r != c ? 0 : own[r][r] != 0 ? own[r][r] : outside[r] > 0 ? outside[r] : 1;
      });
    }

    double reach[n] = {}, most = 1;
    inverse.forEachEntry([&](int r, int c) { reach[r] += fabs(inverse(r, c)) * outside[c]; });
    ISCHUR_UNROLLED
    for (int r = 0; r < n; ++r) most = rows[r] < 0 ? most : larger(most, reach[r] / scaleOf(rows[r]));
    inverse.forEachEntry([&](int r, int c) {
      if (rows[r] >= 0 && rows[c] >= 0) values[offsets[rows[r]] + c] = inverse(r, c) * 2 / (1 + most);
    });
  }
};

/// A singular matrix has coarse ones whose null space is lost in rounding errors of either sign, which must
/// not be inverted. A shift of their size settles that, and an aggregate that is a whole closed region is
/// pinned. `fine` is the diagonal of the first of the coarse row's `members`, and `isWhole` whether it has
/// all of that row.
ISCHUR_PORTABLE double aboveRounding(double diagonal, double fine, bool isWhole, Index members) {
  return isWhole && fabs(diagonal) < 1e-12 * fabs(fine) ? fine : diagonal + 1e-16 * fine * members;
}

/// That, for the rows of P^T W A C P from `firstRow` on. Each starts with its diagonal.
struct GuardDiagonals {
  static constexpr const char* name = "iSchur::galerkin::guard";

  Matrix<double> A;
  Read<double> rowScales, columnScales;
  Matrix<float> restriction;
  Index firstRow, rows;
  Read<Index> offsets;
  Write<double> values;

  std::size_t count() const { return rows; }

  template <int>
  ISCHUR_PORTABLE void run(std::size_t i) const {
    const Index first = restriction.offsets[firstRow + i],
                members = restriction.offsets[firstRow + i + 1] - first;
    if (members == 0) return;
    const Index row = restriction.columns[first], at = A.find(row, row);
    const double fine =
        at < 0 ? 0 : A.values[at] * (rowScales ? rowScales[row] : 1) * (columnScales ? columnScales[row] : 1);
    values[offsets[i]] = aboveRounding(values[offsets[i]], fine, restriction.values[first] == 1, members);
  }
};

/// The positive diagonals less the negative ones.
struct LeadOfSigns {
  static constexpr const char* name = "iSchur::couplings::signs";
  static constexpr int width = 1, sums = 1;

  Matrix<double> A;

  ISCHUR_PORTABLE void add(std::size_t row, double* results) const {
    const Index at = A.find(static_cast<Index>(row), static_cast<Index>(row));
    if (at >= 0) results[0] += A.values[at] < 0 ? -1 : 1;
  }
};

/// See Kernels::lumpOpposing().
struct LumpOpposing {
  static constexpr const char* name = "iSchur::couplings::lump";

  Matrix<double> A;
  Read<double> lead;
  Write<double> values;

  std::size_t count() const { return A.numRows; }

  template <int>
  ISCHUR_PORTABLE void run(std::size_t row) const {
    const Index at = A.find(static_cast<Index>(row), static_cast<Index>(row));
    const double sign = lead[0] < 0 ? -1 : 1;
    for (Index entry = A.offsets[row], end = A.offsets[row + 1]; entry < end && at >= 0; ++entry) {
      const double value = values[entry];
      if (entry != at && sign * value > 0) values[at] += value, values[entry] = 0;
    }
  }
};

/// What flows into each column from other rows: the sum of scale_i |a_ij|.
struct Inflows {
  static constexpr const char* name = "iSchur::balance::in";

  Matrix<double> A;
  ByColumn byColumn;
  std::size_t columns;
  Read<double> scales;
  Write<double> in;

  std::size_t count() const { return columns; }

  template <int>
  ISCHUR_PORTABLE void run(std::size_t j) const {
    double sum = 0;
    for (Index k = byColumn.offsets[j], end = byColumn.offsets[j + 1]; k < end; ++k)
      if (const std::size_t row = byColumn.rows[k]; row != j)
        sum += scales[row] * fabs(A.values[byColumn.entries[k]]);
    in[j] = sum;
  }
};

/// A damped step of a row's scale towards that at which as much flows out as in. A row that its neighbours
/// outweigh a million times is not like them, and keeps its scale.
ISCHUR_PORTABLE double evenedScale(double scale, double in, double out) {
  constexpr double damping = 0.7, mostUneven = 1e6;
  return in / out < mostUneven ? scale + damping * (in / out - scale) : scale;
}

struct EvenOutRows {
  static constexpr const char* name = "iSchur::balance::rows";

  Matrix<double> A;
  Read<double> in;
  Write<double> scales;

  std::size_t count() const { return A.numRows; }

  template <int>
  ISCHUR_PORTABLE void run(std::size_t row) const {
    double out = 0;
    for (Index entry = A.offsets[row], end = A.offsets[row + 1]; entry < end; ++entry)
      if (A.columns[entry] != static_cast<Index>(row)) out += fabs(A.values[entry]);
    scales[row] = evenedScale(scales[row], in[row], out);
  }
};

}  // namespace iSchur::Portable
