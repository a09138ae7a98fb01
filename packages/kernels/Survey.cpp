#include "kernels/Survey.hpp"

#include <cmath>
#include <mutex>

#include "kernels/Lanes.hpp"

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

/// True if the values of a cell are finite and each row of its diagonal block holds something.
template <class S>
ISCHUR_INLINE bool isPlainlySound(S size, const BlockRow& row, Index cell, double& largest) {
  const std::size_t diagonal = row.find(cell);
  if (diagonal == row.length) return false;
  const double *value = row.begin(), *const end = row.end();
  double total = 0;
  if (row.numValues < 8) {
    for (; value < end; ++value) total += *value;
  } else {  // some of the last eight count twice
    Quad sums[2] = {Size<4>::load(end - 8), Size<4>::load(end - 4)};
    for (; value + 8 < end; value += 8) {
      prefetch(value, 4096);
      sums[0] += Size<4>::load(value);
      sums[1] += Size<4>::load(value + 4);
    }
    total = Size<4>::sum(sums[0] + sums[1]);
  }
  largest = std::max(largest, std::abs(total));

  const BlockRef block = row[diagonal];
  double least = std::numeric_limits<double>::max();
  ISCHUR_UNROLL
  for (int r = 0, rows = size(); r < rows; ++r) {
    double magnitude = std::abs(block(r, 0));
    ISCHUR_UNROLL
    for (int c = 1; c < rows; ++c) magnitude += std::abs(block(r, c));
    least = std::min(least, magnitude);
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
      double largest = 0;
      for (Index cell = begin; cell < end; ++cell)
        if (!isPlainlySound(size, A.row(cell, size()), cell, largest)) surveyCell(A, cell, part);
      part.largest = std::max(part.largest, largest);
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

}  // namespace iSchur::Kernels
