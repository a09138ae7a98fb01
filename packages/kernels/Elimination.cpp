#include "kernels/Elimination.hpp"

#include <limits>
#include <utility>

#include "kernels/Invert.hpp"
#include "kernels/Pivots.hpp"
#include "kernels/Schedule.hpp"

namespace iSchur::Kernels {
namespace {

// Floats take values whose squares sum to this much, and the inverse of a scaled pivot up to this size.
constexpr double floatSquares = 1e60, vanishing = 1e25;

/// What one thread needs for any block size.
struct Workspace {
  LargeVector<Index> placeOf;  ///< for each cell, its block in `row`, or 0
  std::vector<double> row;     ///< the row in work, in doubles, with columns padded to whole panels
  LargeVector<double> dense;   ///< for scalar rows, a value for each cell
  const Index* pivotRowOf;     ///< for each interior cell
  const double* units;         ///< of findUnits()
  std::vector<Index> strays;   ///< under compensation, the cells of the row's dropped blocks

  __attribute__((noinline)) void grow(std::size_t values) { row.resize(std::max(row.size(), 2 * values)); }
};

template <class S, class T, class Off>
class RowElimination {
  using Lanes = typename S::Lanes;
  static constexpr bool single = std::is_same_v<T, float>;

  // Block 0 of the row collects the dropped fill, so that an update needs no branch; block 1 keeps A_ii.
  static constexpr Index dropped = 0, original = 1, firstBlock = 2;

  /// The block at `target` loses that at `factor` times an entry of U.
  struct Update {
    Index factor, upper, target;
  };
  static constexpr int mostUpdates = 64;

 public:
  RowElimination(S size, const EliminationTask& task, const FactorValues<T, Off>& values, Workspace& work,
                 FactorStatus& status)
      : size_(size),
        task_(task),
        values_(values),
        work_(work),
        status_(status),
        inverse_(size),
        copy_(size) {}

  ISCHUR_INLINE void run(Index s) {
    const Pattern &interiors = task_.pattern.subdomains.interiors,
                  &interfaces = task_.pattern.subdomains.interfaces;
    const Index first = interiors.begin(s);
    work_.grow((firstBlock + 2) * blockValues());
    scale_ = first < interiors.end(s) ? scaleOf(task_.A, interiors.column(first)) : 1;
    unscale_ = 1 / scale_;
    values_.scales.data()[s] = scale_;
    for (Index i = first; i < interiors.end(s); ++i) {
      const Index cell = interiors.column(i);
      if constexpr (S::fixed == 1)
        if (plainScalarRow(i, cell)) continue;
      if (!(isSimple(i) ? simpleRow(i, cell) : pivotRow(i, cell))) return fail(cell);
    }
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
    if (task_.dropping.relaxation != 0) return false;
    const Index *left = task_.pattern.lower.columns.data(), *right = task_.pattern.upper.columns.data();
    const Index* offsets = task_.pattern.upper.offsets.data();
    const std::size_t leftBegin = task_.pattern.lower.begin(i), leftEnd = task_.pattern.lower.end(i);
    const std::size_t rightBegin = offsets[i], rightEnd = offsets[i + 1];
    T *lower = values_.lower.data(), *upper = values_.upper.data();
    double* row = work_.dense.data();

    row[cell] = 0;
    for (std::size_t e = leftBegin; e < leftEnd; ++e) row[left[e]] = 0;
    for (std::size_t e = rightBegin; e < rightEnd; ++e) row[right[e]] = 0;
    task_.A.forEachBlock(cell, 1, [&](Index column, BlockRef value) { row[column] = *value.data; });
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
    task_.A.forEachBlock(cell, 1, [&](Index column, BlockRef value) {
      if (std::exchange(row[column], 0.0) != 0 || column == task_.A.nowhere())
        outside += std::abs(*value.data);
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
    task_.A.forEachBlock(cell, b, [&](Index column, BlockRef values) {
      if (column == cell) own = values;
      if (!isPivot || work_.placeOf[column] != dropped) return;
      for (int r = 0; r < size_(); ++r)
        for (int c = 0; c < size_(); ++c) sizes[r] += std::abs(values(r, c));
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
    forEachPanel([&, from = block(diagonal), to = block(original)](int c, int p) {
      S::store(to + c * size_.padded() + p, S::load(from + c * size_.padded() + p));
    });
    if (task_.dropping.compensates) placeStrays(lower, i, end);
    eliminateLeft(lower, i);
    if (task_.dropping.compensates) compensate(cell, diagonal, true);
    forget(lower, i);
    forget(upper, i);
    work_.placeOf[cell] = dropped;

    if (task_.dropping.relaxation != 0)
      for (std::size_t v = 0; v < blockValues(); ++v)
        block(diagonal)[v] += task_.dropping.relaxation * block(dropped)[v];
    return finishRow(i, cell, block(diagonal),
                     [first = block(firstBlock), step = blockValues(), this](std::size_t k, int r, int c) {
                       return first[k * step + c * size_.padded() + r];
                     });
  }

  ISCHUR_INLINE bool isSimple(Index i) const {
    return S::fixed != 1 && task_.pattern.isSimple.size() > 0 && task_.pattern.isSimple.data()[i] != 0 &&
           task_.dropping.relaxation == 0 && !task_.dropping.compensates;
  }

  /// pivotRow() for a row of which only the pivot changes. Its other blocks are read where they are.
  ISCHUR_INLINE bool simpleRow(Index i, Index cell) {
    const BlockRow row = task_.A.own.row(cell, size_());
    const Pattern& upper = task_.pattern.upper;
    const std::size_t left = task_.pattern.lower.end(i) - task_.pattern.lower.begin(i);
    double *const pivot = block(firstBlock), *const factor = block(firstBlock + 1);
    loadBlock(row[left], pivot);
    loadBlock(row[left], block(original));
    for (std::size_t k = 0; k < left; ++k) {
      const Index back = upper.find(work_.pivotRowOf[row.columns[k]], cell);
      if (back < 0) continue;
      loadBlock(row[k], factor);
      subtractProduct(factor, values_.upper.data() + back * size_.squared(), pivot);
    }
    for (std::size_t v = 0; v < row.numValues; v += 8) prefetch(row.values + v, 4096);
    return finishRow(i, cell, pivot, [&](std::size_t k, int r, int c) { return row[k](r, c); });
  }

  /// Stores the inverse of the pivot, and the blocks on either side of it divided by it. valueAt(k, r, c) is
  /// an entry of the row's block k.
  template <class ValueAt>
  ISCHUR_INLINE bool finishRow(Index i, Index cell, const double* pivot, const ValueAt& valueAt) {
    if (!invertPivot(cell, pivot)) return false;
    const double* const inverse = block(original);
    Lanes squares = storeScaled(unscale_, inverse, values_.inversePivots.data() + i * size_.squared());
    std::size_t k = 0;
    const auto divide = [&](const Pattern& pattern, const Array<Off>& values) {
      for (Off *to = values.data() + pattern.begin(i) * size_.squared(),
               *end = values.data() + pattern.end(i) * size_.squared();
           to < end; to += size_.squared(), ++k)
        squares += store(to, [&](int c, int p, Lanes& out) {
          out = S::load(inverse + p) * valueAt(k, 0, c);
          ISCHUR_UNROLL
          for (int m = 1, columns = size_(); m < columns; ++m)
            out += S::load(inverse + m * size_.padded() + p) * valueAt(k, m, c);
        });
    };
    divide(task_.pattern.lower, values_.lower);
    ++k;
    divide(task_.pattern.upper, values_.upper);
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

  /// Calls step(column, first row).
  template <class Step>
  ISCHUR_INLINE void forEachPanel(const Step& step) const {
    ISCHUR_UNROLL
    for (int c = 0, columns = size_(); c < columns; ++c) {
      ISCHUR_UNROLL
      for (int p = 0, rows = size_(); p < rows; p += S::width) step(c, p);
    }
  }

  ISCHUR_INLINE void clear(Index place) const {
    forEachPanel([&, to = block(place)](int c, int p) { S::store(to + c * size_.padded() + p, Lanes{}); });
  }

  /// Clears the places before `end`, and fills those before `loadEnd` from the matrix.
  ISCHUR_INLINE void load(Index cell, Index loadEnd, Index end) {
    if (work_.row.size() < end * blockValues()) work_.grow(end * blockValues());
    if (task_.pattern.hasFill || loadEnd < end) {
      std::fill_n(block(0), end * blockValues(), 0.0);
    } else {
      clear(dropped);
      clear(work_.placeOf[cell]);
    }
    const Index* placeOf = work_.placeOf.data();
    double* const row = block(0);
    task_.A.forEachBlock(cell, size_(), [&](Index column, BlockRef source) {
      if constexpr (S::fixed > 1) prefetch(source.data, 2048);
      const Index at = placeOf[column];
      if (at == dropped || at >= loadEnd) return;
      loadBlock(source, row + at * blockValues());
    });
  }

  ISCHUR_INLINE void loadBlock(BlockRef source, double* target) const {
    forEachPanel([&](int c, int p) {
      S::store(target + c * size_.padded() + p,
               S::gather(source.data + p * source.rowStride + c, size_.rows(p), source.rowStride));
    });
  }

  /// Subtracts from the row its multiples of the earlier rows of U. Which of their blocks are kept follows no
  /// rule that a processor could foresee, so they are listed first, without a branch.
  ISCHUR_INLINE void eliminateLeft(const Pattern& left, Index row) {
    const Index *offsets = task_.pattern.upper.offsets.data(), *columns = task_.pattern.upper.columns.data();
    const Index *placeOf = work_.placeOf.data(), *pivotRowOf = work_.pivotRowOf;
    const Index lowest = task_.dropping.relaxation != 0 ? dropped : firstBlock;
    Update updates[mostUpdates];
    Update* next = updates;
    Index factor = firstBlock;
    for (const Index *k = left.columns.data() + left.begin(row), *last = left.columns.data() + left.end(row);
         k < last; ++k, ++factor) {
      for (Index e = offsets[pivotRowOf[*k]], end = offsets[pivotRowOf[*k] + 1]; e < end; ++e) {
        const Index target = placeOf[columns[e]];
        *next = {factor, e, target};
        next += static_cast<int>(target >= lowest);
        if (next == updates + mostUpdates) subtract(updates, std::exchange(next, updates));
      }
    }
    subtract(updates, next);
  }

  ISCHUR_INLINE void subtract(const Update* update, const Update* last) const {
    double* const row = block(0);
    const Off* const upper = values_.upper.data();
    for (; update < last; ++update)
      subtractProduct(row + update->factor * blockValues(), upper + update->upper * size_.squared(),
                      row + update->target * blockValues());
  }

  ISCHUR_INLINE void subtractProduct(const double* factor, const Off* u, double* target) const {
    forEachPanel([&](int c, int p) {
      Lanes sum = S::load(target + c * size_.padded() + p);
      ISCHUR_UNROLL
      for (int m = 0, columns = size_(); m < columns; ++m)
        sum -= S::load(factor + m * size_.padded() + p) * S::spread(u + c * size_(), m);
      S::store(target + c * size_.padded() + p, sum);
    });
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
    forEachPanel([&, to = block(original)](int c, int p) {
      S::store(to + c * size_.padded() + p, S::gather(inverse + c * size_() + p, size_.rows(p)));
    });
  }

  /// Stores the block whose panels are panel(column, row), and returns the sums of their squares.
  template <class Target, class Panel>
  ISCHUR_INLINE Lanes store(Target* target, const Panel& panel) const {
    Lanes squares = {};
    forEachPanel([&](int c, int p) {
      Lanes lanes;
      panel(c, p, lanes);
      squares += lanes * lanes;
      // Spare lanes may spill into the next column, which is written after this one.
      const bool spills = c * size_() + p + S::width <= size_() * size_();
      S::store(target + c * size_() + p, lanes, spills ? S::width : size_.rows(p));
    });
    return squares;
  }

  ISCHUR_INLINE Lanes storeScaled(double factor, const double* source, T* target) const {
    return store(target,
                 [&](int c, int p, Lanes& out) { out = S::load(source + c * size_.padded() + p) * factor; });
  }

  ISCHUR_INLINE static bool inRange(const Lanes& squares) {
    return S::sum(squares) <= (single ? floatSquares : std::numeric_limits<double>::max());
  }

  S size_;
  const EliminationTask& task_;
  const FactorValues<T, Off>& values_;
  Workspace& work_;
  FactorStatus& status_;
  BlockBuffer<S> inverse_, copy_;
  double scale_ = 1, unscale_ = 1;
};

}  // namespace

template <class T, class Off>
FactorStatus eliminate(const EliminationTask& task, const FactorValues<T, Off>& values) {
  const Subdomains& subdomains = task.pattern.subdomains;
  const LargeVector<Index> pivotRowOf = positionsOf(subdomains.interiors, task.A.own.numRows());
  const auto units = task.dropping.compensates ? findUnits(task.A) : LargeVector<double>();
  std::vector<FactorStatus> statuses(subdomains.size());
  forEachShare("iSchur::factors::eliminate", subdomains.size(), [&](Index first, Index last) {
    Workspace work{LargeVector<Index>(task.A.nowhere() + 1, 0), {}, {}, pivotRowOf.data(), units.data(), {}};
    if (task.A.own.blockSize == 1) work.dense.resize(work.placeOf.size());
    for (Index s = first; s < last; ++s)
      dispatchFor<Off>(task.A.own.blockSize, [&](auto size) {
        RowElimination<decltype(size), T, Off>(size, task, values, work, statuses[s]).run(s);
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
template FactorStatus eliminate(const EliminationTask&, const FactorValues<float, Half>&);

}  // namespace iSchur::Kernels
