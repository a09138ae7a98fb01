#include "kernels/Outline.hpp"

#include <cmath>
#include <cstring>

#include "kernels/Couplings.hpp"

namespace iSchur::Kernels {
namespace {

/// How firmly its diagonal holds a row in place. Between the two ends, an aggregate neither helps nor harms.
enum Hold : std::int8_t { Floating = -1, Between = 0, Sink = 1 };

/// Of an entry beside the diagonal, which is marked by its Hold. A strong one has the diagonal's sign or not.
enum Mark : std::int8_t { Plain, Along, Against, Fallen };

constexpr int fallsToSever = 3;

struct Row {
  Index at = -1;  // the diagonal's entry
  double diagonal = 0, sum = 0, size = 0, strongest = 0;

  /// Calls visit(entry, its value) for all entries but the diagonal.
  template <class Visit>
  Row(const BlockMatrix& A, Index row, const Visit& visit) {
    const double* values = A.values.data();
    for (Index entry = A.begin(row), last = A.end(row); entry < last; ++entry) {
      const double value = values[entry];
      if (A.column(entry) == row) {
        at = entry, diagonal = value;
        continue;
      }
      sum += value;
      size += std::abs(value);
      strongest = std::max(strongest, std::abs(value));
      visit(entry, value);
    }
  }

  Hold hold() const {
    const double own = std::abs(diagonal);
    return own > dominant * size ? Sink : (own - size) * dominant < size ? Floating : Between;
  }

  int exponent() const {
    std::uint64_t bits = 0;
    std::memcpy(&bits, &diagonal, sizeof bits);
    return static_cast<int>(bits >> 52 & 0x7ff);
  }

  void addTo(RowCounts& counts, double heavy) const {
    if (size == 0 && diagonal != 0) return;
    counts.rows += 1;
    counts.zeroDiagonals += static_cast<int>(diagonal == 0);
    counts.negativeDiagonals += static_cast<int>(diagonal < 0);
    counts.outweighed += static_cast<int>(size > tie * std::abs(diagonal));
    counts.heavy += static_cast<int>((diagonal < 0 ? sum : -sum) > heavy * std::abs(diagonal));
  }
};

/// Sums what add(row, sums) adds. All are whole numbers, so the order does not matter.
template <class Add>
Outline::Change sumOverRows(const char* label, Index rows, const Add& add) {
  const Slices slices(rows);
  std::vector<Outline::Change> parts(slices.count());
  forEachTask(label, slices.count(), [&](Index s) {
    Outline::Change sums;
    for (Index row = slices.begin(s), end = slices.end(s); row < end; ++row) add(row, sums);
    parts[s] = sums;
  });
  Outline::Change total;
  for (const Outline::Change& part : parts) {
    for (const auto count : {&RowCounts::rows, &RowCounts::zeroDiagonals, &RowCounts::negativeDiagonals,
                             &RowCounts::outweighed, &RowCounts::heavy})
      total.counts.*count += part.counts.*count;
    total.loosened += part.loosened;
    total.tightened += part.tightened;
    total.turned += part.turned;
    total.growth += part.growth;
    total.squaredGrowth += part.squaredGrowth;
  }
  return total;
}

}  // namespace

RowCounts countRows(const BlockMatrix& A, double heavy) {
  const auto add = [&](Index row, Outline::Change& sums) {
    Row(A, row, [](Index, double) {}).addTo(sums.counts, heavy);
  };
  return sumOverRows("iSchur::outline::count", A.numRows(), add).counts;
}

Outline::Outline(const BlockMatrix& A, double heavy, double fall)
    : heavy_(heavy),
      fall_(fall),
      marks_(allocate<std::int8_t>("iSchur::outline::marks", A.numEntries())),
      exponents_(allocate<std::int16_t>("iSchur::outline::exponents", A.numRows())) {
  const auto mark = [&, marks = marks_.data(), values = A.values.data()](Index i, Change& sums) {
    const Row row(A, i, [](Index, double) {});
    row.addTo(sums.counts, heavy);
    const bool counts = row.hold() != Sink;
    const double strong = counts ? strongShare * row.strongest : HUGE_VAL,
                 fallen = counts ? row.strongest / fall : 0;
    for (Index entry = A.begin(i), last = A.end(i); entry < last; ++entry) {
      const double value = row.diagonal < 0 ? -values[entry] : values[entry];
      marks[entry] = static_cast<std::int8_t>(Along * static_cast<int>(value > strong) +
                                              Against * static_cast<int>(value < -strong) +
                                              Fallen * static_cast<int>(std::abs(value) < fallen));
    }
    if (row.at >= 0) marks[row.at] = row.hold();
    exponents_(i) = static_cast<std::int16_t>(row.exponent());
  };
  counts_ = sumOverRows("iSchur::outline::mark", A.numRows(), mark).counts;
}

// Upwinding and the weights of a front take away one direction of a coupling, and a fault both.
bool Outline::isSevered(const BlockMatrix& A, Index row) const {
  const auto isGone = [&](Index i, Index entry) {
    const Index at = A.find(i, i);
    return at >= 0 && std::pow(fall_, fallsToSever) * std::abs(A.values(entry)) < std::abs(A.values(at));
  };
  for (Index entry = A.begin(row); entry < A.end(row); ++entry) {
    const Index column = A.column(entry);
    if (column == row || marks_(entry) != Against || !isGone(row, entry)) continue;
    const Index back = A.mirrorOf(row, column);
    if (back >= 0 && marks_(back) == Against && isGone(column, back)) return true;
  }
  return false;
}

Outline::Change Outline::compare(const BlockMatrix& A) const {
  const auto add = [&, marks = marks_.data()](Index i, Change& sums) {
    // Tables by mark keep the loop free of branches.
    static constexpr double sign[] = {0, 1, -1, 0}, unlessStrong[] = {HUGE_VAL, 0, 0, HUGE_VAL},
                            ifFallen[] = {0, 0, 0, 1};
    double lowest = HUGE_VAL, highest = -HUGE_VAL, risen = 0;
    const Row row(A, i, [&](Index entry, double value) {
      const auto mark = static_cast<std::uint8_t>(marks[entry]);
      lowest = std::min(lowest, sign[mark] * value + unlessStrong[mark]);
      highest = std::max(highest, sign[mark] * value - unlessStrong[mark]);
      risen = std::max(risen, ifFallen[mark] * std::abs(value));
    });
    row.addTo(sums.counts, heavy_);
    const Hold hold = row.hold();
    const int before = row.at >= 0 ? marks[row.at] : int{Between};
    const double weakest = row.diagonal < 0 ? -highest : lowest;
    if (hold != Sink && fall_ * weakest < row.strongest) sums.loosened += isSevered(A, i) ? fallsToSever : 1;
    sums.tightened += static_cast<int>(hold != Sink && risen > strongShare * row.strongest);
    sums.turned += static_cast<int>(before != Between && hold == -before);
    const int growth = row.size > 0 ? row.exponent() - exponents_(i) : 0;
    sums.growth += growth;
    sums.squaredGrowth += growth * growth;
  };
  return sumOverRows("iSchur::outline::compare", A.numRows(), add);
}

}  // namespace iSchur::Kernels
