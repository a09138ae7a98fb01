#pragma once

#include <optional>

#include "krylov/Krylov.hpp"
#include "policy/Penalties.hpp"

namespace iSchur::Details {

/// Solves with a matrix and its preconditioner, and keeps the Krylov vectors from one solve to the next.
class Solve {
 public:
  /// Collective. Until reset(), every call has the same ranks and rows.
  SolveResult run(const KrylovSystem& system, const Penalties& penalties, const double* b, double* x,
                  const SolveOptions& options);

  void reset() { krylov_.reset(); }

 private:
  void multiply(const double* x, double* y) const;
  void precondition(const double* r, double* z);

  std::optional<KrylovSolver> krylov_;
  bool isFlexible_ = false;

  // Of the solve that is running:
  const KrylovSystem* system_ = nullptr;
  const std::vector<double>* weights_ = nullptr;
  std::vector<double> unweighted_;
};

}  // namespace iSchur::Details
