#include "solver/Solve.hpp"

#include "policy/Recipe.hpp"

namespace iSchur::Details {

void Solve::multiply(const double* x, double* y) const {
  system_->matrix(x, y);
  for (std::size_t i = 0; weights_ != nullptr && i < weights_->size(); ++i) y[i] *= (*weights_)[i];
}

// A penalty's row is solved by a division. Its residual is as huge as the penalty, and within the
// preconditioner the rounding errors of that would swamp the other unknowns of its cell.
void Solve::precondition(const double* r, double* z) {
  if (penalties_->count == 0) return system_->preconditioner(r, z);
  const auto plain = [&](std::size_t i) { return weights_ != nullptr ? r[i] / (*weights_)[i] : r[i]; };
  for (std::size_t i = 0; i < unweighted_.size(); ++i) unweighted_[i] = plain(i);
  for (const Penalties::Pin& pin : penalties_->pins) unweighted_[pin.row] = 0;
  system_->preconditioner(unweighted_.data(), z);
  for (const Penalties::Pin& pin : penalties_->pins) z[pin.column] += plain(pin.row) / pin.value;
}

SolveResult Solve::run(const KrylovSystem& system, const Penalties& penalties, const double* b, double* x,
                       const SolveOptions& options) {
  system_ = &system;
  penalties_ = &penalties;
  weights_ = nullptr;
  if (!krylov_ || isFlexible_ != system.preconditionerVaries) {
    isFlexible_ = system.preconditionerVaries;
    krylov_.emplace(KrylovSystem{system.comm, system.localRows,
                                 [this](const double* v, double* y) { multiply(v, y); },
                                 [this](const double* r, double* z) { precondition(r, z); }, isFlexible_});
  }
  if (penalties.count == 0) return krylov_->solve(b, x, options, options.useInitialGuess);

  // First with the penalties weighed down, which CG cannot take, and then for whatever the plain residual
  // asks.
  std::vector<double> weighted;
  system.comm.agree([&] {
    weighted.assign(b, b + system.localRows);
    unweighted_.resize(system.localRows);
  });
  for (std::size_t i = 0; i < weighted.size(); ++i) weighted[i] *= penalties.weights[i];
  if (!options.useInitialGuess) {
    std::fill_n(x, system.localRows, 0.0);
    for (const Penalties::Pin& pin : penalties.pins) x[pin.column] = b[pin.row] / pin.value;
  }
  SolveOptions goal = options;
  if (goal.solver == Krylov::Cg) goal.solver = Krylov::Gmres;
  weights_ = &penalties.weights;
  const SolveResult first = krylov_->solve(weighted.data(), x, goal, true);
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
