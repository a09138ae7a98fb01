// One norm over rows in different units sees only the largest rows. These two tests see the others.
#pragma once

#include "krylov/Columns.hpp"
#include "krylov/Fields.hpp"

namespace iSchur::Details {

/// How well some x solves A x = b, by its residual r.
struct Accuracy {
  /// The mean and the root mean square of each row's |r| over its size, which is |A| |x| + |b|. No unknown
  /// counts there for less than is usual in its field, or the far tails of a solution would seem unsolved.
  double rows = 0, level = 0;

  double field = 0;  ///< |M r| / |x| in the worst field

  /// How many times the last correction of x has passed the M r that had foretold it.
  double shortfall = 0;

  /// How many times the figures pass what a solve to this tolerance may leave, if an error is up to
  /// `usualShortfall` times its M r.
  double excess(double tolerance, double usualShortfall) const;
};

/// Takes the figures of one solve's iterates, for a product and an apply each. All is collective.
class Judge {
 public:
  /// `A`, `space` and `b` outlive it.
  Judge(const DistributedMatrix& A, bool transposed, std::shared_ptr<const Fields> fields, VectorSpace& space,
        const double* b)
      : A_(A), transposed_(transposed), fields_(std::move(fields)), b_(b), work_(space, 2) {}

  /// With `enough`, the figures of the rows first come from a sample, and stand if they are enough. Otherwise
  /// rowSizes() has all rows afterwards.
  Accuracy operator()(const double* x, const double* r, const LinearMap& M,
                      const std::function<bool(const Accuracy&)>& enough);

  /// Tells what has been added to x since the last iterate.
  void noteCorrection(const double* correction) { changes_ = fields_->sizesOf(correction); }

  /// Those of the last iterate, or of a mere estimate of the solution.
  void sizeRowsBy(const double* x) { sizeRows(x, usualSizes(x), 1); }
  const double* rowSizes() const { return work_[1]; }

  /// Whether a field has all but vanished since the first iterate, and so counts as zero.
  bool hasVanishedField() const { return hasVanished_; }
  void forgetEarlierValues() { largest_.clear(), errors_.clear(); }

 private:
  std::vector<double> usualSizes(const double* x) const;
  void sizeRows(const double* x, const std::vector<double>& usual, Index every);
  void measureRows(const double* r, Index every, Accuracy& found) const;

  const DistributedMatrix& A_;
  bool transposed_;
  std::shared_ptr<const Fields> fields_;
  const double* b_;
  Columns work_;
  std::vector<double> largest_, errors_,
      changes_;  // by field: of its sizes so far, and the last of the others
  bool hasVanished_ = false;
};

}  // namespace iSchur::Details
