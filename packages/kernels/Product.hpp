// Products of a block matrix and a vector. Columns from A.numRows() on are ghosts, which lie in an array of
// their own, so that the rows without any can be done while the ghosts are still on their way.
#pragma once

#include "kernels/BlockMatrix.hpp"
#include "kernels/Vectors.hpp"

namespace iSchur::Kernels {

/// The rows that have a ghost column, ascending.
Array<Index> findBoundaryRows(const Pattern& A);

/// Calls run(first, last) on the runs of rows from `begin` to `end` that are not in `boundary`.
template <class Run>
void forEachInnerRun(const Array<Index>& boundary, std::size_t begin, std::size_t end, const Run& run) {
  const Index* const last = boundary.data() + boundary.size();
  const Index* skip = std::lower_bound<const Index*>(boundary.data(), last, static_cast<Index>(begin));
  while (begin < end) {
    const std::size_t stop = skip < last ? std::min<std::size_t>(*skip++, end) : end;
    run(begin, stop);
    begin = stop + 1;
  }
}

/// y = A x, or y = b - A x where `b` is not null, on all rows but `boundary`. `y` may be `b`. Without any
/// such rows, A may have any number of columns.
void multiplyInner(const BlockMatrix& A, const Array<Index>& boundary, const double* x, const double* b,
                   double* y);

/// The same on the rows `boundary`.
void multiplyBoundary(const BlockMatrix& A, const Array<Index>& boundary, const double* x,
                      const double* ghosts, const double* b, double* y);

/// (y, ghosts) += A^T x.
void addTransposeProduct(const BlockMatrix& A, const double* x, double* y, double* ghosts);

/// So many block rows are read at full speed.
constexpr Index sampledRun = 256;

/// Whether a block row lies in one of `every` so many runs.
inline bool isSampled(Index row, Index every) { return every == 1 || row / sampledRun % every == 0; }

/// y = |A| (x, ghosts), and (y, ghosts) += |A|^T x, where |A| has the magnitudes of the entries.
/// The first sets only the rows that isSampled(), and by default all.
void multiplyMagnitudes(const BlockMatrix& A, const double* x, const double* ghosts, double* y,
                        Index every = 1);
void addTransposeMagnitudes(const BlockMatrix& A, const double* x, double* y, double* ghosts);

/// Sums each of the `blockSize` unknowns of a vector over its cells.
void sumEachUnknown(std::size_t cells, int blockSize, const double* x, double* sums);

}  // namespace iSchur::Kernels
