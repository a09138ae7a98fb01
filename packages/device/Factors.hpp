// The level-restricted block factorization and its sweeps; see kernels/FillPattern.hpp and
// kernels/Factors.hpp.
#pragma once

#include "device/Dense.hpp"
#include "device/Sparse.hpp"

namespace iSchur::Portable {

/// One stage of a Kernels::Schedule. Its teams are independent, and each takes its steps in turn.
struct Stage {
  Read<Index> stepsOfTeam, rowsOfStep, rows;
  Index firstTeam, teams;
  bool isReversed = false;

  /// Calls step(first, count) for the places in `rows` of each step, with a barrier after it.
  template <class Team, class Step>
  ISCHUR_PORTABLE void forEachStep(const Team& team, const Step& step) const {
    const Index begin = stepsOfTeam[firstTeam + team.rank()], end = stepsOfTeam[firstTeam + team.rank() + 1];
    for (Index k = begin; k < end; ++k) {
      const Index s = isReversed ? begin + end - 1 - k : k, first = rowsOfStep[s];
      step(first, rowsOfStep[s + 1] - first);
      team.barrier();
    }
  }
};

/// z_i -= a triangle's row times z; with `pivots`, z_i = pivots_i r_i less that.
template <class T>
struct Sweep {
  static constexpr const char* name = "iSchur::fine::sweep";

  Stage stage;
  Operator<T> triangle;
  WithGhosts<Write<double>> z;
  Read<double> pivots = {}, r = {};

  int blockSize() const { return triangle.A.b; }
  Index teams() const { return stage.teams; }

  template <int B, class Team>
  ISCHUR_PORTABLE void run(const Team& team) const {
    const int b = sizeOf<B>(triangle.A.b);
    stage.forEachStep(team, [&](Index first, Index count) {
      team.forEach(count * b, [&](Index item) {
        const Index i = stage.rows[first + item / b], cell = triangle.cells[i];
        const std::size_t k = item % b, at = std::size_t{1} * cell * b;
        double sum = pivots ? 0.0 : z.local[at + k];
        for (int c = 0; c < b && pivots; ++c) sum += pivots[(std::size_t{1} * i * b + k) * b + c] * r[at + c];
        z.local[at + k] =
            sum - triangle.template times<B>(triangle.isTransposed() ? cell : i, item % b,
                                             [&](Index j, int c) -> double { return z.at(j, b, c); });
      });
    });
  }
};

/// z = the transposed pivots times x, on the interior cells.
struct TransposedPivots {
  static constexpr const char* name = "iSchur::fine::pivots";

  Read<Index> cells;
  std::size_t numRows, b;
  Read<double> pivots, x;
  Write<double> z;

  std::size_t count() const { return numRows * b; }

  template <int>
  ISCHUR_PORTABLE void run(std::size_t item) const {
    const std::size_t i = item / b, k = item % b, at = cells[i] * b;
    double sum = 0;
    for (std::size_t c = 0; c < b; ++c) sum += pivots[(i * b + c) * b + k] * x[at + c];
    z[at + k] = sum;
  }
};

/// See Kernels::SplitMatrix.
struct SplitMatrix {
  Matrix<double> own, foreign;
  Read<Index> ghostCells;

  /// Calls visit(cell of the column, value(c)) for each block in scalar row r of a cell.
  template <int B, class Visit>
  ISCHUR_PORTABLE void forEachBlock(Index cell, int r, const Visit& visit) const {
    const bool isOwn = cell < own.numRows;
    const Matrix<double> A = isOwn ? own : foreign;
    const Index row = isOwn ? cell : cell - own.numRows;
    for (Index entry = A.offsets[row], end = A.offsets[row + 1]; entry < end; ++entry) {
      Index column = A.columns[entry];
      if (isOwn && column >= own.numRows)
        column = ghostCells ? ghostCells[column - own.numRows] : own.numRows + foreign.numRows;
      const BlockPlace block = A.block<B>(row, entry);
      visit(column, [&](int c) { return A.values[block(r, c)]; });
    }
  }
};

/// See Kernels::findUnits().
struct FindUnits {
  static constexpr const char* name = "iSchur::factors::units";

  SplitMatrix A;
  Write<double> units;

  std::size_t count() const { return std::size_t{1} * (A.own.numRows + A.foreign.numRows) * A.own.b; }

  template <int>
  ISCHUR_PORTABLE void run(std::size_t item) const {
    const auto cell = static_cast<Index>(item / A.own.b), r = static_cast<Index>(item % A.own.b);
    double diagonal = 0;
    A.forEachBlock<0>(
        cell, r, [&](Index column, const auto& value) { diagonal = column == cell ? value(r) : diagonal; });
    units[item] = diagonal != 0 ? 1 / sqrt(fabs(diagonal)) : 1;
  }
};

/// Rows that are to be eliminated: those of the interiors, or of the slots. The places of a row are its
/// blocks on the left, its pivot, and those on the right.
struct RowsInWork {
  Read<Index> cells, leftOffsets, leftColumns, rightOffsets;
  Read<Index> sortedColumns, sortedPlaces;  ///< of each row, by ascending column
  Read<Index> workOffsets;                  ///< where its blocks lie in the work space

  ISCHUR_PORTABLE Index first(Index i) const { return leftOffsets[i] + rightOffsets[i] + i; }
};

/// What the factorization has met, as flags.
enum Trouble { NeedsDoubles, NeedsHost, Troubles };

/// One row of the IKJ elimination. Its scalar rows are independent, so each has a thread.
template <class T>
struct RowElimination {
  SplitMatrix A;
  RowsInWork rows;
  Matrix<T> upper;
  Read<Index> pivotRowOf;
  Write<double> work;
  double relaxation;
  bool compensates;
  Read<double> units;  ///< null for scalar rows
  Write<Index> troubles;

  /// Of value (r, 0) of a place in row i.
  template <int B>
  ISCHUR_PORTABLE Write<double> at(Index i, Index place, int r) const {
    const std::size_t b = sizeOf<B>(upper.b);
    return work.from(((rows.workOffsets[i] + place) * b + r) * b);
  }

  /// Leaves scalar row r in the work space. For the row of a pivot, `original` gets its part of A_ii.
  template <int B>
  ISCHUR_PORTABLE void eliminate(Index i, int r, Write<double> original) const {
    const int b = sizeOf<B>(upper.b);
    const Index cell = rows.cells[i], first = rows.first(i), length = rows.first(i + 1) - first;
    const Index leftBegin = rows.leftOffsets[i], left = rows.leftOffsets[i + 1] - leftBegin;
    const auto placeOf = [&](Index column) {
      Index low = first;
      for (Index high = first + length - 1; low < high;) {
        const Index middle = low + (high - low) / 2;
        rows.sortedColumns[middle] < column ? low = middle + 1 : high = middle;
      }
      return rows.sortedColumns[low] == column ? rows.sortedPlaces[low] : -1;
    };
    const Write<double> row = at<B>(i, 0, r);
    const auto block = [&](Index place) { return row.from(std::size_t{1} * place * b * b); };

    double dropped = 0, sign = 0;
    for (Index place = 0; place < length; ++place)
      for (int c = 0; c < b; ++c) block(place)[c] = 0;
    A.forEachBlock<B>(cell, r, [&](Index column, const auto& value) {
      const Index place = placeOf(column);
      if (column == cell) sign = copysign(1.0, value(r));
      for (int c = 0; c < b; ++c) {
        if (place >= 0 && (original || place < left)) block(place)[c] = value(c);
        if (place < 0 && original && compensates) dropped += fabs(value(c));
      }
    });
    for (int c = 0; c < b && original; ++c) original[c] = 1.0 * block(left)[c];

    for (Index place = 0; place < left; ++place) {
      const Index k = pivotRowOf[rows.leftColumns[leftBegin + place]];
      for (Index entry = upper.offsets[k], end = upper.offsets[k + 1]; entry < end; ++entry) {
        const Index column = upper.columns[entry], target = placeOf(column);
        if (target < 0 && !compensates && relaxation == 0) continue;
        for (int c = 0; c < b; ++c) {
          double term = 0;
          for (int m = 0; m < b; ++m)
            term -= block(place)[m] * upper.values[(std::size_t{1} * entry * b + m) * b + c];
          if (target >= 0) {
            block(target)[c] += term;
          } else if (compensates) {  // each term by itself, which bounds the size of their sum
            dropped +=
                fabs(term) *
                (units ? units[std::size_t{1} * column * b + c] / units[std::size_t{1} * cell * b + r] : 1);
          } else {
            block(left)[c] += relaxation * term;
          }
        }
      }
    }
    if (const Index diagonal = compensates ? placeOf(cell) : -1; diagonal >= 0)
      block(diagonal)[r] += sign * dropped;
  }

  /// Stores a value of the factors.
  template <class Stored>
  ISCHUR_PORTABLE void store(Write<Stored> values, std::size_t at, double value) const {
    constexpr double largestFloat = 1e30;
    if (sizeof(Stored) < sizeof(double) && fabs(value) > largestFloat) troubles.raise(NeedsDoubles);
    if (!isFinite(value)) troubles.raise(NeedsHost);
    values[at] = static_cast<Stored>(value);
  }
};

/// The rows of one stage, in three phases a step: eliminate, invert the pivots, and divide by them.
template <class T>
struct FactorInteriors {
  static constexpr const char* name = "iSchur::factors::interiors";

  Stage stage;
  RowElimination<T> rows;
  Write<T> lower, upper;
  Write<double> pivots, scratch;
  double floatLimit;  ///< of a pivot's condition

  int blockSize() const { return rows.upper.b; }
  Index teams() const { return stage.teams; }

  template <int B>
  ISCHUR_PORTABLE void invertPivot(Index i) const {
    const int b = sizeOf<B>(rows.upper.b);
    const Write<double> pivot =
        rows.template at<B>(i, rows.rows.leftOffsets[i + 1] - rows.rows.leftOffsets[i], 0);
    const Write<double> stored = pivots.from(std::size_t{1} * i * b * b);  // until now it holds A_ii
    Inversion<B> inverse(b, scratch, i);
    inverse.invert([&](int r, int c) -> double { return pivot[r * b + c]; });
    double condition = 0;
    inverse.forEachEntry([&](int r, int c) {
      condition += fabs(inverse(c, r)) * (fabs(1.0 * pivot[r * b + c]) + fabs(1.0 * stored[r * b + c]));
    });
    if (!(condition < floatLimit)) rows.troubles.raise(NeedsDoubles);
    if (!(condition < singularCondition)) rows.troubles.raise(NeedsHost);
    inverse.forEachEntry([&](int r, int c) { stored[r * b + c] = inverse(r, c); });
  }

  template <int B>
  ISCHUR_PORTABLE void divide(Index i, int r) const {
    const std::size_t b = sizeOf<B>(rows.upper.b);
    const Write<double> inverse = pivots.from((i * b + r) * b);
    const auto side = [&](Read<Index> offsets, Index place, Write<T> values) {
      for (std::size_t entry = offsets[i], end = offsets[i + 1]; entry < end; ++entry, ++place) {
        const Write<double> block = rows.template at<B>(i, place, 0);
        for (std::size_t c = 0; c < b; ++c) {
          double sum = 0;
          for (std::size_t m = 0; m < b; ++m) sum += inverse[m] * block[m * b + c];
          rows.store(values, (entry * b + r) * b + c, sum);
        }
      }
      return place;
    };
    side(rows.rows.rightOffsets, side(rows.rows.leftOffsets, 0, lower) + 1, upper);
  }

  template <int B, class Team>
  ISCHUR_PORTABLE void run(const Team& team) const {
    const int b = sizeOf<B>(rows.upper.b);
    stage.forEachStep(team, [&](Index first, Index count) {
      team.forEach(count * b, [&](Index item) {
        const Index i = stage.rows[first + item / b];
        rows.template eliminate<B>(i, item % b, pivots.from((std::size_t{1} * i * b + item % b) * b));
      });
      team.barrier();
      team.forEach(count, [&](Index item) { invertPivot<B>(stage.rows[first + item]); });
      team.barrier();
      team.forEach(count * b, [&](Index item) { divide<B>(stage.rows[first + item / b], item % b); });
    });
  }
};

/// The rows of the slots, which are independent: B, and the corner -B C.
template <class T>
struct FactorBorders {
  static constexpr const char* name = "iSchur::factors::borders";

  RowElimination<T> rows;
  Index slots;
  Write<double> border, corner;

  int blockSize() const { return rows.upper.b; }
  std::size_t count() const { return std::size_t{1} * slots * rows.upper.b; }

  template <int B>
  ISCHUR_PORTABLE void run(std::size_t item) const {
    const std::size_t b = sizeOf<B>(rows.upper.b);
    const auto slot = static_cast<Index>(item / b), r = static_cast<Index>(item % b);
    rows.template eliminate<B>(slot, r, {});
    const auto side = [&](Read<Index> offsets, Index place, Write<double> values) {
      for (std::size_t entry = offsets[slot], end = offsets[slot + 1]; entry < end; ++entry, ++place)
        for (std::size_t c = 0; c < b; ++c)
          rows.store(values, (entry * b + r) * b + c, rows.template at<B>(slot, place, r)[c]);
      return place;
    };
    side(rows.rows.rightOffsets, side(rows.rows.leftOffsets, 0, border) + 1, corner);
  }
};

}  // namespace iSchur::Portable
