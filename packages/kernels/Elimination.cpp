#include "kernels/Elimination.hpp"

#include <limits>
#include <utility>

#include "kernels/Pivots.hpp"
#include "kernels/ScalarRows.hpp"
#include "kernels/Schedule.hpp"
#include "kernels/Square.hpp"

namespace iSchur::Kernels {
namespace {

/// What one thread needs for any block size.
struct Workspace {
  RowPlanner planner;
  const Index* pivotRowOf;    ///< for each interior cell
  const double* units;        ///< of findUnits()
  std::vector<double> row;    ///< the places of the row in work. A block lies by rows, padded to whole panels
  std::vector<Index> firsts;  ///< for each of its blocks to the left, where that cell's row of U begins
  LargeVector<double> dense;  ///< for scalar rows, a value for each cell
  std::vector<double> squares;

  template <class T>
  __attribute__((noinline)) static void grow(std::vector<T>& items, std::size_t size) {
    items.resize(2 * size);
  }
};

template <class S, class T, class Off>
class RowElimination {
  using Lanes = typename S::Lanes;
  static constexpr bool single = std::is_same_v<T, float>;
  static constexpr Index dropped = RowPlan::dropped, firstBlock = RowPlan::firstBlock;

  struct Triangle {
    const Index* offsets;
    Off* values;
    Index last;  ///< the subdomain's last entry
  };

  enum Spare { Pivot, Original, Inverse, Sums, Copy, Solved, Spares };

 public:
  RowElimination(S size, const EliminationTask& task, const FactorValues<T, Off>& values, Workspace& work,
                 FactorStatus& status)
      : size_(size), task_(task), values_(values), work_(work), status_(status) {}

  ISCHUR_INLINE void run(Index s) {
    const Pattern &interiors = task_.pattern.subdomains.interiors,
                  &interfaces = task_.pattern.subdomains.interfaces;
    const Index first = interiors.begin(s), end = interiors.end(s);
    reserve(work_.squares, Spares * blockValues());
    work_.planner.enter(s);
    scale_ = first < end ? scaleOf(task_.A, interiors.column(first)) : 1;
    unscale_ = 1 / scale_;
    values_.scales.data()[s] = scale_;
    lower_ = {task_.pattern.lower.offsets.data(), values_.lower.data(), task_.pattern.lower.begin(end) - 1};
    upper_ = {task_.pattern.upper.offsets.data(), values_.upper.data(), task_.pattern.upper.begin(end) - 1};
    for (Index i = first; i < end; ++i) {
      if constexpr (S::fixed == 1) {
        i = eliminatePlainRows(task_, values_, work_.pivotRowOf, work_.dense.data(), scale_, i, end);
        if (i == end) break;
      }
      const Index cell = interiors.column(i);
      if (!pivotRow(i, cell, S::fixed == 1 ? work_.planner.planPivotRow(i) : work_.planner.recall(i)))
        return fail(cell);
    }
    for (Index slot = interfaces.begin(s); slot < interfaces.end(s); ++slot)
      if (!borderRow(slot, interfaces.column(slot))) return fail(interfaces.column(slot));
  }

 private:
  ISCHUR_INLINE void fail(Index cell) { status_.firstNotFinite = cell; }
  ISCHUR_INLINE std::size_t blockValues() const { return static_cast<std::size_t>(size_.padded()) * size_(); }
  ISCHUR_INLINE double* block(Index place) const { return work_.row.data() + place * blockValues(); }
  ISCHUR_INLINE BlockRef refOf(const double* block) const {
    return {block, static_cast<std::size_t>(size_.padded())};
  }
  ISCHUR_INLINE double* spare(Spare which) const { return work_.squares.data() + which * blockValues(); }
  ISCHUR_INLINE Square<S> square(Spare which) const { return {size_, spare(which)}; }

  template <class Item>
  ISCHUR_INLINE static void reserve(std::vector<Item>& items, std::size_t size) {
    if (__builtin_expect(items.size() < size, 0)) Workspace::grow(items, size);
  }

  ISCHUR_INLINE bool pivotRow(Index i, Index cell, const RowPlan& plan) {
    const BlockRow given = task_.A.own.row(cell, size_());
    Square<S> pivot = square(Pivot), original = square(Original);
    if (S::fixed != 1 && plan.isSimple && !task_.dropping.compensates) {
      original.gather(given[plan.diagonal - firstBlock]);
      pivot.take(original);
      for (std::size_t k = 0; k < given.length; ++k) prefetchBlock(given, k);
      for (const RowPlan::Update& update : plan.updates)
        pivot.subtractProduct(given[update.left],
                              blockOfU(rowOfU(given.columns[update.left]) + update.right));
      return finishRow(i, cell, pivot, original, given);
    }
    findRowsOfU(task_.pattern.lower, i);
    load(given, plan);
    original.load(block(plan.diagonal));
    update(plan);
    if (task_.dropping.compensates) compensate(cell, plan, true);
    if (task_.dropping.relaxation != 0)
      for (std::size_t v = 0; v < blockValues(); ++v)
        block(plan.diagonal)[v] += task_.dropping.relaxation * block(dropped)[v];
    pivot.load(block(plan.diagonal));
    return finishRow(
        i, cell, pivot, original,
        {nullptr, block(firstBlock), 0, blockValues(), static_cast<std::size_t>(size_.padded()), 0});
  }

  ISCHUR_INLINE bool borderRow(Index slot, Index cell) {
    const Pattern& border = task_.pattern.border;
    const RowPlan& plan = work_.planner.planBorderRow(slot);
    findRowsOfU(border, slot);
    load(task_.A.row(cell, size_()), plan);
    update(plan);
    if (task_.dropping.compensates) compensate(cell, plan, false);

    Lanes squares = {};
    Index place = firstBlock;
    for (Index entry = border.begin(slot); entry < border.end(slot); ++entry, ++place)
      squares += store(values_.border.data() + entry * size_.squared(), false, [&](int c, int p, Lanes& out) {
        out = S::gather(block(place) + p * size_.padded() + c, size_.rows(p), size_.padded()) * scale_;
      });
    double* right = task_.corner + task_.pattern.corner.begin(slot) * size_.squared();
    for (; place < plan.end; ++place)
      for (int r = 0, rows = size_(); r < rows; ++r)
        for (int c = 0; c < rows; ++c) *right++ = refOf(block(place))(r, c);
    return inRange(squares);
  }

  ISCHUR_INLINE void findRowsOfU(const Pattern& left, Index row) {
    const Index *cells = left.columns.data() + left.begin(row), count = left.end(row) - left.begin(row);
    reserve(work_.firsts, count);
    Index* const firsts = work_.firsts.data();
    for (Index k = 0; k < count; ++k) firsts[k] = rowOfU(cells[k]);
  }

  ISCHUR_INLINE Index entryOfU(const RowPlan::Update& update) const {
    return work_.firsts[update.left] + update.right;
  }
  ISCHUR_INLINE const Off* blockOfU(Index entry) const { return upper_.values + entry * size_.squared(); }
  ISCHUR_INLINE Index rowOfU(Index cell) const { return upper_.offsets[work_.pivotRowOf[cell]]; }

  /// The block that is as far into the values of a later row.
  ISCHUR_INLINE void prefetchBlock(const BlockRow& row, std::size_t k) const {
    ISCHUR_UNROLL
    for (std::size_t v = 0, size = size_.squared(); v + 2 < size; v += 8)
      prefetch(row.values + k * size + v, 4096);
  }

  ISCHUR_INLINE void clear(Index first, Index end) {
    reserve(work_.row, end * blockValues());
    std::fill(block(first), block(end), 0.0);
  }

  ISCHUR_INLINE void load(const BlockRow& given, const RowPlan& plan) {
    reserve(work_.row, plan.end * blockValues());
    if (plan.hasGaps) clear(firstBlock, plan.end);
    double* const row = block(0);
    Square<S> values = square(Sums);
    const Index* places = plan.places.data();
    for (std::size_t k = 0; k < given.length; ++k) {
      prefetchBlock(given, k);
      values.gather(given[k]);
      values.store(row + places[k] * blockValues());
    }
    if (task_.dropping.relaxation != 0) clear(dropped, firstBlock);
  }

  /// Subtracts from the row its multiples of the earlier rows of U.
  ISCHUR_INLINE void update(const RowPlan& plan) {
    for (Index cleared = plan.end;; work_.planner.goOn()) {
      if (const Index end = plan.end + static_cast<Index>(plan.strays.size()); end > cleared)
        clear(std::exchange(cleared, end), end);
      double* const row = block(0);
      for (const RowPlan::Update& update : plan.updates) {
        double* const target = row + update.target * blockValues();
        Square<S> sums(size_, target);
        sums.load(target);
        sums.subtractProduct(refOf(row + (firstBlock + update.left) * blockValues()),
                             blockOfU(entryOfU(update)));
        sums.store(target);
      }
      if (plan.isWhole) return;
    }
  }

  /// Adds the sizes of the dropped blocks to the diagonal, and for a pivot those of the blocks of A that lie
  /// outside its subdomain.
  ISCHUR_INLINE void compensate(Index cell, const RowPlan& plan, bool isPivot) {
    const std::size_t b = size_();
    const BlockRow given = task_.A.row(cell, b);
    const std::size_t own = given.find(cell);
    if (own == given.length) return;
    for (int r = 0; r < size_(); ++r) {
      double sum = 0;
      for (const RowPlan::Update& stray : plan.strays) {
        const double* units = work_.units + (b > 1 ? task_.pattern.upper.column(entryOfU(stray)) * b : 0);
        for (int c = 0; c < size_(); ++c)
          sum += std::abs(refOf(block(stray.target))(r, c)) * (b > 1 ? units[c] : 1);
      }
      if (b > 1) sum /= work_.units[cell * b + r];
      for (std::size_t k = 0; k < given.length && isPivot; ++k)
        for (int c = 0; c < size_() && plan.places[k] == dropped; ++c) sum += std::abs(given[k](r, c));
      block(plan.diagonal)[r * size_.padded() + r] += std::copysign(sum, given[own](r, r));
    }
  }

  /// Stores the inverse of the pivot, and the blocks on either side of it divided by it.
  ISCHUR_INLINE bool finishRow(Index i, Index cell, const Square<S>& pivot, const Square<S>& original,
                               const BlockRow& row) {
    Square<S> inverse = square(Inverse);
    if (!invertPivot(cell, pivot, original, inverse)) return false;
    Lanes squares = {};
    const auto divide = [&](const Triangle& side, std::size_t k) {
      Off* to = side.values + side.offsets[i] * size_.squared();
      for (Index entry = side.offsets[i], end = side.offsets[i + 1]; entry < end;
           ++entry, ++k, to += size_.squared())
        squares += store(to, entry < side.last, [&, block = row[k]](int c, int p, Lanes& out) {
          out = inverse.get(0, p) * block(0, c);
          ISCHUR_UNROLL
          for (int m = 1, columns = size_(); m < columns; ++m) out += inverse.get(m, p) * block(m, c);
        });
    };
    // The next row waits for the upper blocks.
    divide(upper_, lower_.offsets[i + 1] - lower_.offsets[i] + 1);
    divide(lower_, 0);
    squares += store(values_.inversePivots.data() + i * size_.squared(), false,
                     [&](int c, int p, Lanes& out) { out = inverse.get(c, p) * unscale_; });
    return inRange(squares);
  }

  /// `inverse` gets its columns. False if floats would lose it.
  ISCHUR_INLINE bool invertPivot(Index cell, const Square<S>& pivot, const Square<S>& original,
                                 Square<S>& inverse) {
    pivot.invert(inverse, spare(Copy), spare(Solved));
    Lanes conditions = {}, sizes = {};
    size_.forEachPanel([&](int r, int p) {
      const Lanes size = S::abs(pivot.get(r, p)) + S::abs(original.get(r, p));
      conditions += S::abs(inverse.get(r, p)) * size;
      sizes += size;
    });
    if (__builtin_expect(
            S::sum(conditions + sizes * (scale_ * (floatCondition / vanishing))) < floatCondition, 1))
      return true;
    const double condition = S::sum(conditions);
    if constexpr (single) {
      const bool vanishes = S::sum(sizes) * scale_ > vanishing;
      const bool inaccurate = task_.storage == Storage::SingleIfAccurate && !(condition < floatCondition);
      if (vanishes || inaccurate) return false;
    }
    if (condition < singularCondition) return true;
    pivot.store(spare(Pivot));
    original.store(spare(Original));
    invertPerturbed(task_.A, cell, refOf(spare(Pivot)), refOf(spare(Original)), spare(Solved));
    inverse.gather({spare(Solved), static_cast<std::size_t>(size_())});
    if (status_.perturbed++ == 0) status_.firstSingular = cell;
    return true;
  }

  /// Stores the block whose panels are panel(column, row), and returns the sums of their squares. Spare lanes
  /// spill into the next column, and if it `isFollowed` into the next block, which are written later.
  template <class Target, class Panel>
  ISCHUR_INLINE Lanes store(Target* target, bool isFollowed, const Panel& panel) const {
    Lanes squares = {};
    size_.forEachPanel([&](int c, int p) {
      Lanes lanes;
      panel(c, p, lanes);
      squares += lanes * lanes;
      if (c * size_() + p + S::width <= size_() * size_() || __builtin_expect(isFollowed, 1))
        return S::store(target + c * size_() + p, lanes);
      S::store(target + c * size_() + p, lanes, size_.rows(p));
    });
    return squares;
  }

  ISCHUR_INLINE static bool inRange(const Lanes& squares) {
    return S::sum(squares) <= (single ? floatSquares : std::numeric_limits<double>::max());
  }

  S size_;
  const EliminationTask& task_;
  const FactorValues<T, Off>& values_;
  Workspace& work_;
  FactorStatus& status_;
  double scale_ = 1, unscale_ = 1;
  Triangle lower_ = {}, upper_ = {};
};

}  // namespace

template <class T, class Off>
FactorStatus eliminate(const EliminationTask& task, const FactorValues<T, Off>& values) {
  const Subdomains& subdomains = task.pattern.subdomains;
  const int b = task.A.own.blockSize;
  const LargeVector<Index> pivotRowOf = positionsOf(subdomains.interiors, task.A.own.numRows());
  const auto units = task.dropping.compensates && b > 1 ? findUnits(task.A) : LargeVector<double>();
  std::vector<FactorStatus> statuses(subdomains.size());
  forEachShare("iSchur::factors::eliminate", subdomains.size(), [&](Index first, Index last) {
    Workspace work{{task.A, task.pattern, pivotRowOf.data(), task.plans},
                   pivotRowOf.data(),
                   units.data(),
                   {},
                   {},
                   {},
                   {}};
    if (b == 1) work.dense.resize(task.A.nowhere() + 1);
    for (Index s = first; s < last; ++s)
      dispatchFor<Off>(b, [&](auto size) {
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
