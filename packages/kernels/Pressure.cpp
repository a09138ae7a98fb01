#include "kernels/Pressure.hpp"

#include <atomic>
#include <utility>

#include "kernels/Diagonal.hpp"
#include "kernels/Product.hpp"

namespace iSchur::Kernels {
namespace {

template <class S>
ISCHUR_INLINE void findCellWeights(S size, const BlockMatrix& A, Index cell, int index, bool byColumns,
                                   DiagonalInverse<S>& inverse, double* weights) {
  const bool regular = inverse.find(A, cell, byColumns);
  const double factor = regular ? 1 / inverse.largestInRow(index) : 0;
  ISCHUR_UNROLL
  for (int r = 0, rows = size(); r < rows; ++r)
    weights[r] = regular ? inverse(index, r) * factor : r == index ? 1 : 0;
}

/// A power of two near the first coupling to pressure.
double typicalSize(const BlockMatrix& A, int index) {
  for (Index cell = 0; cell < A.numRows(); ++cell) {
    double largest = 0;
    for (Index entry = A.begin(cell); entry < A.end(cell); ++entry)
      for (int r = 0; r < A.blockSize; ++r)
        largest = std::max(largest, std::abs(A.block(cell, entry)(r, index)));
    if (largest > 0) return std::ldexp(1.0, std::clamp(std::ilogb(largest), -1000, 1000));
  }
  return 1;
}

/// Fills the row of one cell in A Z and R A Z. False if floats cannot hold it.
template <class S, class T>
ISCHUR_INLINE bool extractRow(S size, const BlockRow& row, int index, const double* weights, double unscale,
                              T* couplings, T* sums, double* pressure) {
  const std::size_t b = size();
  bool inRange = true;
  ISCHUR_UNROLL
  for (int p = 0, rows = size(); p < rows; p += S::width) {
    const int count = size.rows(p);
    double weight[S::width], sizes[S::width];
    S::store(weight, S::gather(weights + p, count));
    typename S::Lanes sum = {}, squares = {};
    const double* value = row.values + p * row.rowStride + index;
    for (std::size_t k = 0; k < row.length; ++k, value += row.blockStride) {
      if constexpr (S::fixed > 1) prefetch(row.values + k * b * b, 4096);
      double weighted = p > 0 ? pressure[k] + weight[0] * *value : weight[0] * *value;
      ISCHUR_UNROLL
      for (int r = 1; r < count; ++r) weighted += weight[r] * value[r * row.rowStride];
      auto column = S::gather(value, count, row.rowStride);
      pressure[k] = weighted;
      const auto scaled = column * unscale;
      if constexpr (std::is_same_v<T, float>) column = scaled;
      S::store(couplings + k * b + p, column, count);
      sum += column;
      squares += scaled * scaled;
    }
    S::store(sums + p, sum, count);
    S::store(sizes, squares);
    ISCHUR_UNROLL
    for (int r = 0; r < count; ++r)
      inRange = inRange && sizes[r] < 1e60 && (sizes[r] > 1e-56 || sizes[r] == 0);
  }
  return inRange;
}

template <class S>
ISCHUR_INLINE void copyOtherColumns(S size, const BlockRow& row, int index, double unscale, float* others) {
  const int b = size();
  for (std::size_t k = 0; k < row.length; ++k) {
    prefetch(row.values + k * size.squared(), 4096);
    ISCHUR_UNROLL
    for (int c = 0; c < b - 1; ++c, others += b) {
      const double* column = row[k].data + (c < index ? c : c + 1);
      ISCHUR_UNROLL
      for (int p = 0; p < b; p += S::width)
        S::store(others + p, S::gather(column + p * row.rowStride, size.rows(p), row.rowStride) * unscale,
                 size.rows(p));
    }
  }
}

template <class S>
ISCHUR_INLINE void multiplyRows(S size, const Pattern& pattern, const PressureColumns<float>& columns,
                                const float* others, int index, std::size_t begin, std::size_t end,
                                const double* x, double* y) {
  const std::size_t b = size();
  const Index *offsets = pattern.offsets.data(), *cells = pattern.columns.data();
  const float *couplings = columns.couplings.data(), *sums = columns.sums.data();
  const double scale = columns.scale;
  for (std::size_t i = begin; i < end; ++i) {
    const std::size_t first = offsets[i], last = offsets[i + 1];
    prefetch(couplings + first * b, 1536);
    prefetch(couplings + first * b, 1600);
    ISCHUR_UNROLL
    for (int p = 0, rows = size(); p < rows; p += S::width) {
      const auto own = x[i * b + index] - typename S::Lanes{};
      typename S::Lanes flows = S::load(sums + i * b + p) * own, rest = {};
      for (std::size_t entry = first; entry < last; ++entry) {
        const float* block = others + entry * (b - 1) * b + p;
        const double* cell = x + cells[entry] * b;
        prefetch(block, 3072);
        flows += S::load(couplings + entry * b + p) * (cell[index] - own);
        ISCHUR_UNROLL
        for (int c = 0; c < rows - 1; ++c)
          (c % 2 == 0 ? rest : flows) += S::load(block + c * b) * cell[c < index ? c : c + 1];
      }
      S::store(y + i * b + p, (flows + rest) * scale, size.rows(p));
    }
  }
}

template <class S, class T>
ISCHUR_INLINE void subtractRows(S size, const Pattern& pattern, const PressureColumns<T>& columns,
                                std::size_t begin, std::size_t end, const double* r, const double* e,
                                double* out) {
  const std::size_t b = size();
  const Index* offsets = pattern.offsets.data();
  const Index* cells = pattern.columns.data();
  const T* couplings = columns.couplings.data();
  const T* sums = columns.sums.data();
  const double scale = columns.scale;
  for (std::size_t i = begin; i < end; ++i) {
    const double own = e[i];
    const std::size_t first = offsets[i], last = offsets[i + 1];
    prefetch(couplings + first * b, 1536);
    for (int p = 0; p < size(); p += S::width) {
      auto sum = S::load(sums + i * b + p) * own;
      for (std::size_t entry = first; entry < last; ++entry)
        sum += S::load(couplings + entry * b + p) * (e[cells[entry]] - own);
      S::store(out + i * b + p, S::gather(r + i * b + p, size.rows(p)) - sum * scale, size.rows(p));
    }
  }
}

}  // namespace

PressureOperators::PressureOperators(const BlockMatrix& A, int index, Index cells)
    : pattern_(A),
      blockSize_(A.blockSize),
      index_(index),
      weights_(allocate<double>("iSchur::pressure::weights", static_cast<std::size_t>(cells) * A.blockSize)) {
}

void PressureOperators::findWeights(const BlockMatrix& A, bool byColumns) {
  forEachSlice("iSchur::pressure::weights", A.numRows(), [&](Index begin, Index end) {
    dispatch(blockSize_, [&](auto size) {
      DiagonalInverse<decltype(size)> inverse(size);
      for (Index cell = begin; cell < end; ++cell)
        findCellWeights(size, A, cell, index_, byColumns, inverse,
                        weights() + static_cast<std::size_t>(cell) * size());
    });
  });
}

void PressureOperators::computeMatrix(const BlockMatrix& A, bool byColumns, double* pressure) const {
  forEachSlice("iSchur::pressure::matrix", A.numRows(), [&](Index begin, Index end) {
    dispatch(blockSize_, [&](auto size) {
      for (Index cell = begin; cell < end; ++cell) {
        for (Index entry = A.begin(cell); entry < A.end(cell); ++entry) {
          const BlockRef block = A.block(cell, entry, size());
          const double* weight =
              weights() + static_cast<std::size_t>(byColumns ? A.column(entry) : cell) * size();
          double sum = 0;
          for (int k = 0; k < size(); ++k)
            sum += weight[k] * (byColumns ? block(index_, k) : block(k, index_));
          pressure[entry] = sum;
        }
      }
    });
  });
}

template <class T>
bool PressureOperators::extract(const BlockMatrix& A, bool findsWeights, double* pressure) {
  if (!std::holds_alternative<PressureColumns<T>>(columns_)) columns_ = PressureColumns<T>();
  auto& columns = std::get<PressureColumns<T>>(columns_);
  if (columns.sums.size() == 0) {
    columns.couplings = allocatePanels<T>("iSchur::pressure::couplings", A.columns.size() * blockSize_);
    columns.sums = allocatePanels<T>("iSchur::pressure::sums", weights_.size());
  }
  const double scale = typicalSize(A, index_);
  columns.scale = std::is_same_v<T, float> ? scale : 1;
  std::atomic<bool> inRange{true};
  forEachSlice("iSchur::pressure::extract", A.numRows(), [&](Index begin, Index end) {
    dispatch(blockSize_, [&](auto size) {
      DiagonalInverse<decltype(size)> inverse(size);
      const double unscale = 1 / scale;
      for (Index cell = begin; cell < end; ++cell) {
        double* weights = weights_.data() + static_cast<std::size_t>(cell) * size();
        if (findsWeights) findCellWeights(size, A, cell, index_, false, inverse, weights);
        const std::size_t first = A.begin(cell), b = size();
        if (!extractRow(size, A.row(cell, b), index_, weights, unscale, columns.couplings.data() + first * b,
                        columns.sums.data() + cell * b, pressure + first))
          inRange.store(false, std::memory_order_relaxed);
        if (others_.size() > 0)
          copyOtherColumns(size, A.row(cell, b), index_, unscale, others_.data() + first * (b - 1) * b);
      }
    });
  });
  return inRange;
}

void PressureOperators::compute(const BlockMatrix& A, bool findsWeights, bool mayUseFloats,
                                double* pressure) {
  if (!std::exchange(wantsOthers_, false)) others_ = {};
  // Either pass tells whether floats will do, so the first is of the kind that was right the last time.
  if (!mayUseFloats || std::holds_alternative<PressureColumns<double>>(columns_)) {
    if (extract<double>(A, findsWeights, pressure) && mayUseFloats) extract<float>(A, findsWeights, pressure);
  } else if (!extract<float>(A, findsWeights, pressure)) {
    extract<double>(A, findsWeights, pressure);
  }
}

bool PressureOperators::keepAllColumns(const BlockMatrix& A) {
  const auto* columns = std::get_if<PressureColumns<float>>(&columns_);
  wantsOthers_ = columns != nullptr && columns->sums.size() > 0;
  if (!wantsOthers_ || others_.size() > 0) return wantsOthers_;
  const std::size_t each = static_cast<std::size_t>(blockSize_ - 1) * blockSize_;
  others_ = allocatePanels<float>("iSchur::pressure::others", A.columns.size() * each);
  forEachSlice("iSchur::pressure::others", A.numRows(), [&](Index begin, Index end) {
    dispatch(blockSize_, [&](auto size) {
      for (Index cell = begin; cell < end; ++cell)
        copyOtherColumns(size, A.row(cell, size()), index_, 1 / columns->scale,
                         others_.data() + A.begin(cell) * each);
    });
  });
  return true;
}

void PressureOperators::multiplyInner(const Array<Index>& boundary, const double* x, double* y) const {
  forEachSlice("iSchur::pressure::multiply", pattern_.numRows(), [&](std::size_t begin, std::size_t end) {
    dispatch(blockSize_, [&](auto size) {
      forEachInnerRun(boundary, begin, end, [&](std::size_t first, std::size_t last) {
        multiplyRows(size, pattern_, std::get<PressureColumns<float>>(columns_), others_.data(), index_,
                     first, last, x, y);
      });
    });
  });
}

void PressureOperators::restrict(const double* r, double* coarse) const {
  forEachSlice("iSchur::pressure::restrict", pattern_.numRows(), [&](std::size_t begin, std::size_t end) {
    dispatch(blockSize_, [&](auto size) {
      const double* weights = weights_.data();
      for (std::size_t i = begin, b = size(); i < end; ++i) {
        double sum = 0;
        ISCHUR_UNROLL
        for (std::size_t k = 0; k < b; ++k) sum += weights[i * b + k] * r[i * b + k];
        coarse[i] = sum;
      }
    });
  });
}

void PressureOperators::prolong(const double* e, double* z) const {
  const std::size_t b = blockSize_, index = index_;
  forEachSlice("iSchur::pressure::prolong", pattern_.numRows(), [=](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) z[i * b + index] += e[i];
  });
}

void PressureOperators::subtractProduct(const double* r, const double* e, double* out) const {
  forEachSlice("iSchur::pressure::product", pattern_.numRows(), [&](std::size_t begin, std::size_t end) {
    const auto run = [&](const auto& columns) {
      dispatch(blockSize_, [&](auto size) { subtractRows(size, pattern_, columns, begin, end, r, e, out); });
    };
    std::visit(run, columns_);
  });
}

void PressureOperators::restrictTranspose(const double* r, double* coarse) const {
  const std::size_t b = blockSize_, index = index_;
  forEachSlice("iSchur::pressure::pick", pattern_.numRows(), [=](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) coarse[i] = r[i * b + index];
  });
}

void PressureOperators::prolongTranspose(const double* e, double* z) const {
  const std::size_t b = blockSize_;
  forEachSlice("iSchur::pressure::spread", pattern_.numRows(),
               [=, weight = weights()](std::size_t begin, std::size_t end) {
                 for (std::size_t i = begin; i < end; ++i)
                   for (std::size_t k = i * b; k < (i + 1) * b; ++k) z[k] += weight[k] * e[i];
               });
}

void PressureOperators::subtractProductTranspose(const double* z, double* coarse) const {
  const auto run = [&](const auto& columns, auto size) {
    const std::size_t b = size();
    for (Index i = 0, rows = pattern_.numRows(); i < rows; ++i) {
      const auto dot = [&](const auto* column) {
        double sum = 0;
        ISCHUR_UNROLL
        for (int r = 0, count = size(); r < count; ++r) sum += column[r] * z[i * b + r];
        return sum * columns.scale;
      };
      double own = -dot(columns.sums.data() + i * b);
      for (Index entry = pattern_.begin(i), last = pattern_.end(i); entry < last; ++entry) {
        if (pattern_.column(entry) == i) continue;
        const double flow = dot(columns.couplings.data() + entry * b);
        coarse[pattern_.column(entry)] -= flow;
        own += flow;
      }
      coarse[i] += own;
    }
  };
  std::visit([&](const auto& columns) { dispatch(blockSize_, [&](auto size) { run(columns, size); }); },
             columns_);
}

std::size_t PressureOperators::storedEntries() const {
  const bool hasProduct = bytes() > bytesOf(weights_);
  return weights_.size() + (hasProduct ? weights_.size() + pattern_.columns.size() * blockSize_ : 0);
}

std::size_t PressureOperators::bytes() const {
  return bytesOf(weights_, others_) +
         std::visit([](const auto& c) { return bytesOf(c.couplings, c.sums); }, columns_);
}

}  // namespace iSchur::Kernels
