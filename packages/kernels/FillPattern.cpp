#include "kernels/FillPattern.hpp"

#include <atomic>
#include <cmath>
#include <functional>
#include <limits>
#include <numeric>
#include <queue>
#include <stdexcept>
#include <string>
#include <utility>

namespace iSchur::Kernels {
namespace {

constexpr Index absent = -1;

/// Counts the blocks of all subdomains against the memory limit.
class Budget {
 public:
  Budget(const ByteLimit& limit, int blockSize)
      : limit_(limit), blockBytes_(sizeof(double) * blockSize * blockSize + 3.0 * sizeof(Index)) {}

  void require(double blocks) const {
    if (limit_.allows(blocks * blockBytes_) && blocks < std::numeric_limits<Index>::max()) return;
    const auto mebibytes = [](double bytes) {
      return std::to_string(std::llround(bytes / (1 << 20))) + " MiB";
    };
    throw std::length_error("the fill would take " + mebibytes(blocks * blockBytes_) +
                            " or more, past the memory limit of " + mebibytes(limit_.bytes()) +
                            " or 2^31 blocks. Lower the levels of fill, use more ranks, or raise "
                            "\"ischur: memory limit\".");
  }

  void spend(std::size_t blocks) { require(static_cast<double>(spent_ += blocks)); }

 private:
  const ByteLimit& limit_;
  double blockBytes_;
  std::atomic<std::size_t> spent_{0};
};

/// Rows of one subdomain, whose columns are positions in its order of elimination.
struct SubdomainFill {
  PatternBuilder lower, upper, border, corner;
};

/// Subdomain s as a sequence of cells.
class Order {
 public:
  Order(const Subdomains& all, Index s)
      : interior_(all.interiors.columns.data() + all.interiors.begin(s)),
        interface_(all.interfaces.columns.data() + all.interfaces.begin(s)),
        pivots_(all.interiors.end(s) - all.interiors.begin(s)),
        size_(pivots_ + all.interfaces.end(s) - all.interfaces.begin(s)) {}

  Index pivots() const { return pivots_; }
  Index size() const { return size_; }
  Index cell(Index position) const {
    return position < pivots_ ? interior_[position] : interface_[position - pivots_];
  }

 private:
  const Index *interior_, *interface_;
  Index pivots_, size_;
};

class SymbolicElimination {
 public:
  /// `positionOf` is absent for all cells on entry, and again after the destructor.
  SymbolicElimination(const SplitMatrix& A, const Order& order, const Levels& levels,
                      LargeVector<Index>& positionOf)
      : A_(A), order_(order), levels_(levels), positionOf_(positionOf) {
    for (Index i = 0; i < order.size(); ++i) positionOf_[order.cell(i)] = i;
    if (fills()) levelAt_.assign(order.size(), absent);
  }
  ~SymbolicElimination() {
    for (Index i = 0; i < order_.size(); ++i) positionOf_[order_.cell(i)] = absent;
  }

  /// `isMovedOn` gets a value for each pivot.
  void run(Budget& budget, SubdomainFill& fill, char* isMovedOn) {
    if (fills()) budget.require(estimateBlocks());
    const std::size_t expected =
        static_cast<std::size_t>(A_.own.numEntries() / std::max(A_.own.numRows(), 1) + 1) * order_.pivots() /
        (fills() ? 1 : 2);
    fill.lower.reserve(order_.pivots(), expected);
    fill.upper.reserve(order_.pivots(), expected);
    upperLevels_.reserve(fills() ? expected : 0);
    findRepeats(isMovedOn);

    std::size_t paid = 0;
    const auto pay = [&](Index rows) {
      const std::size_t blocks = std::size_t{1} * rows + fill.lower.numEntries() + fill.upper.numEntries() +
                                 fill.border.numEntries() + fill.corner.numEntries();
      if (blocks > paid + (1 << 16) || rows == order_.size())
        budget.spend(blocks - std::exchange(paid, blocks));
    };
    for (Index i = 0; i < order_.size(); pay(i)) {
      const Index first = i;
      while (i < order_.pivots() && i < first + longestRun && isMovedOn[i] != 0) ++i;
      if (i > first) {
        repeatLastRow(i - first, fill);
        continue;
      }
      load(i);
      if (fills()) addFill(i, fill.upper);
      if (!std::is_sorted(row_.begin(), row_.end())) std::sort(row_.begin(), row_.end());
      store(i++, fill);
    }
  }

 private:
  /// Rows that are repeated before the budget is looked at.
  static constexpr Index longestRun = 256;

  bool fills() const {
    return levels_.interior > 0 ||
           (order_.size() > order_.pivots() && (levels_.border > 0 || levels_.product > 0));
  }

  /// The limit for row i in interior columns, and in interface columns.
  int leftLimit(Index i) const { return i < order_.pivots() ? levels_.interior : levels_.border; }
  int rightLimit(Index i) const { return i < order_.pivots() ? levels_.border : levels_.product; }

  template <class Visit>
  void forEachNeighbour(Index i, const Visit& visit) const {
    A_.forEachBlock(order_.cell(i), 1, [&](Index cell, BlockRef) {
      if (positionOf_[cell] != absent) visit(positionOf_[cell]);
    });
  }

  void load(Index i) {
    row_.resize(A_.row(order_.cell(i), 1).length);
    Index* next = row_.data();
    forEachNeighbour(i, [&](Index j) { *next++ = j; });
    row_.resize(next - row_.data());
  }

  /// Fill of level 1 moves on with a row if the same holds for the neighbours that cause it.
  void findRepeats(char* isMovedOn) const {
    const Index pivots = order_.pivots(), numOwn = A_.own.numRows();
    std::fill_n(isMovedOn, pivots, 0);
    if (fills() && (levels_.interior > 1 || levels_.border > 1)) return;
    const Index *offsets = A_.own.offsets.data(), *columns = A_.own.columns.data(),
                *positionOf = positionOf_.data();
    std::vector<char> inMatrix(pivots + 1, 0);
    for (Index i = 1; i < pivots; ++i) {
      const Index cell = order_.cell(i), before = order_.cell(i - 1),
                  length = offsets[cell + 1] - offsets[cell];
      if (length != offsets[before + 1] - offsets[before]) continue;
      const Index *now = columns + offsets[cell], *then = columns + offsets[before];
      char ofNeighbours = 1;
      Index k = 0;
      for (; k < length && std::max(now[k], then[k]) < numOwn; ++k) {
        const Index j = positionOf[now[k]];
        if (j != positionOf[then[k]] + 1 || j <= 0 || j >= pivots) break;
        ofNeighbours &= j < i ? inMatrix[j] : 1;
      }
      inMatrix[i] = static_cast<char>(k == length);
      isMovedOn[i] = static_cast<char>(k == length && (ofNeighbours != 0 || !fills()));
    }
  }

  void repeatLastRow(Index times, SubdomainFill& fill) {
    const std::size_t first = fill.upper.numEntries(),
                      length = first - fill.upper.begin(fill.upper.numRows() - 1);
    fill.lower.moveOn(times);
    fill.upper.moveOn(times);
    if (!fills()) return;
    upperLevels_.resize(fill.upper.numEntries());
    for (int *level = upperLevels_.data() + first, *end = upperLevels_.data() + upperLevels_.size();
         level < end; ++level)
      *level = *(level - length);
  }

  void addFill(Index i, const PatternBuilder& upper) {
    const Index pivots = order_.pivots(), pivotsBefore = std::min(i, pivots);
    const int left = leftLimit(i), right = rightLimit(i), reach = std::max(left, right);
    const auto eliminate = [&](Index k) {
      const Index end = upper.end(k);
      Index entry = left == 0 ? end : upper.begin(k);
      while (entry > upper.begin(k) && upper.column(entry - 1) >= pivots) --entry;
      int* const levelAt = levelAt_.data();
      const int* const levels = upperLevels_.data();
      for (const int through = levelAt[k] + 1; entry < end; ++entry) {
        const Index j = upper.column(entry);
        const int level = through + levels[entry];
        if (level > (j < pivots ? left : right) || (levelAt[j] != absent && levelAt[j] <= level)) continue;
        if (levelAt[j] == absent) {
          row_.push_back(j);
          if (j < pivotsBefore && reach > 1) pending_.push(j);
        }
        levelAt[j] = level;
      }
    };
    for (const Index j : row_) levelAt_[j] = 0;
    // Up to level 1 only the blocks of A cause fill, in any order.
    for (std::size_t given = row_.size(); given-- > 0;) {
      if (row_[given] >= pivotsBefore) continue;
      reach > 1 ? pending_.push(row_[given]) : eliminate(row_[given]);
    }
    while (!pending_.empty()) {
      const Index k = pending_.top();
      pending_.pop();
      if (levelAt_[k] < reach) eliminate(k);
    }
  }

  void store(Index i, SubdomainFill& fill) {
    const Index* first = row_.data();
    const Index* last = first + row_.size();
    const Index pivotsBefore = std::min(i, order_.pivots());
    const Index* middle = std::find_if(first, last, [=](Index j) { return j >= pivotsBefore; });
    if (i < order_.pivots()) {
      fill.lower.addRow(first, middle);
      if (middle != last && *middle == i) ++middle;
      fill.upper.addRow(middle, last);
      if (fills()) std::for_each(middle, last, [&](Index j) { upperLevels_.push_back(levelAt_[j]); });
    } else {
      fill.border.addRow(first, middle);
      fill.corner.addRow(middle, last);
    }
    if (fills())
      for (const Index j : row_) levelAt_[j] = absent;
  }

  /// Elimination takes minutes to find out that the fill is far too large; a sample of rows takes moments.
  /// Block (i, j) of U has level l if a path of l + 1 edges leads there through earlier pivots (Hysom and
  /// Pothen). L is taken to be as large, and the longest row of the sample to be an exception.
  double estimateBlocks() {
    constexpr int samples = 17;
    std::vector<double> lengths;
    for (std::int64_t sample = 0; sample < samples && order_.pivots() >= samples; ++sample) {
      const auto i = static_cast<Index>((2 * sample + 1) * order_.pivots() / (std::int64_t{2} * samples));
      row_.assign(1, i);
      levelAt_[i] = 0;
      for (std::size_t next = 0; next < row_.size(); ++next) {
        const Index k = row_[next];
        if (k > i || levelAt_[k] > levels_.interior) continue;
        forEachNeighbour(k, [&](Index j) {
          if (levelAt_[j] != absent || j >= order_.pivots()) return;
          levelAt_[j] = levelAt_[k] + 1;
          row_.push_back(j);
        });
      }
      lengths.push_back(
          static_cast<double>(std::count_if(row_.begin(), row_.end(), [=](Index j) { return j > i; })));
      for (const Index j : row_) levelAt_[j] = absent;
    }
    if (lengths.empty()) return 0;
    std::sort(lengths.begin(), lengths.end());
    return 2.0 * order_.pivots() * std::accumulate(lengths.begin(), lengths.end() - 1, 0.0) / samples;
  }

  const SplitMatrix& A_;
  Order order_;
  Levels levels_;
  LargeVector<Index>& positionOf_;
  std::vector<Index> row_;
  LargeVector<int> levelAt_, upperLevels_;
  std::priority_queue<Index, std::vector<Index>, std::greater<>> pending_;
};

/// Joins one kind of rows of all subdomains, turning positions into cells.
Pattern join(const char* label, const Subdomains& subdomains, std::vector<SubdomainFill>& fills,
             PatternBuilder SubdomainFill::*kind) {
  std::vector<PatternBuilder> parts;
  parts.reserve(fills.size());
  for (SubdomainFill& fill : fills) parts.push_back(std::move(fill.*kind));
  return PatternBuilder::join(label, std::move(parts), [&](Index s) {
    return [order = Order(subdomains, s)](Index position) { return order.cell(position); };
  });
}

}  // namespace

FillPattern findFill(const SplitMatrix& A, const Subdomains& subdomains, const Levels& levels,
                     const ByteLimit& limit) {
  Budget budget(limit, A.own.blockSize);
  std::vector<SubdomainFill> fills(subdomains.size());
  const auto isMovedOn = allocate<char>("iSchur::fill::repeats", subdomains.interiors.numEntries());
  forEachShare("iSchur::fill::eliminate", subdomains.size(), [&](Index first, Index last) {
    LargeVector<Index> positionOf(A.nowhere() + 1, absent);
    for (Index s = first; s < last; ++s)
      SymbolicElimination(A, Order(subdomains, s), levels, positionOf)
          .run(budget, fills[s], isMovedOn.data() + subdomains.interiors.begin(s));
  });
  return {subdomains,
          join("iSchur::fill::lower", subdomains, fills, &SubdomainFill::lower),
          join("iSchur::fill::upper", subdomains, fills, &SubdomainFill::upper),
          join("iSchur::fill::border", subdomains, fills, &SubdomainFill::border),
          join("iSchur::fill::corner", subdomains, fills, &SubdomainFill::corner),
          isMovedOn};
}

}  // namespace iSchur::Kernels
