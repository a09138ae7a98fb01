#include "flow/BalancedSolve.hpp"

#include <cmath>
#include <numeric>

#include "kernels/Product.hpp"

namespace iSchur::Details::Flow {

BalancedSolve::BalancedSolve(Solver& solver, LinearMap complete, Communicator comm, std::size_t cells,
                             int blockSize)
    : solver_(solver),
      complete_(std::move(complete)),
      comm_(std::move(comm)),
      blockSize_(blockSize),
      rows_(cells * blockSize),
      weight_(std::sqrt((gain * gain - 1) / comm_.sum(static_cast<double>(cells)))),
      b_(rows_ + blockSize_),
      x_(b_.size()),
      sums_(blockSize) {}

double BalancedSolve::appendSums(double* v) {
  Kernels::sumEachUnknown(rows_ / blockSize_, static_cast<int>(blockSize_), v, sums_.data());
  comm_.sumInPlace(sums_.data(), static_cast<int>(blockSize_));
  for (double& sum : sums_) sum *= weight_;
  for (std::size_t k = 0; k < blockSize_; ++k) v[rows_ + k] = comm_.rank() == 0 ? sums_[k] : 0;
  return std::inner_product(sums_.begin(), sums_.end(), sums_.begin(), 0.0);
}

double BalancedSolve::square(const double* v) const {
  return comm_.sum(std::transform_reduce(v, v + rows_, v, 0.0));
}

// A Newton loop that converges gains a factor of 4 at least every other step, and a new time step follows.
double BalancedSolve::tightening(double norm) {
  constexpr int patience = 1, mostDigits = 3, mostStrain = 12;
  const bool gains = 4 * norm < lastNorm_;
  lastNorm_ = norm;
  strain_ = std::clamp(strain_ + (gains ? -2 : 1), 0, mostStrain);
  return std::pow(0.1, std::clamp(strain_ - patience, 0, mostDigits));
}

SolveResult BalancedSolve::run(const double* b, double* x, SolveOptions options, bool isShown) {
  std::copy_n(b, rows_, b_.data());
  const double plain = square(b), weighted = plain + appendSums(b_.data()),
               ratio = std::sqrt(plain / weighted);
  const double tolerance = options.tolerance;
  options.tolerance = tolerance_ = tolerance * tightening(std::sqrt(weighted));
  if (ratio > 0 && std::isfinite(ratio)) options.tolerance *= ratio;
  const auto withSums = [this](const double* v, double* y) {
    complete_(v, y);
    appendSums(y);
  };
  SolveResult result = solver_.solve(b_.data(), x_.data(), options, TrueSystem::ofHost(withSums, blockSize_));
  std::copy_n(x_.data(), rows_, x);
  if (plain == 0) return result;
  result.residual /= ratio;
  if (isShown || !result.converged) {
    solver_.multiply(x, b_.data());
    complete_(x, b_.data());
    Kernels::update(rows_, -1, b, 1, b_.data());
    result.residual = std::sqrt(square(b_.data()) / plain);
    result.converged = result.residual <= tolerance;
  }
  return result;
}

}  // namespace iSchur::Details::Flow
