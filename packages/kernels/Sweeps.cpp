// The triangular solves of Factors. Each stream of blocks is read once, from one end to the other, and in a
// row the most recent unknown comes last, so that the other products need not wait for it.
#include <utility>

#include "kernels/Factors.hpp"
#include "kernels/Lanes.hpp"

namespace iSchur::Kernels {
namespace {

constexpr std::ptrdiff_t lookAhead = 1536;

/// sum -= the panel at row p of the blocks [first, last), times their part of z.
template <class S, class T>
ISCHUR_INLINE void subtractRow(S size, const T* blocks, const Index* columns, std::size_t first,
                               std::size_t last, int p, const double* z, typename S::Lanes& sum) {
  const std::size_t b = size();
  for (std::size_t entry = first; entry < last; ++entry) {
    if constexpr (S::fixed > 1) prefetch(blocks + entry * b * b, lookAhead);
    sum -= size.times(blocks + entry * b * b, p, z + columns[entry] * b);
  }
}

template <class S, class T, class Off>
ISCHUR_INLINE void forwardSweep(S size, const FillPattern& pattern, const FactorValues<T, Off>& values,
                                Index s, const double* r, double* z) {
  const std::size_t b = size();
  const Index* cells = pattern.subdomains.interiors.columns.data();
  const Index* offsets = pattern.lower.offsets.data();
  const Index* columns = pattern.lower.columns.data();
  const T* pivots = values.inversePivots.data();
  const Off* lower = values.lower.data();
  const double scale = values.scales.data()[s];
  const std::size_t end = pattern.subdomains.interiors.end(s);
  for (std::size_t i = pattern.subdomains.interiors.begin(s); i < end; ++i) {
    if constexpr (S::fixed > 1) prefetch(pivots + i * b * b, lookAhead);
    const std::size_t at = cells[i] * b;
    ISCHUR_UNROLL
    for (int p = 0, rows = size(); p < rows; p += S::width) {
      auto sum = size.times(pivots + i * b * b, p, r + at) * scale;
      subtractRow(size, lower, columns, offsets[i], offsets[i + 1], p, z, sum);
      S::store(z + at + p, sum, size.rows(p));
    }
  }
}

template <class S, class T, class Off>
ISCHUR_INLINE void borderProduct(S size, const FillPattern& pattern, const FactorValues<T, Off>& values,
                                 Index s, const double* z, double* slots) {
  const Pattern& border = pattern.border;
  const double factor = -1 / values.scales.data()[s];
  for (Index slot = pattern.subdomains.interfaces.begin(s); slot < pattern.subdomains.interfaces.end(s);
       ++slot) {
    ISCHUR_UNROLL
    for (int p = 0, rows = size(); p < rows; p += S::width) {
      typename S::Lanes sum = {};
      subtractRow(size, values.border.data(), border.columns.data(), border.begin(slot), border.end(slot), p,
                  z, sum);
      S::store(slots + static_cast<std::size_t>(slot) * size() + p, sum * factor, size.rows(p));
    }
  }
}

template <class S, class T, class Off>
ISCHUR_INLINE void backwardSweep(S size, const FillPattern& pattern, const FactorValues<T, Off>& values,
                                 Index s, Index numOwn, double* z, const double* foreign) {
  const std::size_t b = size();
  const Index* cells = pattern.subdomains.interiors.columns.data();
  const Index* offsets = pattern.upper.offsets.data();
  const Index* columns = pattern.upper.columns.data();
  const Off* upper = values.upper.data();
  const std::size_t begin = pattern.subdomains.interiors.begin(s);
  for (std::size_t i = pattern.subdomains.interiors.end(s); i-- > begin;) {
    double* target = z + cells[i] * b;
    const std::size_t first = offsets[i];
    ISCHUR_UNROLL
    for (int p = 0, rows = size(); p < rows; p += S::width) {
      auto sum = S::gather(target + p, size.rows(p));
      for (std::size_t entry = offsets[i + 1]; entry-- > first;) {
        if constexpr (S::fixed > 1) prefetch(upper + entry * b * b, -lookAhead);
        const Index column = columns[entry];
        const double* x =
            __builtin_expect(column < numOwn, 1) ? z + column * b : foreign + (column - numOwn) * b;
        sum -= size.times(upper + entry * b * b, p, x);
      }
      S::store(target + p, sum, size.rows(p));
    }
  }
}

// A scalar sweep waits for its last unknown and not for memory, so these two keep that in a register.
template <class T>
ISCHUR_INLINE void forwardSweep(Size<1> /*size*/, const FillPattern& pattern, const FactorValues<T>& values,
                                Index s, const double* r, double* z) {
  const Pattern& interiors = pattern.subdomains.interiors;
  const Index *cells = interiors.columns.data(), *offsets = pattern.lower.offsets.data(),
              *columns = pattern.lower.columns.data();
  const T *pivots = values.inversePivots.data(), *lower = values.lower.data();
  const double scale = values.scales.data()[s];
  Index previous = -1;
  double sum = 0;
  for (std::size_t i = interiors.begin(s), end = interiors.end(s), entry = offsets[i]; i < end; ++i) {
    prefetch(lower + entry, lookAhead);
    prefetch(columns + entry, lookAhead);
    const double latest = std::exchange(sum, pivots[i] * r[cells[i]] * scale);
    if (const std::size_t last = offsets[i + 1]; entry < last) {
      sum -= sumLongRun(lower, columns, entry, last - 1, [=](Index cell) { return z[cell]; });
      for (; entry + 1 < last; ++entry) sum -= lower[entry] * z[columns[entry]];
      sum -= lower[entry] * (columns[entry] == previous ? latest : z[columns[entry]]);
      ++entry;
    }
    z[previous = cells[i]] = sum;
  }
}

template <class T>
ISCHUR_INLINE void backwardSweep(Size<1> /*size*/, const FillPattern& pattern, const FactorValues<T>& values,
                                 Index s, Index numOwn, double* z, const double* foreign) {
  const Pattern& interiors = pattern.subdomains.interiors;
  const Index *cells = interiors.columns.data(), *offsets = pattern.upper.offsets.data(),
              *columns = pattern.upper.columns.data();
  const T* upper = values.upper.data();
  const auto at = [=](Index cell) {
    return __builtin_expect(cell < numOwn, 1) ? z[cell] : foreign[cell - numOwn];
  };
  Index previous = -1;
  double sum = 0;
  for (std::size_t i = interiors.end(s), begin = interiors.begin(s), entry = offsets[i]; i-- > begin;) {
    prefetch(upper + entry, -lookAhead);
    if (entry > 0) prefetch(columns + entry, -lookAhead);  // an empty array is null
    const double latest = std::exchange(sum, z[cells[i]]);
    if (const std::size_t first = offsets[i]; entry > first) {
      constexpr std::size_t isLong = 6;
      for (; entry > first + isLong; entry -= 4) {
        prefetch(upper + entry, -lookAhead);
        const auto term = [&](std::size_t back) { return upper[entry - back] * at(columns[entry - back]); };
        sum -= (term(1) + term(2)) + (term(3) + term(4));
      }
      while (--entry > first) sum -= upper[entry] * at(columns[entry]);
      sum -= upper[entry] * (columns[entry] == previous ? latest : at(columns[entry]));
    }
    z[previous = cells[i]] = sum;
  }
}

/// y += factor * block^T x.
template <class S, class T>
ISCHUR_INLINE void addTransposed(S size, const T* block, double factor, const double* x, double* y) {
  using Panel = typename S::Lanes;
  if constexpr (S::fixed > 0 && S::fixed <= S::width) {
    const Panel part = factor * S::gather(x, size());
    ISCHUR_UNROLL
    for (int c = 0; c < S::fixed; ++c) y[c] += S::sum(S::load(block + c * S::fixed) * part);
  } else {
    for (int c = 0; c < size(); ++c) {
      double sum = 0;
      for (int r = 0; r < size(); ++r) sum += static_cast<double>(block[c * size() + r]) * x[r];
      y[c] += factor * sum;
    }
  }
}

/// Calls sweep(values, block size).
template <class Values, class Sweep>
void visitSized(const Values& stored, int blockSize, const Sweep& sweep) {
  std::visit(
      [&](const auto& values) {
        dispatchFor<std::decay_t<decltype(values.lower(0))>>(blockSize,
                                                             [&](auto size) { sweep(values, size); });
      },
      stored);
}

}  // namespace

void Factors::sweepForward(Index subdomain, const double* r, double* z, double* slots) const {
  visitSized(values_, blockSize_, [&](const auto& values, auto size) {
    forwardSweep(size, pattern_, values, subdomain, r, z);
    borderProduct(size, pattern_, values, subdomain, z, slots);
  });
}

void Factors::sweepBackward(Index subdomain, double* z, const double* foreign) const {
  visitSized(values_, blockSize_, [&](const auto& values, auto size) {
    backwardSweep(size, pattern_, values, subdomain, numOwn_, z, foreign);
  });
}

void Factors::forward(const double* r, double* z, double* slots) const {
  forEachTask("iSchur::fine::forward", pattern_.subdomains.size(),
              [&](Index s) { sweepForward(s, r, z, slots); });
}

void Factors::backward(double* z, const double* foreign) const {
  forEachTask("iSchur::fine::backward", pattern_.subdomains.size(),
              [&](Index s) { sweepBackward(s, z, foreign); });
}

void Factors::solve(const double* r, double* z) const {
  forEachTask("iSchur::fine::solve", pattern_.subdomains.size(), [&](Index s) {
    sweepForward(s, r, z, nullptr);
    sweepBackward(s, z, nullptr);
  });
}

// Subdomains share interface cells, so this scatter runs on one thread.
void Factors::backwardTranspose(double* z, double* foreign) const {
  const Pattern& interiors = pattern_.subdomains.interiors;
  const Pattern& upper = pattern_.upper;
  visitSized(values_, blockSize_, [&](const auto& values, auto size) {
    const std::size_t b = size();
    for (Index i = 0; i < interiors.numEntries(); ++i) {
      for (Index entry = upper.begin(i); entry < upper.end(i); ++entry) {
        const Index column = upper.column(entry);
        addTransposed(size, values.upper.data() + entry * b * b, -1, z + interiors.column(i) * b,
                      column < numOwn_ ? z + column * b : foreign + (column - numOwn_) * b);
      }
    }
  });
}

void Factors::forwardTranspose(double* z, const double* slots) const {
  const Pattern& interiors = pattern_.subdomains.interiors;
  const Pattern& interfaces = pattern_.subdomains.interfaces;
  forEachTask("iSchur::fine::transpose", interiors.numRows(), [&](Index s) {
    visitSized(values_, blockSize_, [&](const auto& values, auto size) {
      const std::size_t b = size();
      const auto scatterRow = [&](const Pattern& rows, Index row, const auto& blocks, double factor,
                                  const double* x) {
        for (Index entry = rows.begin(row); entry < rows.end(row); ++entry)
          addTransposed(size, blocks.data() + entry * b * b, factor, x, z + rows.column(entry) * b);
      };
      const double scale = values.scales(s);
      double* const scratch = scratch_.data() + s * scratchStride();
      for (Index slot = interfaces.begin(s); slot < interfaces.end(s); ++slot)
        scatterRow(pattern_.border, slot, values.border, -1 / scale, slots + slot * b);
      for (Index i = interiors.end(s); i-- > interiors.begin(s);) {
        double* target = z + interiors.column(i) * b;
        scatterRow(pattern_.lower, i, values.lower, -1, target);
        std::copy_n(target, b, scratch);
        std::fill_n(target, b, 0.0);
        addTransposed(size, values.inversePivots.data() + i * b * b, scale, scratch, target);
      }
    });
  });
}

}  // namespace iSchur::Kernels
