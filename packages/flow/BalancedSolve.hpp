#pragma once

#include "solver/Solver.hpp"

namespace iSchur::Details::Flow {

/// GMRES that goes on until the residual is small and also sums to nearly nothing in each equation.
///
/// Flow ends a Newton loop only when each component's mass balances over the whole field, and what a linear
/// solve leaves of that balance is what the next Newton step finds. So the solve minimizes a norm in which
/// the mean of each equation counts `gain` times. Each sum is one more row of the matrix, on the first rank.
/// The rows only add to the norm, so it never stops before a plain solve would have.
class BalancedSolve {
 public:
  /// Flow asks 1e4 to 1e5 times more of the field's balance than of a cell's. Its Newton steps stop falling
  /// here.
  static constexpr double gain = 2e4;

  /// Collective, as is run(). `complete` is that of Solver::solve().
  BalancedSolve(Solver& solver, LinearMap complete, Communicator comm, std::size_t cells, int blockSize);

  /// From zero. `options.tolerance` bounds the weighted residual over |b|. The result has the plain residual
  /// where that has not been reached or `isShown`, and else a bound on it.
  SolveResult run(const double* b, double* x, SolveOptions options, bool isShown);

  /// Of the last solve. It is below that of the options while Newton's method struggles.
  double tolerance() const { return tolerance_; }

 private:
  /// The factor on the tolerance, for a right-hand side of this weighted norm.
  double tightening(double norm);

  /// Writes the further rows after those of `v`, and returns the sum of their squares.
  double appendSums(double* v);
  double square(const double* v) const;

  Solver& solver_;
  LinearMap complete_;
  Communicator comm_;
  std::size_t blockSize_, rows_;
  double weight_;  // of a sum
  double lastNorm_ = 0, tolerance_ = 0;
  int strain_ = 0;  // grows with each Newton step that gains little
  Kernels::LargeVector<double> b_, x_;
  std::vector<double> sums_;
};

}  // namespace iSchur::Details::Flow
