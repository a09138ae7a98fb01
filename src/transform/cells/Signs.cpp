#include "transform/cells/Signs.hpp"

#include <cfloat>
#include <cmath>

#include "kernels/Scattered.hpp"

namespace iSchur::Details {
namespace {

bool couples(const Kernels::Pattern& A, Index cell) { return A.end(cell) - A.begin(cell) > 1; }

bool joinsStrangers(const Kernels::BlockMatrix& A, Index cell) {
  const Index diagonal = A.find(cell, cell);
  if (diagonal < 0) return false;
  const int b = A.blockSize;
  const auto meet = [&](Index entry, int r, int s) {
    const Kernels::BlockRef block = A.block(cell, entry);
    for (int c = 0; c < b; ++c)
      if (block(r, c) != 0 && block(s, c) != 0) return true;
    return false;
  };
  const auto outside = [&](int r, int s) {
    int blocks = 0;
    for (Index entry = A.begin(cell); entry < A.end(cell); ++entry)
      blocks += static_cast<int>(entry != diagonal && meet(entry, r, s));
    return blocks;
  };
  for (int r = 0; r < b; ++r)
    for (int s = 0; s < r; ++s)
      if (!meet(diagonal, r, s) && outside(r, s) == 0 && outside(r, r) > 0 && outside(s, s) > 0) return true;
  return false;
}

/// Whether row `w` has all the columns of row `v`.
bool covers(const Kernels::Pattern& A, Index w, Index v) {
  if (A.end(w) - A.begin(w) < A.end(v) - A.begin(v)) return false;
  for (Index entry = A.begin(v); entry < A.end(v); ++entry)
    if (A.find(w, A.column(entry)) < 0) return false;
  return true;
}

}  // namespace

double countCoupled(const Kernels::Pattern& A) {
  double count = 0;
  for (Index cell = 0; cell < A.numRows(); ++cell) count += static_cast<int>(couples(A, cell));
  return count;
}

double countStrangers(const Kernels::BlockMatrix& A) {
  double count = 0;
  for (Index cell = 0; cell < A.numRows(); ++cell) count += static_cast<int>(joinsStrangers(A, cell));
  return count;
}

Global symmetricLead(const Kernels::BlockMatrix& A) {
  Global lead = 0;
  for (const Index cell : Kernels::Scattered(A.numRows(), Kernels::glance)) {
    for (Index entry = A.begin(cell); entry < A.end(cell) && A.hasShortRow(cell); ++entry) {
      const Index j = A.column(entry), back = A.mirrorOf(cell, j);
      if (j == cell || !A.hasShortRow(j)) continue;
      for (int k = 0, b = A.blockSize; k < b * b; ++k) {
        const double value = A.block(cell, entry)(k / b, k % b),
                     mirror = back >= 0 ? A.block(j, back)(k % b, k / b) : 0;
        if (value != 0) lead += std::abs(value - mirror) < FLT_EPSILON * std::abs(value) ? 1 : -1;
      }
    }
  }
  return lead;
}

RowSigns sampleRowSigns(const Kernels::BlockMatrix& A, Index enough) {
  RowSigns signs;
  for (const Index row : Kernels::Scattered(A.numRows())) {
    if (signs.rows >= enough) break;
    if (!couples(A, row) || !A.hasShortRow(row)) continue;
    bool leads = true;
    int nonzeros = 0, mirrored = 0;
    for (Index entry = A.begin(row); entry < A.end(row); ++entry) {
      const Index j = A.column(entry), back = A.mirrorOf(row, j);
      const double value = A.values[entry], mirror = back >= 0 ? A.values[back] : 0;
      leads = leads && j < A.numRows();
      if (j == row || !A.hasShortRow(j)) continue;
      leads = leads && back >= 0 && !covers(A, j, row);
      if (!couples(A, j)) continue;
      nonzeros += static_cast<int>(value != 0);
      mirrored +=
          static_cast<int>(std::abs(std::abs(value) - std::abs(mirror)) < FLT_EPSILON * std::abs(value));
    }
    const Index diagonal = A.find(row, row);
    signs.multipliers +=
        static_cast<int>((diagonal < 0 || A.values[diagonal] == 0) && 2 * (mirrored - 1) > nonzeros);
    signs.rows += 1;
    signs.leaders += static_cast<int>(leads);
  }
  return signs;
}

double meanJump(const Kernels::Pattern& A) {
  const auto middleOf = [&](Index cell) {
    return std::min(A.column(A.begin(cell) + (A.end(cell) - A.begin(cell)) / 2), A.numRows());
  };
  double jumps = 0, count = 0;
  for (const Index cell : Kernels::Scattered(std::max(A.numRows() - 1, 0), Kernels::sample)) {
    if (!couples(A, cell) || !couples(A, cell + 1)) continue;
    jumps += std::abs(middleOf(cell) - middleOf(cell + 1));
    count += A.numRows();
  }
  return count > 0 ? jumps / count : 0;
}

double meanDistance(const Kernels::Pattern& A) {
  double distance = 0, entries = 0;
  for (Index cell = 0; cell < A.numRows(); ++cell) {
    for (Index entry = A.begin(cell); entry < A.end(cell) && couples(A, cell); ++entry, ++entries)
      if (A.column(entry) < A.numRows()) distance += std::abs(A.column(entry) - cell);
  }
  return entries > 0 ? distance / entries / countCoupled(A) : 0;
}

}  // namespace iSchur::Details
