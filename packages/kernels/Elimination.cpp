#include "kernels/Elimination.hpp"

#include <limits>
#include <utility>

#include "kernels/Invert.hpp"

namespace iSchur::Kernels {
namespace {

// A pivot's condition is the trace of |D^-1| (|D| + |A_ii|), which no scaling of rows or columns changes.
// It grows both with a nearly singular block and with cancellation on the way from A_ii to D.
constexpr double singularCondition = 1e13;
constexpr double floatCondition = 1e6;

// Floats take values whose squares sum to this much, and the inverse of a scaled pivot up to this size.
constexpr double floatSquares = 1e60, vanishing = 1e25;

/// The largest magnitude in each scalar row of a cell, or 1 for a row of zeros.
std::vector<double> rowMagnitudes(const SplitMatrix& A, Index cell) {
  std::vector<double> largest(A.own.blockSize, 0.0);
  A.forEachBlock(cell, [&](Index, const BlockMatrix& matrix, Index row, Index entry) {
    const BlockRef block = matrix.block(row, entry);
    for (int r = 0; r < matrix.blockSize; ++r)
      for (int c = 0; c < matrix.blockSize; ++c) largest[r] = std::max(largest[r], std::abs(block(r, c)));
  });
  std::replace(largest.begin(), largest.end(), 0.0, 1.0);
  return largest;
}

/// Inverts a pivot block, in which each scalar pivot that has cancelled takes the size that its column had.
/// That changes the matrix by a low rank, and does not blow up the rest of the factors as a tiny shift would.
__attribute__((noinline)) std::vector<double> invertPerturbed(const SplitMatrix& A, Index cell,
                                                              const double* pivot, const double* original,
                                                              int stride) {
  const int b = A.own.blockSize;
  const Size<0> size{b};
  const std::vector<double> rowSizes = rowMagnitudes(A, cell);
  std::vector<double> scaled(size.squared()), inverse(size.squared()), columnSizes(b, 0.0);
  for (int c = 0; c < b; ++c) {
    for (int r = 0; r < b; ++r) {
      scaled[c * b + r] = pivot[c * stride + r] / rowSizes[r];
      columnSizes[c] = std::max(
          {columnSizes[c], std::abs(scaled[c * b + r]), std::abs(original[c * stride + r]) / rowSizes[r]});
    }
  }
  invert(size, scaled.data(), inverse.data(), [&](int c, double value) {
    if (std::abs(value) > 1e3 / singularCondition * columnSizes[c]) return value;
    return columnSizes[c] > 0 ? columnSizes[c] : 1.0;
  });
  for (int c = 0; c < b; ++c)
    for (int r = 0; r < b; ++r) inverse[c * b + r] /= rowSizes[c];
  return inverse;
}

/// A power of two near the reciprocal of the entries of a cell.
__attribute__((noinline)) double scaleOf(const SplitMatrix& A, Index cell) {
  const std::vector<double> sizes = rowMagnitudes(A, cell);
  return std::ldexp(1.0, -std::clamp(std::ilogb(*std::max_element(sizes.begin(), sizes.end())), -1000, 1000));
}

/// For each unknown of a block matrix, one over the root of its diagonal. Compensation goes by these, since
/// the unknowns of a cell may have any units.
LargeVector<double> findUnits(const SplitMatrix& A) {
  const std::size_t b = A.own.blockSize;
  LargeVector<double> units((A.nowhere() + 1) * b, 1.0);
  for (Index cell = 0; cell < A.nowhere() && b > 1; ++cell) {
    const bool isOwn = cell < A.own.numRows();
    const BlockMatrix& matrix = isOwn ? A.own : A.foreign;
    const Index row = isOwn ? cell : cell - A.own.numRows(), entry = matrix.find(row, cell);
    for (int r = 0; r < matrix.blockSize && entry >= 0; ++r)
      if (const double diagonal = matrix.block(row, entry)(r, r); diagonal != 0)
        units[cell * b + r] = 1 / std::sqrt(std::abs(diagonal));
  }
  return units;
}

/// What one thread needs for any block size.
struct Workspace {
  LargeVector<Index> placeOf;  ///< for each cell, its block in `row`, or 0
  std::vector<double> row;     ///< the row in work, in doubles, with columns padded to whole panels
  LargeVector<double> dense;   ///< for scalar rows, a value for each cell
  const Index* pivotRowOf;     ///< for each interior cell
  const double* units;         ///< of findUnits()
  std::vector<Index> strays;   ///< under compensation, the cells of the row's dropped blocks

  __attribute__((noinline)) void grow(std::size_t values) { row.resize(2 * values); }
};

template <class S, class T>
class RowElimination {
  using Lanes = typename S::Lanes;
  static constexpr bool single = std::is_same_v<T, float>;

  // Block 0 of the row collects the dropped fill, so that an update needs no branch; block 1 keeps A_ii.
  static constexpr Index dropped = 0, original = 1, firstBlock = 2;

 public:
  RowElimination(S size, const EliminationTask& task, const FactorValues<T>& values, Workspace& work,
                 FactorStatus& status)
      : size_(size),
        task_(task),
        values_(values),
        work_(work),
        status_(status),
        inverse_(size),
        copy_(size) {}

  ISCHUR_INLINE void run(Index s) {
    const auto& [interiors, interfaces] = task_.pattern.subdomains;
    const Index first = interiors.begin(s);
    scale_ = first < interiors.end(s) ? scaleOf(task_.A, interiors.column(first)) : 1;
    unscale_ = 1 / scale_;
    values_.scales.data()[s] = scale_;
    for (Index i = first; i < interiors.end(s); ++i)
      if (!plainScalarRow(i, interiors.column(i)) && !pivotRow(i, interiors.column(i)))
        return fail(interiors.column(i));
    for (Index slot = interfaces.begin(s); slot < interfaces.end(s); ++slot)
      if (!borderRow(slot, interfaces.column(slot))) return fail(interfaces.column(slot));
  }

 private:
  ISCHUR_INLINE void fail(Index cell) { status_.firstNotFinite = cell; }
  ISCHUR_INLINE std::size_t blockValues() const { return static_cast<std::size_t>(size_.padded()) * size_(); }
  ISCHUR_INLINE double* block(Index place) const { return work_.row.data() + place * blockValues(); }

  /// pivotRow() in half its time, for a scalar row with nothing special about it, and else false. The row
  /// lies in a dense array, where what falls outside its pattern is never read.
  ISCHUR_INLINE bool plainScalarRow(Index i, Index cell) {
    if (S::fixed != 1 || task_.dropping.relaxation != 0) return false;
    const Index *left = task_.pattern.lower.columns.data(), *right = task_.pattern.upper.columns.data();
    const Index* offsets = task_.pattern.upper.offsets.data();
    const std::size_t leftBegin = task_.pattern.lower.begin(i), leftEnd = task_.pattern.lower.end(i);
    const std::size_t rightBegin = offsets[i], rightEnd = offsets[i + 1];
    T *lower = values_.lower.data(), *upper = values_.upper.data();
    double* row = work_.dense.data();

    row[cell] = 0;
    for (std::size_t e = leftBegin; e < leftEnd; ++e) row[left[e]] = 0;
    for (std::size_t e = rightBegin; e < rightEnd; ++e) row[right[e]] = 0;
    task_.A.forEachBlock(cell, [&](Index column, const BlockMatrix& matrix, Index, Index entry) {
      row[column] = matrix.values.data()[entry];
    });
    const double first = row[cell];
    for (std::size_t e = leftBegin; e < leftEnd; ++e) {
      const double factor = row[left[e]];
      const Index k = work_.pivotRowOf[left[e]];
      for (std::size_t u = offsets[k], end = offsets[k + 1]; u < end; ++u) row[right[u]] -= factor * upper[u];
    }

    if (task_.dropping.compensates) row[cell] += std::copysign(sumDropped(i, cell), first);

    const double inverse = 1 / row[cell], size = std::abs(row[cell]) + std::abs(first);
    double squares = 0;
    const auto keep = [&](double value) {
      squares += value * value;
      return static_cast<T>(value);
    };
    values_.inversePivots.data()[i] = keep(inverse * unscale_);
    for (std::size_t e = leftBegin; e < leftEnd; ++e) lower[e] = keep(row[left[e]] * inverse);
    for (std::size_t e = rightBegin; e < rightEnd; ++e) upper[e] = keep(row[right[e]] * inverse);
    if (task_.dropping.compensates) forEachKept(i, cell, [=](Index column) { row[column] = 0; });
    return std::abs(inverse) * size < floatCondition && size * scale_ <= vanishing && squares <= floatSquares;
  }

  template <class Visit>
  ISCHUR_INLINE void forEachKept(Index i, Index cell, const Visit& visit) const {
    visit(cell);
    for (const Pattern* pattern : {&task_.pattern.lower, &task_.pattern.upper})
      for (Index entry = pattern->begin(i), end = pattern->end(i); entry < end; ++entry)
        visit(pattern->column(entry));
  }

  /// The compensation for the dense row. It clears what lies outside the pattern, so that the array can be
  /// all zeros between rows.
  ISCHUR_INLINE double sumDropped(Index i, Index cell) {
    const Pattern &lower = task_.pattern.lower, &upper = task_.pattern.upper;
    const std::size_t length = lower.end(i) - lower.begin(i) + upper.end(i) - upper.begin(i) + 1;
    if (work_.row.size() < length) work_.grow(length);
    double *row = work_.dense.data(), *kept = work_.row.data(), fill = 0, outside = 0;
    forEachKept(i, cell, [&](Index column) { *kept++ = std::exchange(row[column], 0.0); });
    for (Index entry = lower.begin(i); entry < lower.end(i); ++entry) {
      const Index k = work_.pivotRowOf[lower.column(entry)];
      for (Index u = upper.begin(k), end = upper.end(k); u < end; ++u)
        fill += std::abs(std::exchange(row[upper.column(u)], 0.0));
    }
    task_.A.forEachBlock(cell, [&](Index column, const BlockMatrix& matrix, Index, Index entry) {
      if (std::exchange(row[column], 0.0) != 0 || column == task_.A.nowhere())
        outside += std::abs(matrix.values(entry));
    });
    kept = work_.row.data();
    forEachKept(i, cell, [&](Index column) { row[column] = *kept++; });
    return fill + outside;
  }

  /// Gives the blocks that a row is about to drop the places from `end` on.
  ISCHUR_INLINE void placeStrays(const Pattern& left, Index row, Index end) {
    const Pattern& upper = task_.pattern.upper;
    work_.strays.clear();
    Index next = end;
    for (Index entry = left.begin(row); entry < left.end(row); ++entry) {
      const Index k = work_.pivotRowOf[left.column(entry)];
      for (Index e = upper.begin(k), last = upper.end(k); e < last; ++e) {
        if (work_.placeOf[upper.column(e)] != dropped) continue;
        work_.placeOf[upper.column(e)] = next++;
        work_.strays.push_back(upper.column(e));
      }
    }
    if (work_.row.size() < next * blockValues()) work_.grow(next * blockValues());
    std::fill(block(end), block(next), 0.0);
  }

  /// Adds their sizes to the block at the place `diagonal`, and for a pivot those of the blocks of A that lie
  /// outside its subdomain.
  __attribute__((noinline)) void compensate(Index cell, Index diagonal, bool isPivot) {
    const std::size_t b = size_(), stride = size_.padded();
    double* sizes = copy_.data();
    std::fill_n(sizes, b, 0.0);
    for (const Index column : work_.strays) {
      const double* stray = block(std::exchange(work_.placeOf[column], dropped));
      for (std::size_t c = 0; c < b; ++c)
        for (std::size_t r = 0; r < b; ++r)
          sizes[r] += std::abs(stray[c * stride + r]) * work_.units[column * b + c];
    }
    for (std::size_t r = 0; r < b; ++r) sizes[r] /= work_.units[cell * b + r];
    BlockRef own{nullptr, 0};
    task_.A.forEachBlock(cell, [&](Index column, const BlockMatrix& matrix, Index row, Index entry) {
      if (column == cell) own = matrix.block(row, entry);
      if (!isPivot || work_.placeOf[column] != dropped) return;
      for (int r = 0; r < size_(); ++r)
        for (int c = 0; c < size_(); ++c) sizes[r] += std::abs(matrix.block(row, entry)(r, c));
    });
    for (int r = 0; r < size_() && own.data != nullptr; ++r)
      block(diagonal)[r * stride + r] += std::copysign(sizes[r], own(r, r));
  }

  ISCHUR_INLINE bool pivotRow(Index i, Index cell) {
    const Pattern& lower = task_.pattern.lower;
    const Pattern& upper = task_.pattern.upper;
    const Index diagonal = place(lower, i, firstBlock);
    work_.placeOf[cell] = diagonal;
    const Index end = place(upper, i, diagonal + 1);
    load(cell, end, end);
    std::copy_n(block(diagonal), blockValues(), block(original));
    if (task_.dropping.compensates) placeStrays(lower, i, end);
    eliminateLeft(lower, i);
    if (task_.dropping.compensates) compensate(cell, diagonal, true);
    forget(lower, i);
    forget(upper, i);
    work_.placeOf[cell] = dropped;

    if (task_.dropping.relaxation != 0)
      for (std::size_t v = 0; v < blockValues(); ++v)
        block(diagonal)[v] += task_.dropping.relaxation * block(dropped)[v];
    if (!invertPivot(cell, block(diagonal))) return false;
    Lanes squares =
        storeScaled(unscale_, block(original), values_.inversePivots.data() + i * size_.squared());
    squares += storeDivided(firstBlock, diagonal, values_.lower.data() + lower.begin(i) * size_.squared());
    squares += storeDivided(diagonal + 1, end, values_.upper.data() + upper.begin(i) * size_.squared());
    return inRange(squares);
  }

  ISCHUR_INLINE bool borderRow(Index slot, Index cell) {
    const Pattern& border = task_.pattern.border;
    const Pattern& corner = task_.pattern.corner;
    const Index middle = place(border, slot, firstBlock);
    const Index end = place(corner, slot, middle);
    load(cell, middle, end);
    const Index diagonal = work_.placeOf[cell];
    if (task_.dropping.compensates) placeStrays(border, slot, end);
    eliminateLeft(border, slot);
    if (task_.dropping.compensates) compensate(cell, diagonal, false);
    forget(border, slot);
    forget(corner, slot);

    Lanes squares = {};
    T* left = values_.border.data() + border.begin(slot) * size_.squared();
    for (Index k = firstBlock; k < middle; ++k, left += size_.squared())
      squares += storeScaled(scale_, block(k), left);
    double* right = task_.corner + corner.begin(slot) * size_.squared();
    for (Index k = middle; k < end; ++k)
      for (int r = 0, rows = size_(); r < rows; ++r)
        for (int c = 0, columns = size_(); c < columns; ++c) *right++ = block(k)[c * size_.padded() + r];
    return inRange(squares);
  }

  /// Gives the columns of a row consecutive places, and returns the next free one.
  ISCHUR_INLINE Index place(const Pattern& pattern, Index row, Index next) {
    for (Index entry = pattern.begin(row), end = pattern.end(row); entry < end; ++entry)
      work_.placeOf[pattern.column(entry)] = next++;
    return next;
  }

  ISCHUR_INLINE void forget(const Pattern& pattern, Index row) {
    for (Index entry = pattern.begin(row), end = pattern.end(row); entry < end; ++entry)
      work_.placeOf[pattern.column(entry)] = dropped;
  }

  /// Clears the places before `end`, and fills those before `loadEnd` from the matrix.
  ISCHUR_INLINE void load(Index cell, Index loadEnd, Index end) {
    if (work_.row.size() < end * blockValues()) work_.grow(end * blockValues());
    std::fill_n(block(0), end * blockValues(), 0.0);
    task_.A.forEachBlock(cell, [&](Index column, const BlockMatrix& matrix, Index row, Index entry) {
      if constexpr (S::fixed > 1) prefetch(matrix.values.data() + entry * size_.squared(), 2048);
      const Index at = work_.placeOf[column];
      if (at == dropped || at >= loadEnd) return;
      const BlockRef source = matrix.block(row, entry, size_());
      ISCHUR_UNROLL
      for (int c = 0, columns = size_(); c < columns; ++c) {
        ISCHUR_UNROLL
        for (int p = 0, rows = size_(); p < rows; p += S::width)
          S::store(block(at) + c * size_.padded() + p,
                   S::gather(source.data + p * source.rowStride + c, size_.rows(p), source.rowStride));
      }
    });
  }

  /// The panel at row p of a padded block, times a column.
  template <class U>
  ISCHUR_INLINE Lanes times(const double* padded, int p, const U* column) const {
    Lanes product = S::load(padded + p) * static_cast<double>(column[0]);
    ISCHUR_UNROLL
    for (int m = 1, columns = size_(); m < columns; ++m)
      product += S::load(padded + m * size_.padded() + p) * static_cast<double>(column[m]);
    return product;
  }

  /// Subtracts from the row its multiples of the earlier rows of U.
  ISCHUR_INLINE void eliminateLeft(const Pattern& left, Index row) {
    const Pattern& upper = task_.pattern.upper;
    const bool keepDropped = S::fixed == 1 || task_.dropping.relaxation != 0;
    const double* factor = block(firstBlock);
    for (Index entry = left.begin(row); entry < left.end(row); ++entry, factor += blockValues()) {
      const Index k = work_.pivotRowOf[left.column(entry)];
      for (Index e = upper.begin(k), end = upper.end(k); e < end; ++e) {
        const Index at = work_.placeOf[upper.column(e)];
        if (!keepDropped && at == dropped) continue;
        const T* u = values_.upper.data() + e * size_.squared();
        ISCHUR_UNROLL
        for (int c = 0, columns = size_(); c < columns; ++c) {
          ISCHUR_UNROLL
          for (int p = 0, rows = size_(); p < rows; p += S::width) {
            double* target = block(at) + c * size_.padded() + p;
            S::store(target, S::load(target) - times(factor, p, u + c * size_()));
          }
        }
      }
    }
  }

  /// Leaves the inverse in place of A_ii. False if floats would lose it.
  ISCHUR_INLINE bool invertPivot(Index cell, const double* pivot) {
    const int b = size_(), stride = size_.padded();
    double* inverse = inverse_.data();
    ISCHUR_UNROLL
    for (int c = 0; c < b; ++c) {
      ISCHUR_UNROLL
      for (int r = 0; r < b; ++r) copy_.data()[c * b + r] = pivot[c * stride + r];
    }
    invert(size_, copy_.data(), inverse);

    double condition = 0, largest = 0;
    ISCHUR_UNROLL
    for (int c = 0; c < b; ++c) {
      ISCHUR_UNROLL
      for (int r = 0; r < b; ++r) {
        const double size = std::abs(pivot[c * stride + r]) + std::abs(block(original)[c * stride + r]);
        condition += std::abs(inverse[r * b + c]) * size;
        largest = std::max(largest, size);
      }
    }
    if constexpr (single) {
      const bool vanishes = largest * scale_ > vanishing;
      const bool inaccurate = task_.storage == Storage::SingleIfAccurate && !(condition < floatCondition);
      if (vanishes || inaccurate) return false;
    }
    if (condition < singularCondition) {
      keepInverse(inverse);
    } else {
      keepInverse(invertPerturbed(task_.A, cell, pivot, block(original), stride).data());
      if (status_.perturbed++ == 0) status_.firstSingular = cell;
    }
    return true;
  }

  ISCHUR_INLINE void keepInverse(const double* inverse) {
    ISCHUR_UNROLL
    for (int c = 0, columns = size_(); c < columns; ++c) {
      ISCHUR_UNROLL
      for (int p = 0, rows = size_(); p < rows; p += S::width)
        S::store(block(original) + c * size_.padded() + p,
                 S::gather(inverse + c * size_() + p, size_.rows(p)));
    }
  }

  /// Stores the block whose panels are panel(column, row), and returns the sums of their squares.
  template <class Panel>
  ISCHUR_INLINE Lanes store(T* target, const Panel& panel) const {
    Lanes squares = {};
    ISCHUR_UNROLL
    for (int c = 0, columns = size_(); c < columns; ++c) {
      ISCHUR_UNROLL
      for (int p = 0, rows = size_(); p < rows; p += S::width) {
        Lanes lanes;
        panel(c, p, lanes);
        squares += lanes * lanes;
        // Spare lanes may spill into the next column, which is written after this one.
        const bool spills = c * size_() + p + S::width <= size_() * size_();
        S::store(target + c * size_() + p, lanes, spills ? S::width : size_.rows(p));
      }
    }
    return squares;
  }

  ISCHUR_INLINE Lanes storeScaled(double factor, const double* source, T* target) const {
    return store(target,
                 [&](int c, int p, Lanes& out) { out = S::load(source + c * size_.padded() + p) * factor; });
  }

  ISCHUR_INLINE Lanes storeDivided(Index first, Index last, T* target) const {
    Lanes squares = {};
    for (Index k = first; k < last; ++k, target += size_.squared())
      squares += store(target, [&](int c, int p, Lanes& out) {
        out = times(block(original), p, block(k) + c * size_.padded());
      });
    return squares;
  }

  ISCHUR_INLINE static bool inRange(const Lanes& squares) {
    return S::sum(squares) <= (single ? floatSquares : std::numeric_limits<double>::max());
  }

  S size_;
  const EliminationTask& task_;
  const FactorValues<T>& values_;
  Workspace& work_;
  FactorStatus& status_;
  BlockBuffer<S> inverse_, copy_;
  double scale_ = 1, unscale_ = 1;
};

}  // namespace

template <class T>
FactorStatus eliminate(const EliminationTask& task, const FactorValues<T>& values) {
  const Subdomains& subdomains = task.pattern.subdomains;
  LargeVector<Index> pivotRowOf(task.A.own.numRows());
  for (Index i = 0; i < subdomains.interiors.numEntries(); ++i)
    pivotRowOf[subdomains.interiors.column(i)] = i;

  const auto units = task.dropping.compensates ? findUnits(task.A) : LargeVector<double>();
  std::vector<FactorStatus> statuses(subdomains.size());
  forEachShare("iSchur::factors::eliminate", subdomains.size(), [&](Index first, Index last) {
    Workspace work{LargeVector<Index>(task.A.nowhere() + 1, 0), {}, {}, pivotRowOf.data(), units.data(), {}};
    if (task.A.own.blockSize == 1) work.dense.resize(work.placeOf.size());
    for (Index s = first; s < last; ++s)
      dispatch(task.A.own.blockSize, [&](auto size) {
        RowElimination<decltype(size), T>(size, task, values, work, statuses[s]).run(s);
      });
  });

  FactorStatus total;
  for (const FactorStatus& status : statuses) {
    total.perturbed += status.perturbed;
    if (total.firstSingular < 0) total.firstSingular = status.firstSingular;
    if (total.firstNotFinite < 0) total.firstNotFinite = status.firstNotFinite;
  }
  return total;
}

template FactorStatus eliminate(const EliminationTask&, const FactorValues<float>&);
template FactorStatus eliminate(const EliminationTask&, const FactorValues<double>&);

}  // namespace iSchur::Kernels
