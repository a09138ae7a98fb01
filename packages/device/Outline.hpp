// A row of a scalar matrix against the marks that it got earlier; see kernels/Outline.hpp. The host runs this
// on plain pointers.
#pragma once

#include <cstring>

#include "device/Kernel.hpp"

namespace iSchur::Portable {

/// A coupling is strong from this share of its row's strongest (Notay, 2010).
constexpr double strongShare = 0.25;

/// A diagonal of this many times the couplings leaves nothing that a smoother would not remove.
constexpr double dominant = 5;

/// Among strengths that differ by less than this factor the first wins, so that rounding decides nothing.
constexpr double tie = 1.001;

/// How firmly its diagonal holds a row in place. Between the two ends, an aggregate neither helps nor harms.
enum Hold : std::int8_t { Floating = -1, Between = 0, Sink = 1 };

/// Of an entry beside the diagonal, which is marked by its Hold. A strong one has the diagonal's sign or not.
enum Mark : std::int8_t { Plain, Along, Against, Fallen };

template <template <class> class Array>
struct RowsOutline {
  static constexpr const char* name = "iSchur::outline::compare";

  /// In the order of Kernels::Outline::Change.
  enum Result {
    Rows,
    ZeroDiagonals,
    NegativeDiagonals,
    Outweighed,
    Heavy,
    Loosened,
    Tightened,
    Turned,
    Growth,
    Squares
  };
  static constexpr int width = 10, sums = 10;

  Array<Index> offsets, columns;
  Array<double> values;
  Index numRows, longRow;  ///< a row of more entries is not searched
  double heavy, fall = 0;
  Array<std::int8_t> marks = {};
  Array<std::int16_t> exponents = {};

  struct Row {
    Index at = -1;  // the diagonal's entry
    double diagonal = 0, sum = 0, size = 0, strongest = 0;

    ISCHUR_PORTABLE Hold hold() const {
      const double own = fabs(diagonal);
      return own > dominant * size ? Sink : (own - size) * dominant < size ? Floating : Between;
    }

    ISCHUR_PORTABLE int exponent() const {
      std::uint64_t bits = 0;
      memcpy(&bits, &diagonal, sizeof bits);
      return static_cast<int>(bits >> 52 & 0x7ff);
    }
  };

  /// Counts a row, and calls visit(entry, its value) for all its entries but the diagonal.
  template <class Visit>
  ISCHUR_PORTABLE Row count(Index i, double* results, const Visit& visit) const {
    Row row;
    for (Index entry = offsets[i], last = offsets[i + 1]; entry < last; ++entry) {
      const double value = values[entry];
      if (columns[entry] == i) {
        row.at = entry, row.diagonal = value;
        continue;
      }
      row.sum += value;
      row.size += fabs(value);
      row.strongest = larger(fabs(value), row.strongest);
      visit(entry, value);
    }
    if (row.size == 0 && row.diagonal != 0) return row;
    results[Rows] += 1;
    results[ZeroDiagonals] += static_cast<int>(row.diagonal == 0);
    results[NegativeDiagonals] += static_cast<int>(row.diagonal < 0);
    results[Outweighed] += static_cast<int>(row.size > tie * fabs(row.diagonal));
    results[Heavy] += static_cast<int>((row.diagonal < 0 ? row.sum : -row.sum) > heavy * fabs(row.diagonal));
    return row;
  }

  ISCHUR_PORTABLE void add(std::size_t item, double* results) const {
    const auto i = static_cast<Index>(item);
    double lowest = HUGE_VAL, highest = -HUGE_VAL, risen = 0;
    const Row row = count(i, results, [&](Index entry, double value) {
      // Tables by mark keep the host's loop free of branches.
      static constexpr double sign[] = {0, 1, -1, 0}, unlessStrong[] = {HUGE_VAL, 0, 0, HUGE_VAL},
                              ifFallen[] = {0, 0, 0, 1};
      const auto mark = static_cast<std::uint8_t>(marks[entry]);
      lowest = smaller(sign[mark] * value + unlessStrong[mark], lowest);
      highest = larger(sign[mark] * value - unlessStrong[mark], highest);
      risen = larger(ifFallen[mark] * fabs(value), risen);
    });
    const Hold hold = row.hold();
    const int before = row.at >= 0 ? marks[row.at] : int{Between};
    const double weakest = row.diagonal < 0 ? -highest : lowest;
    if (hold != Sink && fall * weakest < row.strongest) results[Loosened] += isSevered(i) ? fallsToSever : 1;
    results[Tightened] += static_cast<int>(hold != Sink && risen > strongShare * row.strongest);
    results[Turned] += static_cast<int>(before != Between && hold == -before);
    const int growth = row.size > 0 ? row.exponent() - exponents[i] : 0;
    results[Growth] += growth;
    results[Squares] += growth * growth;
  }

  static constexpr int fallsToSever = 3;

  ISCHUR_PORTABLE Index find(Index row, Index column) const {
    for (Index entry = offsets[row]; entry < offsets[row + 1]; ++entry)
      if (columns[entry] == column) return entry;
    return -1;
  }

  // Upwinding and the weights of a front take away one direction of a coupling, and a fault both.
  ISCHUR_PORTABLE bool isSevered(Index row) const {
    const auto isGone = [&](Index i, Index entry) {
      const Index at = entry >= 0 && marks[entry] == Against ? find(i, i) : -1;
      return at >= 0 && pow(fall, 1.0 * fallsToSever) * fabs(values[entry]) < fabs(values[at]);
    };
    for (Index entry = offsets[row]; entry < offsets[row + 1]; ++entry) {
      const Index column = columns[entry];
      if (column != row && column < numRows && offsets[column + 1] - offsets[column] <= longRow &&
          isGone(row, entry) && isGone(column, find(column, row)))
        return true;
    }
    return false;
  }
};

}  // namespace iSchur::Portable
