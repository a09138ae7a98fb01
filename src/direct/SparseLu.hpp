#pragma once

#include <memory>

#include "kernels/BlockMatrix.hpp"

namespace iSchur::Details {

/// What an exact factorization would take, by minimum degree on the cells and without pivoting.
struct LuCost {
  double flops = 0, bytes = 0;
};
LuCost predictLuCost(const Kernels::Pattern& pattern, int blockSize);

/// The exact factorization of a square matrix on one rank, by KLU. Nothing here communicates.
class SparseLu {
 public:
  /// Analyses the pattern.
  SparseLu(const Kernels::Pattern& pattern, int blockSize);
  ~SparseLu();

  /// Factors values on that pattern. A singular matrix is shifted slightly, which keeps the solution of a
  /// consistent system. Throws Breakdown if that does not help.
  void factor(const Kernels::BlockMatrix& A);
  bool wasShifted() const { return singularCell() >= 0; }

  /// A cell whose pivot was lost, or -1.
  Kernels::Index singularCell() const;

  /// `x` and `b` do not overlap.
  void solve(const double* b, double* x) const;
  void solveTranspose(const double* b, double* x) const;

  std::size_t storedEntries() const;
  std::size_t bytes() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace iSchur::Details
