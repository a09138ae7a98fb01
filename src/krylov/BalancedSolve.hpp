#pragma once

#include "krylov/JudgedSolve.hpp"

namespace iSchur::Details {

/// A solve that goes on until the residual is small and also sums to nearly nothing in each equation.
///
/// A simulator ends a Newton loop only when each component's mass balances over the whole field, and what a
/// linear solve leaves of that balance is what the next Newton step finds. So the solve minimizes a norm in
/// which the mean of each equation counts TrueSystem::balance times. Each sum is one more row of the matrix,
/// on the first rank. The rows only add to the norm, so it never stops before a plain solve would have. All
/// is collective.
class BalancedSolve {
 public:
  BalancedSolve(Communicator comm, std::size_t cells, int blockSize);

  double normOf(const double* v, double balance);

  /// From zero. The result has the plain residual if it has that of the equations, and else a bound on it.
  using Plain = std::function<SolveResult(const double*, double*, const SolveOptions&, const TrueSystem&)>;
  SolveResult run(const double* b, double* x, SolveOptions options, const TrueSystem& truth,
                  const Plain& solve);

 private:
  /// Leaves the further rows in sums_, and returns the sum of their squares.
  double takeSums(const double* v, double balance);
  void appendSums(double* v) const;
  double square(const double* v) const;

  Communicator comm_;
  std::size_t blockSize_, rows_;
  double cells_;  // on all ranks
  Kernels::LargeVector<double> b_, x_;
  std::vector<double> sums_;
};

}  // namespace iSchur::Details
