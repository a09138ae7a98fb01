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

RowSigns sampleRowSigns(const Kernels::BlockMatrix& A, Index enough) {
  RowSigns signs;
  for (const Index row : Kernels::Scattered(A.numRows())) {
    if (signs.rows >= enough) break;
    if (!couples(A, row) || !A.hasShortRow(row)) continue;
    bool leads = true;
    double size = 0, difference = 0;
    int nonzeros = 0, mirrored = 0;
    for (Index entry = A.begin(row); entry < A.end(row); ++entry) {
      const Index j = A.column(entry), back = A.mirrorOf(row, j);
      const double value = A.values[entry], mirror = back >= 0 ? A.values[back] : 0;
      leads = leads && j < A.numRows();
      if (j == row || !A.hasShortRow(j)) continue;
      leads = leads && back >= 0 && !covers(A, j, row);
      if (!couples(A, j)) continue;
      size += std::abs(value);
      difference += std::abs(value - mirror);
      nonzeros += static_cast<int>(value != 0);
      mirrored +=
          static_cast<int>(std::abs(std::abs(value) - std::abs(mirror)) < FLT_EPSILON * std::abs(value));
    }
    const Index diagonal = A.find(row, row);
    signs.multipliers +=
        static_cast<int>((diagonal < 0 || A.values[diagonal] == 0) && 2 * (mirrored - 1) > nonzeros);
    signs.rows += 1;
    signs.symmetric += static_cast<int>(size > 0 && difference <= FLT_EPSILON * size);
    signs.leaders += static_cast<int>(leads);
  }
  return signs;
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
