#include "methods/pbilum/Ilut.hpp"

#include <cmath>
#include <numeric>

#include "methods/pbilum/Compensation.hpp"
#include "methods/pbilum/WorkRow.hpp"

namespace iSchur::Details::Pbilum {
namespace {

constexpr Index noStep = -1;

/// To queue, judge and clear an entry of the work row takes about as long as so many multiply-adds.
constexpr std::size_t workPerEntry = 8;

struct Term {
  Index column;
  double value;
};

/// A list with room for a whole row, which takes or leaves an entry without a branch.
class Terms {
 public:
  explicit Terms(Index capacity) : terms_(capacity + 1) {}
  Term* begin() { return terms_.data(); }
  Term* end() { return terms_.data() + size_; }
  void clear() { size_ = 0; }
  void addIf(bool wanted, Term term) {
    terms_[size_] = term;
    size_ += static_cast<std::size_t>(wanted);
  }
  void dropUpTo(double threshold) {
    const std::size_t count = std::exchange(size_, 0);
    for (std::size_t i = 0; i < count; ++i) addIf(std::abs(terms_[i].value) > threshold, terms_[i]);
  }
  /// If there are more than `limit`, keeps the largest, in ascending columns.
  void keepLargest(std::size_t limit) {
    if (size_ <= limit) return;
    std::nth_element(begin(), begin() + limit, end(),
                     [](const Term& a, const Term& b) { return std::abs(a.value) > std::abs(b.value); });
    size_ = limit;
    std::sort(begin(), end(), [](const Term& a, const Term& b) { return a.column < b.column; });
  }
  void appendTo(GrowingRows& rows) {
    for (const Term& term : *this) rows.add(term.column, term.value);
    rows.endRow();
  }

 private:
  std::vector<Term> terms_;
  std::size_t size_ = 0;
};

class Eliminator {
 public:
  Eliminator(const LocalProblem& problem, const IlutRule& rule, const PivotGuard& guard, Meter& meter)
      : problem_(problem),
        rule_(rule),
        guard_(guard),
        meter_(meter),
        compensation_(rule.compensation),
        work_(problem.numColumns()),
        queue_(problem.candidates),
        left_(problem.numColumns()),
        rest_(problem.numColumns()),
        stepOf_(problem.numColumns(), noStep),
        diagonalOf_(problem.numOwn()) {
    std::iota(diagonalOf_.begin(), diagonalOf_.end(), 0);
    rowOfDiagonal_ = diagonalOf_;
    const double guess = std::min(2.0 * problem.rows.numEntries(), rule.maxBytes / entryBytes / 4);
    factors_.lower.reserve(problem.candidates, static_cast<std::size_t>(guess));
    factors_.upper.reserve(problem.candidates, static_cast<std::size_t>(guess));
  }

  ReductionFactors run() {
    std::vector<Index> waiting;
    for (Index row = 0; row < problem_.numOwn() && meter_.goesOn(); ++row)
      if (row >= problem_.candidates || !takePivot(row)) waiting.push_back(row);
    for (auto row = waiting.begin(); row != waiting.end() && meter_.goesOn(); ++row) {
      place(*row);
      reduce(*row);
    }
    for (Index row = problem_.numOwn(); row < problem_.rows.numRows() && meter_.goesOn(); ++row) reduce(row);
    if (!meter_.isStopped()) numberByPosition();
    return std::move(factors_);
  }

 private:
  bool bySize() const { return rule_.multiplierRule == MultiplierRule::Size; }

  /// Eliminates the pivots so far from a row, into left_, diagonal_, rest_ and largest_.
  void eliminate(Index row) {
    const double threshold = rule_.dropTolerance * (bySize() ? 1 : problem_.norms[row]);
    work_.start();
    work_.add(problem_.rows, row, 1);
    meter_.entriesRead += work_.size();
    left_.clear();
    rest_.clear();
    // Fill that is eliminated makes more fill, so that one row can cost as much as all rows before it hold.
    const Index eliminable = meter_.thins() ? work_.size() : problem_.numColumns();
    std::size_t products = 0;
    for (Index seen = 0;;) {
      for (const Index known = std::min(work_.size(), eliminable); seen < known; ++seen) {
        const Index step = stepOf_[work_.column(seen)];
        if (step != noStep) queue_.insert(step);
      }
      if (queue_.empty()) break;
      const Index step = queue_.takeSmallest();
      const double multiplier = work_.take(factors_.columnAt[step]);
      if (std::abs(multiplier) * weights_[step] <= threshold) continue;
      left_.addIf(true, {step, multiplier});
      work_.add(factors_.upper, step, -multiplier);
      products += factors_.upper.end(step) - factors_.upper.begin(step);
    }
    for (Index i = eliminable; i < work_.size(); ++i)
      if (stepOf_[work_.column(i)] != noStep) work_.take(work_.column(i));
    meter_.work += static_cast<double>(products + workPerEntry * work_.size());
    diagonal_ = row < problem_.numOwn() ? work_.take(diagonalOf_[row]) : 0;
    double largest = std::abs(diagonal_);
    for (Index i = 0; i < work_.size(); ++i) {
      const Term term{work_.column(i), work_.take(work_.column(i))};
      largest = std::max(largest, std::abs(term.value));
      rest_.addIf(term.value != 0, term);
    }
    largest_ = largest;
  }

  /// A row far longer than p, such as a constraint on all unknowns, may keep its own length as well.
  std::size_t limit(Index row) const {
    const std::size_t length = problem_.rows.end(row) - problem_.rows.begin(row);
    const std::size_t fill = rule_.rowFill;
    const std::size_t most = length > 4 * fill + 32 ? length + fill : fill;
    return meter_.thins() ? std::min(most, length) : most;
  }

  /// Where cancellation has left a row far smaller than it was, dropping is relative to what is left.
  void dropRest(Index row, std::size_t most) {
    rest_.dropUpTo(rule_.dropTolerance * std::min(problem_.norms[row], largest_));
    rest_.keepLargest(most);
  }

  bool takePivot(Index row) {
    eliminate(row);
    const double norm = problem_.norms[row];
    const bool weak =
        std::abs(diagonal_) < rule_.pivotThreshold * largest_ || guard_.isSingular(diagonal_, norm);
    if (weak && rule_.pivotThreshold > 0) {
      if (!rule_.lastLevel) return false;
      if (largest_ > std::abs(diagonal_) && !guard_.isSingular(largest_, norm)) exchangeDiagonal(row);
    }
    double pivot = guard_.checked(diagonal_, largest_, norm, row, factors_.perturbedPivots);
    stepOf_[diagonalOf_[row]] = factors_.numPivots();
    place(row);
    weights_.push_back((bySize() ? 1 : std::max(largest_, std::abs(pivot))) / std::abs(pivot));
    left_.keepLargest(limit(row));
    left_.appendTo(factors_.lower);
    dropRest(row, limit(row));
    putNearestLast();
    rest_.appendTo(factors_.upper);
    pivot = compensation_.adjust(pivot, problem_.rows, row, factors_.lower, factors_.upper);
    factors_.upper.scale(factors_.numPivots(), 1 / pivot);
    factors_.inversePivots.push_back(1 / pivot);
    checkMemory();
    return true;
  }

  void exchangeDiagonal(Index row) {
    Term& best = *std::find_if(rest_.begin(), rest_.end(),
                               [&](const Term& term) { return std::abs(term.value) == largest_; });
    const Index other = rowOfDiagonal_[best.column];
    std::swap(rowOfDiagonal_[diagonalOf_[row]], rowOfDiagonal_[best.column]);
    std::swap(diagonalOf_[row], diagonalOf_[other]);
    best = {diagonalOf_[other], std::exchange(diagonal_, best.value)};
  }

  /// See Rows::dot.
  void putNearestLast() {
    if (rest_.begin() == rest_.end()) return;
    std::iter_swap(rest_.end() - 1,
                   std::min_element(rest_.begin(), rest_.end(),
                                    [](const Term& a, const Term& b) { return a.column < b.column; }));
  }

  void place(Index row) {
    factors_.rowAt.push_back(row);
    factors_.columnAt.push_back(diagonalOf_[row]);
  }

  /// Makes a row of G and of the Schur complement.
  void reduce(Index row) {
    eliminate(row);
    left_.keepLargest(limit(row));
    left_.appendTo(factors_.below);
    dropRest(row, (meter_.thins() ? 1 : 2) * limit(row));
    if (row < problem_.numOwn()) factors_.schur.add(diagonalOf_[row], diagonal_);
    rest_.appendTo(factors_.schur);
    checkMemory();
  }

  void numberByPosition() {
    if (std::is_sorted(factors_.columnAt.begin(), factors_.columnAt.end())) return;
    const std::vector<Index> position = factors_.columnPositions(problem_.numColumns());
    for (GrowingRows* rows : {&factors_.upper, &factors_.schur})
      for (Index& column : rows->columns) column = position[column];
  }

  void checkMemory() const {
    const std::size_t entries = factors_.lower.numEntries() + factors_.upper.numEntries() +
                                factors_.below.numEntries() + factors_.schur.numEntries();
    if (entryBytes * entries <= rule_.maxBytes) return;
    throw Error(
        "iSchur: the factors of PBILUM would pass the memory limit. Raise \"ischur: drop tolerance\" or "
        "\"ischur: memory limit\", lower \"ischur: row fill\", or use more ranks.");
  }

  const LocalProblem& problem_;
  const IlutRule& rule_;
  const PivotGuard& guard_;
  Meter& meter_;
  ReductionFactors factors_;
  Compensation compensation_;
  WorkRow work_;
  StepQueue queue_;
  Terms left_, rest_;
  double diagonal_ = 0, largest_ = 0;
  std::vector<Index> stepOf_;                      // at which a column became a pivot
  std::vector<Index> diagonalOf_, rowOfDiagonal_;  // pair the own rows with the own columns
  std::vector<double> weights_;                    // of an entry of L, by step, when it is judged
};

}  // namespace

ReductionFactors factorWithDropping(const LocalProblem& problem, const IlutRule& rule,
                                    const PivotGuard& guard, Meter& meter) {
  return Eliminator(problem, rule, guard, meter).run();
}

}  // namespace iSchur::Details::Pbilum
