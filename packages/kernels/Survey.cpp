#include "kernels/Survey.hpp"

#include <cmath>
#include <mutex>

#include "kernels/Lanes.hpp"
#include "kernels/Reduction.hpp"

namespace iSchur::Kernels {
namespace {

/// The slow and sure way, for a cell that the fast pass does not clear.
__attribute__((noinline)) void surveyCell(const BlockMatrix& A, Index cell, ValueSurvey& survey) {
  for (int r = 0; r < A.blockSize; ++r) {
    bool finite = true, empty = true;
    for (Index entry = A.begin(cell); entry < A.end(cell); ++entry) {
      for (int c = 0; c < A.blockSize; ++c) {
        const double value = A.block(cell, entry)(r, c);
        finite = finite && std::isfinite(value);
        empty = empty && value == 0;
        survey.largest = std::max(survey.largest, std::abs(value));
      }
    }
    const std::int64_t row = std::int64_t{cell} * A.blockSize + r;
    if (!finite && survey.firstNotFinite < 0) survey.firstNotFinite = row;
    if (empty && survey.firstEmpty < 0) survey.firstEmpty = row;
  }
  const Index diagonal = A.find(cell, cell);
  if (diagonal < 0 || A.block(cell, diagonal).isZero(A.blockSize)) ++survey.zeroDiagonals;
}

ISCHUR_INLINE Quad larger(const Quad& a, const Quad& b) { return a > b ? a : b; }

/// True if the values of a cell are finite and each row of its diagonal block holds something.
template <class S>
ISCHUR_INLINE bool isPlainlySound(S size, const BlockRow& row, Index cell, Quad& largest) {
  const std::size_t diagonal = row.find(cell);
  if (diagonal == row.length) return false;
  const double *value = row.begin(), *const end = row.end();
  double total = 0;  // it is not finite if a value is not, which a maximum could miss
  if (row.numValues < 8) {
    for (; value < end; ++value) {
      total += *value;
      largest[0] = std::max(largest[0], std::abs(*value));
    }
  } else {  // some of the last eight count twice
    Quad sum = {};
    const auto take = [&](const double* eight) {
      const Quad low = Size<4>::load(eight), high = Size<4>::load(eight + 4);
      sum += low + high;
      largest = larger(largest, larger(larger(low, -low), larger(high, -high)));
    };
    for (take(end - 8); value + 8 < end; value += 8) {
      prefetch(value, 4096);
      take(value);
    }
    total = Size<4>::sum(sum);
  }

  const BlockRef block = row[diagonal];
  double least = std::numeric_limits<double>::max();
  ISCHUR_UNROLL
  for (int r = 0, rows = size(); r < rows; ++r) {
    double sum = std::abs(block(r, 0));
    ISCHUR_UNROLL
    for (int c = 1; c < rows; ++c) sum += std::abs(block(r, c));
    least = std::min(least, sum);
  }
  return std::isfinite(total) && least > 0;
}

}  // namespace

ValueSurvey surveyValues(const BlockMatrix& A) {
  ValueSurvey total;
  std::mutex guard;
  forEachSlice("iSchur::survey::values", A.numRows(), [&](Index begin, Index end) {
    ValueSurvey part;
    dispatch(A.blockSize, [&](auto size) {
      Quad largest = {};
      for (Index cell = begin; cell < end; ++cell)
        if (!isPlainlySound(size, A.row(cell, size()), cell, largest)) surveyCell(A, cell, part);
      part.largest = std::max({part.largest, largest[0], largest[1], largest[2], largest[3]});
    });
    const auto first = [](std::int64_t a, std::int64_t b) {
      return a < 0 || b < 0 ? std::max(a, b) : std::min(a, b);
    };
    const std::lock_guard<std::mutex> lock(guard);
    total = {first(total.firstNotFinite, part.firstNotFinite), first(total.firstEmpty, part.firstEmpty),
             total.zeroDiagonals + part.zeroDiagonals, std::max(total.largest, part.largest)};
  });
  return total;
}

ValueSurvey surveyValues(const PlacedMatrix<double>& A, Reduction& reduction) {
  const std::int64_t rows = std::int64_t{A.numRows()} * A.blockSize;
  const auto [zeroDiagonals, largest, notFinite, empty] =
      reduction.results(*A.pattern->device(), rows, Portable::SurveyValues{A.view()});
  const auto rowAt = [&](double fromEnd) {
    return fromEnd > 0 ? rows - static_cast<std::int64_t>(fromEnd) : -1;
  };
  return {rowAt(notFinite), rowAt(empty), static_cast<Index>(zeroDiagonals), largest};
}

}  // namespace iSchur::Kernels
