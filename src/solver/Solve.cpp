#include "solver/Solve.hpp"

#include "policy/Recipe.hpp"

namespace iSchur::Details {

void Solve::multiply(const double* x, double* y) const {
  system_->matrix(x, y);
  for (std::size_t i = 0; weights_ != nullptr && i < weights_->size(); ++i) y[i] *= (*weights_)[i];
}

void Solve::precondition(const double* r, double* z) {
  if (weights_ == nullptr) return system_->preconditioner(r, z);
  for (std::size_t i = 0; i < weights_->size(); ++i) unweighted_[i] = r[i] / (*weights_)[i];
  system_->preconditioner(unweighted_.data(), z);
}

SolveResult Solve::run(const KrylovSystem& system, const Penalties& penalties, const double* b, double* x,
                       const SolveOptions& options) {
  system_ = &system;
  weights_ = nullptr;
  const bool isResized = std::exchange(rows_, system.localRows) != system.localRows;
  if (!krylov_ || isFlexible_ != system.preconditionerVaries || isResized) {
    isFlexible_ = system.preconditionerVaries;
    krylov_.emplace(KrylovSystem{
        system.comm, system.localRows, [this](const double* v, double* y) { multiply(v, y); },
        [this](const double* r, double* z) { precondition(r, z); }, isFlexible_,
        [this] { return weights_ == nullptr && system_->roughMatrix ? system_->roughMatrix() : nullptr; }});
  }
  if (penalties.count == 0) return krylov_->solve(b, x, options, options.useInitialGuess);

  // First with the penalties weighed down, which CG cannot take, and then for whatever the plain residual
  // asks.
  std::vector<double> weighted;
  system.comm.agree([&] {
    weighted.assign(b, b + system.localRows);
    unweighted_.resize(system.localRows);
  });
  for (std::size_t i = 0; i < penalties.weights.size(); ++i) weighted[i] *= penalties.weights[i];
  SolveOptions goal = options;
  if (goal.solver == Krylov::Cg) goal.solver = Krylov::Gmres;
  weights_ = &penalties.weights;
  const SolveResult first = krylov_->solve(weighted.data(), x, goal, options.useInitialGuess);
  weights_ = nullptr;
  goal.maxIterations = first.converged ? goal.maxIterations - first.iterations : 0;
  if (options.progress)
    goal.progress = [&](int iteration, double residual) {
      options.progress(first.iterations + iteration, residual);
    };
  SolveResult result = krylov_->solve(b, x, goal, true);
  result.iterations += first.iterations;
  if (!first.converged) {
    result.converged = false;
    result.reason = first.reason + "; without the penalties the residual is " + figure(first.residual);
  }
  return result;
}

}  // namespace iSchur::Details
