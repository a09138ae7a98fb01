#include "flow/BalancedSolve.hpp"

#include <cmath>
#include <numeric>

namespace iSchur::Details::Flow {
namespace {

/// A vector is summed in runs of so many cells, which the compiler can take in whole registers.
constexpr std::size_t cellsInRun = 16;

}  // namespace

BalancedSolve::BalancedSolve(const KrylovSystem& system, int blockSize)
    : system_(system),
      blockSize_(blockSize),
      cells_(system.comm.sum(static_cast<double>(system.localRows)) / blockSize),
      weighted_(system.localRows),
      work_(system.localRows),
      lanes_(cellsInRun * blockSize),
      krylov_({system.comm, system.localRows,
               [this](const double* v, double* y) {
                 system_.matrix(v, y);
                 weigh(y, gain, y);
               },
               [this](const double* r, double* z) {
                 weigh(r, 1 / gain, work_.data());
                 system_.preconditioner(work_.data(), z);
               },
               system.preconditionerVaries}) {}

void BalancedSolve::weigh(const double* v, double factor, double* y) {
  const std::size_t rows = system_.localRows, run = lanes_.size();
  double* const lanes = lanes_.data();
  std::fill_n(lanes, run, 0.0);
  for (std::size_t first = 0; first < rows; first += run)
    for (std::size_t i = 0, count = std::min(run, rows - first); i < count; ++i) lanes[i] += v[first + i];
  for (std::size_t i = blockSize_; i < run; ++i) lanes[i % blockSize_] += lanes[i];
  system_.comm.sumInPlace(lanes, static_cast<int>(blockSize_));
  for (std::size_t i = 0; i < run; ++i)
    lanes[i] = i < blockSize_ ? (factor - 1) * lanes[i] / cells_ : lanes[i - blockSize_];
  for (std::size_t first = 0; first < rows; first += run)
    for (std::size_t i = 0, count = std::min(run, rows - first); i < count; ++i)
      y[first + i] = v[first + i] + lanes[i];
}

double BalancedSolve::norm(const double* v) const {
  return std::sqrt(system_.comm.sum(std::inner_product(v, v + system_.localRows, v, 0.0)));
}

SolveResult BalancedSolve::run(const double* b, double* x, SolveOptions options, bool isShown) {
  weigh(b, gain, weighted_.data());
  const double plain = norm(b), ratio = plain / norm(weighted_.data()), tolerance = options.tolerance;
  if (ratio > 0 && std::isfinite(ratio)) options.tolerance *= ratio;
  SolveResult result = krylov_.solve(weighted_.data(), x, options);
  if (plain == 0) return result;
  result.residual /= ratio;
  if (isShown || !result.converged) {
    system_.matrix(x, work_.data());
    for (std::size_t i = 0; i < work_.size(); ++i) work_[i] -= b[i];
    result.residual = norm(work_.data()) / plain;
    result.converged = result.residual <= tolerance;
  }
  return result;
}

}  // namespace iSchur::Details::Flow
