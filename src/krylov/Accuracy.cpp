#include "krylov/Accuracy.hpp"

#include <cmath>

#include "kernels/Product.hpp"

namespace iSchur::Details {
namespace {

/// Where all rows are in one unit, their figure stays under the tolerance.
constexpr double rowsAllowed = 3;

/// A field may be off by 1e-4 at a tolerance of 1e-8, and by a tenth at 1e-4.
double errorAllowed(double tolerance) { return 100 * std::pow(tolerance, 0.75); }

/// One correction shows as little as a twentieth of the shortfall.
constexpr double hiddenShortfall = 20;

/// From this many tolerances on, which is all that a loose solve asks, a field is far off in any case.
constexpr double looseError = 1000;

/// No number of digits gets a zero field right. One that the iteration has shrunk by this factor is taken for
/// one; a field that was merely wrong has been off by 1e2 at most.
constexpr double vanished = 1e-10;

/// Nothing over nothing is no error, and a NaN is the worst.
double ratio(double error, double size) {
  const double quotient = error == 0 ? 0 : error / size;
  return std::isnan(quotient) ? HUGE_VAL : quotient;
}

/// A sample of one row in so many costs a tenth of an iteration.
constexpr Index sampledShare = 8;

/// Calls visit(row) for the sampled rows of some cells.
template <class Visit>
void forEachSampled(std::size_t cell, std::size_t end, std::size_t b, Index every, const Visit& visit) {
  while (cell < end) {
    const std::size_t last = std::min(end, (cell / Kernels::sampledRun + 1) * Kernels::sampledRun);
    if (Kernels::isSampled(static_cast<Index>(cell), every))
      for (std::size_t row = cell * b; row < last * b; ++row) visit(row);
    cell = last;
  }
}

}  // namespace

double Accuracy::excess(double tolerance, double usualShortfall) const {
  const double allowed = std::max(errorAllowed(tolerance), looseError * tolerance);
  const double assumed = std::max(usualShortfall, hiddenShortfall * shortfall);
  return std::max(ratio(rows, rowsAllowed * tolerance), ratio(field, allowed / assumed));
}

std::vector<double> Judge::usualSizes(const double* x) const {
  std::vector<double> usual = fields_->sizesOf(x);
  fields_->relate(usual);
  return usual;
}

void Judge::sizeRows(const double* x, const std::vector<double>& usual, Index every) {
  double *counted = work_[0], *sizes = work_[1];
  const Fields& fields = *fields_;
  Kernels::forEachSlice("iSchur::judge::unknowns", A_.numRows(), [&](std::size_t i, std::size_t end) {
    for (; i < end; ++i) counted[i] = std::max(std::abs(x[i]), usual[fields[i]]);
  });
  A_.multiplyMagnitudes(counted, sizes, transposed_, every);
  Kernels::forEachSlice("iSchur::judge::sizes", A_.numCells(), [&](std::size_t begin, std::size_t end) {
    forEachSampled(begin, end, A_.blockSize(), every, [&](std::size_t i) { sizes[i] += std::abs(b_[i]); });
  });
}

Accuracy Judge::operator()(const double* x, const double* r, const LinearMap& M,
                           const std::function<bool(const Accuracy&)>& enough) {
  M(r, work_[0]);
  const std::vector<double> errors = fields_->sizesOf(work_[0]);
  std::vector<double> usual = usualSizes(x);
  largest_.resize(usual.size());
  Accuracy found;
  double changed = 0, foretold = 0;
  hasVanished_ = false;
  for (std::size_t field = 0; field < usual.size(); ++field) {
    largest_[field] = std::max(largest_[field], usual[field]);
    const bool isZero = usual[field] < vanished * largest_[field];
    hasVanished_ = hasVanished_ || isZero;
    if (isZero) usual[field] = largest_[field];
    const double error = isZero ? 0 : ratio(errors[field], usual[field]);
    found.field = std::max(found.field, error);
    if (isZero || changes_.empty() || errors_.empty()) continue;
    changed = std::max(changed, ratio(changes_[field], usual[field]));
    foretold = std::max(foretold, ratio(errors_[field], usual[field]));
  }
  found.shortfall = changed > 0 && foretold > 0 && std::isfinite(changed + foretold) ? changed / foretold : 0;
  errors_ = errors;
  changes_.clear();

  for (Index every = enough ? sampledShare : 1;; every = 1) {
    sizeRows(x, usual, every);
    measureRows(r, every, found);
    if (every == 1 || enough(found)) return found;
  }
}

void Judge::measureRows(const double* r, Index every, Accuracy& found) const {
  const double* sizes = rowSizes();
  const auto add = [&](std::size_t begin, std::size_t end, double* totals) {
    double count = 0, sum = 0, squares = 0;
    forEachSampled(begin, end, A_.blockSize(), every, [&](std::size_t i) {
      const double share = std::min(ratio(std::abs(r[i]), sizes[i]), 1.0);
      count += 1, sum += share, squares += share * share;
    });
    totals[0] = count, totals[1] = sum, totals[2] = squares;
  };
  std::vector<double> sums = Kernels::sumInRuns("iSchur::judge::rows", A_.numCells(), 3, add);
  A_.comm().sumInPlace(sums.data(), 3);
  found.rows = sums[1] / std::max(sums[0], 1.0);
  found.level = std::sqrt(sums[2] / std::max(sums[0], 1.0));
}

}  // namespace iSchur::Details
