#include "kernels/Product.hpp"

#include <cmath>

#include "kernels/Lanes.hpp"

namespace iSchur::Kernels {
namespace {

struct Operands {
  const Index* offsets;
  const Index* columns;
  const double* values;
  const double* const* rowValues;
  bool scalarRows;
  Index numRows;
  const double* x;
  const double* ghosts;
  const double* b;
  double* y;
};

Operands operands(const BlockMatrix& A, const double* x, const double* ghosts, const double* b, double* y) {
  return {A.offsets.data(),
          A.columns.data(),
          A.values.data(),
          A.rowValues,
          A.layout == Layout::ScalarRows,
          A.numRows(),
          x,
          ghosts,
          b,
          y};
}

// Blocks lie by rows, so the lanes run along a row. Up to six scalar rows share one pass over the entries.
// A row that is not `careful` has no ghosts and another follows it in memory, so a panel may reach into the
// next block.
template <bool careful, class S>
ISCHUR_INLINE void multiplyRow(S size, const Operands& o, std::size_t row) {
  constexpr int together = S::fixed > 0 ? S::fixed : 1;
  const std::size_t b = size();
  const std::size_t first = o.offsets[row];
  const std::size_t length = o.offsets[row + 1] - first;
  const std::size_t blockStride = o.scalarRows ? b : b * b;
  const std::size_t rowStride = o.scalarRows ? b * length : b;
  const double* values = o.rowValues != nullptr ? o.rowValues[row] : o.values + first * b * b;
  for (std::size_t top = 0; top < b; top += together) {
    typename S::Lanes sums[together] = {};
    const double* block = values + top * rowStride;
    for (std::size_t k = 0; k < length; ++k, block += blockStride) {
      if constexpr (S::fixed > 1) prefetch(values + k * b * b, 6144);
      const Index column = o.columns[first + k];
      const double* x = careful && o.ghosts != nullptr && column >= o.numRows
                            ? o.ghosts + (column - o.numRows) * b
                            : o.x + column * b;
      ISCHUR_UNROLL
      for (int c = 0, columns = size(); c < columns; c += S::width) {
        const auto lanes = S::gather(x + c, size.rows(c));
        ISCHUR_UNROLL
        for (int r = 0; r < together; ++r) {
          const double* panel = block + r * rowStride + c;
          sums[r] += (careful ? S::gather(panel, size.rows(c)) : S::load(panel)) * lanes;
        }
      }
    }
    ISCHUR_UNROLL
    for (int r = 0; r < together; ++r) {
      const std::size_t i = row * b + top + r;
      o.y[i] = o.b != nullptr ? o.b[i] - S::sum(sums[r]) : S::sum(sums[r]);
    }
  }
}

template <class S>
ISCHUR_INLINE void multiplyRows(S size, const Operands& o, std::size_t begin, std::size_t end) {
  if constexpr (S::fixed == 1) {
    // A scalar row is so short that setting up a loop for it takes a third of its time.
    for (std::size_t row = begin, entry = o.offsets[begin]; row < end; ++row) {
      prefetch(o.values + entry, 2048);
      prefetch(o.columns + entry, 1024);
      const std::size_t last = o.offsets[row + 1];
      double sum = sumLongRun(o.values, o.columns, entry, last, [&](Index j) { return o.x[j]; });
      for (; entry < last; ++entry) sum += o.values[entry] * o.x[o.columns[entry]];
      o.y[row] = o.b != nullptr ? o.b[row] - sum : sum;
    }
  } else {
    for (; end > begin && o.offsets[end] == o.offsets[o.numRows]; --end) multiplyRow<true>(size, o, end - 1);
    for (std::size_t row = begin; row < end; ++row) {
      const bool isFollowed =
          o.rowValues == nullptr ||
          o.rowValues[row + 1] == o.rowValues[row] + (o.offsets[row + 1] - o.offsets[row]) * size.squared();
      isFollowed ? multiplyRow<false>(size, o, row) : multiplyRow<true>(size, o, row);
    }
  }
}

/// (y, ghosts) += B^T x, where B has of(entry) for each entry of A.
template <class Of>
void scatterProduct(const BlockMatrix& A, const double* x, double* y, double* ghosts, const Of& of) {
  dispatch(A.blockSize, [&](auto size) {
    const std::size_t b = size();
    for (Index i = 0, numRows = A.numRows(); i < numRows; ++i) {
      const BlockRow row = A.row(i, b);
      for (std::size_t k = 0; k < row.length; ++k) {
        const Index column = row.columns[k];
        double* target = column < numRows ? y + column * b : ghosts + (column - numRows) * b;
        for (int r = 0; r < size(); ++r)
          for (int c = 0; c < size(); ++c) target[c] += of(row[k](r, c)) * x[i * b + r];
      }
    }
  });
}

}  // namespace

Array<Index> findBoundaryRows(const Pattern& A) {
  const auto hasGhost = [&A, columns = A.columns.data(), numRows = A.numRows()](Index row) {
    return std::any_of(columns + A.begin(row), columns + A.end(row), [=](Index c) { return c >= numRows; });
  };
  const char* const label = "iSchur::product::boundaryRows";
  return toArray(label, itemsWhere(label, A.numRows(), hasGhost));
}

void multiplyInner(const BlockMatrix& A, const Array<Index>& boundary, const double* x, const double* b,
                   double* y) {
  forEachSlice("iSchur::product::inner", A.numRows(), [&](std::size_t begin, std::size_t end) {
    dispatch(A.blockSize, [&](auto size) {
      const Operands o = operands(A, x, nullptr, b, y);
      forEachInnerRun(boundary, begin, end,
                      [&](std::size_t first, std::size_t last) { multiplyRows(size, o, first, last); });
    });
  });
}

void multiplyBoundary(const BlockMatrix& A, const Array<Index>& boundary, const double* x,
                      const double* ghosts, const double* b, double* y) {
  forEachSlice("iSchur::product::boundary", boundary.size(), [&](std::size_t begin, std::size_t end) {
    dispatch(A.blockSize, [&](auto size) {
      const Operands o = operands(A, x, ghosts, b, y);
      for (std::size_t i = begin; i < end; ++i) multiplyRow<true>(size, o, boundary.data()[i]);
    });
  });
}

void addTransposeProduct(const BlockMatrix& A, const double* x, double* y, double* ghosts) {
  scatterProduct(A, x, y, ghosts, [](double value) { return value; });
}

void addTransposeMagnitudes(const BlockMatrix& A, const double* x, double* y, double* ghosts) {
  scatterProduct(A, x, y, ghosts, [](double value) { return std::abs(value); });
}

void multiplyMagnitudes(const BlockMatrix& A, const double* x, const double* ghosts, double* y, Index every) {
  forEachSlice("iSchur::product::magnitudes", A.numRows(), [&](Index begin, Index end) {
    dispatch(A.blockSize, [&](auto size) {
      constexpr int together = std::max(decltype(size)::fixed, 1);
      const std::size_t b = size();
      const Index numRows = A.numRows();
      for (Index i = begin; i < end; ++i) {
        if (!isSampled(i, every)) continue;
        const BlockRow row = A.row(i, b);
        for (int top = 0; top < size(); top += together) {
          double sums[together] = {};
          for (std::size_t k = 0; k < row.length; ++k) {
            prefetch(row.values + k * b * b, 4096);
            const Index column = row.columns[k];
            const double* part = column < numRows ? x + column * b : ghosts + (column - numRows) * b;
            ISCHUR_UNROLL
            for (int r = 0; r < together; ++r) {
              double sum = 0;
              ISCHUR_UNROLL
              for (int c = 0, columns = size(); c < columns; ++c)
                sum += std::abs(row[k](top + r, c)) * part[c];
              sums[r] += sum;
            }
          }
          std::copy_n(sums, together, y + i * b + top);
        }
      }
    });
  });
}

// Four cells fill whole panels, whatever their size.
void sumEachUnknown(std::size_t cells, int blockSize, const double* x, double* sums) {
  std::fill_n(sums, blockSize, 0.0);
  dispatch(blockSize, [&](auto size) {
    constexpr int b = decltype(size)::fixed;
    std::size_t done = 0;
    if constexpr (b > 0) {
      Quad panels[b] = {};
      for (; done + 4 <= cells; done += 4) {
        ISCHUR_UNROLL
        for (int p = 0; p < b; ++p) panels[p] += Size<4>::load(x + done * b + std::size_t{4} * p);
      }
      for (int i = 0; i < 4 * b; ++i) sums[i % b] += panels[i / 4][i % 4];
    }
    for (std::size_t i = done * size(); i < cells * size(); ++i) sums[i % size()] += x[i];
  });
}

}  // namespace iSchur::Kernels
