#pragma once

#include <optional>

#include "krylov/Krylov.hpp"
#include "policy/Penalties.hpp"

namespace iSchur::Details {

/// Solves with a matrix and its preconditioner, and keeps the Krylov vectors from one solve to the next.
class Solve {
 public:
  /// Collective. Until reset(), every call has the same ranks, and the rows change on all or none.
  SolveResult run(const KrylovSystem& system, const Penalties& penalties, const double* b, double* x,
                  const SolveOptions& options);

  bool hasLostToFloats() const { return krylov_ && krylov_->hasLostToFloats(); }

  void reset() { krylov_.reset(); }

 private:
  void multiply(const double* x, double* y) const;
  void precondition(const double* r, double* z);

  std::optional<KrylovSolver> krylov_;
  bool isFlexible_ = false;
  std::size_t rows_ = 0;

  // Of the solve that is running:
  const KrylovSystem* system_ = nullptr;
  const std::vector<double>* weights_ = nullptr;
  std::vector<double> unweighted_;
};

}  // namespace iSchur::Details
