#include "krylov/TrialSolve.hpp"

#include <cmath>

#include "krylov/VectorSpace.hpp"

namespace iSchur::Details {

double noise(const DistributedMatrix& A, std::size_t row) {
  std::uint64_t bits = A.cells().first() * A.blockSize() + row + 1;
  for (const std::uint64_t odd : {0x9e3779b97f4a7c15ULL, 0xbf58476d1ce4e5b9ULL, 0x94d049bb133111ebULL}) {
    bits *= odd;
    bits ^= bits >> 31;
  }
  return std::ldexp(static_cast<double>(bits >> 11), -53);
}

// Ruiz's iteration, which scales both sides at once and so keeps a symmetric matrix symmetric.
Scales evenUnits(const DistributedMatrix& A) {
  constexpr int mostSteps = 8;
  constexpr double even = 4;
  const std::size_t size = A.numRows();
  std::vector<double> factors[] = {std::vector(size, 1.0), std::vector(size, 1.0)},
                      sums[] = {factors[0], factors[0]};
  for (int step = 0, isEven = 0; step < mostSteps && isEven == 0; ++step) {
    for (const int side : {0, 1})
      A.multiplyMagnitudes(factors[1 - side].data(), sums[side].data(), side == 1);
    double bounds[] = {0, 0};
    for (const int side : {0, 1}) {
      for (std::size_t i = 0; i < size; ++i) {
        const double sum = factors[side][i] * sums[side][i];
        if (!std::isnormal(sum)) continue;
        factors[side][i] /= std::sqrt(sum);
        bounds[0] = std::max(bounds[0], sum);
        bounds[1] = std::max(bounds[1], 1 / sum);
      }
    }
    A.comm().maxInPlace(bounds, 2);
    isEven = static_cast<int>(bounds[0] * bounds[1] <= even * even);
  }
  for (auto& side : factors)
    for (double& factor : side) factor = 1 / factor;
  return {std::move(factors[0]), std::move(factors[1])};
}

TrialSolve::TrialSolve(const DistributedMatrix& A, const Method& M, bool varies, const Scales* scales)
    : A_(A),
      M_(M),
      scales_(scales),
      x_(A.numRows()),
      b_(x_.size()),
      scaled_(scales != nullptr ? x_.size() : 0),
      solver_({A.comm(), x_.size(), [this](const double* x, double* y) { multiply(x, y); },
               [this](In r, Out z) { precondition(r, z); }, varies}) {
  for (std::size_t i = 0; i < x_.size(); ++i)
    x_[i] = noise(A, i) / (scales != nullptr ? scales->columns[i] : 1);
  multiply(x_.data(), b_.data());
}

void TrialSolve::addSmoothPart() {
  std::vector<double> part(b_.size());
  for (std::size_t i = 0; i < part.size(); ++i) part[i] = noise(A_, i);
  precondition(part.data(), x_.data());
  multiply(x_.data(), part.data());
  const double ratio = solver_.space().norm(b_.data()) / solver_.space().norm(part.data());
  for (std::size_t i = 0; i < part.size() && std::isfinite(ratio); ++i) b_[i] += ratio * part[i];
}

TrialSolve::Verdict TrialSolve::reaches(double tolerance, int steps) {
  SolveOptions goal;
  goal.tolerance = tolerance;
  goal.maxIterations = steps;
  const SolveResult result = solver_.solve(b_.data(), x_.data(), goal);
  return {result.converged, result.iterations, result.residual};
}

TrialSolve::Verdict TrialSolve::convergesWithin(double stepsAllowed, int steps) {
  const int tail = steps / 3;
  double beforeTail = 0;
  SolveOptions goal;
  goal.tolerance = 1e-8;
  goal.maxIterations = steps;
  goal.progress = [&](int step, double residual) {
    if (step == steps - tail) beforeTail = residual;
  };
  const SolveResult result = solver_.solve(b_.data(), x_.data(), goal);
  double forecast = result.residual <= goal.tolerance ? result.iterations : HUGE_VAL;
  if (result.residual > goal.tolerance && result.iterations == steps && result.residual < beforeTail) {
    const double rate =
        std::max(std::log(result.residual) / steps, std::log(result.residual / beforeTail) / tail);
    if (rate < 0) forecast = steps + std::log(goal.tolerance / result.residual) / rate;
  }
  return {forecast <= stepsAllowed, result.iterations, result.residual, forecast};
}

void TrialSolve::multiply(const double* x, double* y) const {
  A_.multiply(x, y);
  for (std::size_t i = 0; i < scaled_.size(); ++i) y[i] /= scales_->rows[i];
}

void TrialSolve::precondition(const double* r, Out z) {
  for (std::size_t i = 0; i < scaled_.size(); ++i) scaled_[i] = r[i] * scales_->rows[i];
  M_.apply(scales_ != nullptr ? scaled_.data() : r, z);
}

}  // namespace iSchur::Details
