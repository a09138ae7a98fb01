#pragma once

#include "krylov/Krylov.hpp"

namespace iSchur::Details::Flow {

/// GMRES that goes on until the residual is small and also sums to nearly nothing in each equation.
///
/// Flow ends a Newton loop only when each component's mass balances over the whole field, and what a linear
/// solve leaves of that balance is what the next Newton step finds. So the solve minimizes |W r|, where W
/// multiplies the mean of each equation by `gain` and leaves the rest of r alone. It runs on W A M W^-1,
/// which has the eigenvalues of A M. As |W r| >= |r|, it never stops before a plain solve would have.
class BalancedSolve {
 public:
  /// Flow asks 1e4 to 1e5 times more of the field's balance than of a cell's. Its Newton steps stop falling
  /// here.
  static constexpr double gain = 2e4;

  /// Collective, as is run().
  BalancedSolve(const KrylovSystem& system, int blockSize);

  /// From zero. `options.tolerance` bounds |W r| / |b|. The result has the plain residual where that has not
  /// been reached or `isShown`, and else a bound on it.
  SolveResult run(const double* b, double* x, SolveOptions options, bool isShown);

  bool isFlexible() const { return system_.preconditionerVaries; }

 private:
  /// y = v, with the means multiplied by `factor`. `y` may be `v`.
  void weigh(const double* v, double factor, double* y);
  double norm(const double* v) const;

  KrylovSystem system_;
  std::size_t blockSize_;
  double cells_;
  std::vector<double> weighted_, work_, lanes_;
  KrylovSolver krylov_;
};

}  // namespace iSchur::Details::Flow
