#include "krylov/BalancedSolve.hpp"

#include <cmath>
#include <numeric>

#include "kernels/Product.hpp"
#include "parameters/Table.hpp"

namespace iSchur::Details {

BalancedSolve::BalancedSolve(Communicator comm, std::size_t cells, int blockSize)
    : comm_(std::move(comm)),
      blockSize_(blockSize),
      rows_(cells * blockSize),
      cells_(comm_.sum(static_cast<double>(cells))),
      b_(rows_ + blockSize_),
      x_(b_.size()),
      sums_(blockSize) {}

double BalancedSolve::takeSums(const double* v, double balance) {
  Kernels::sumEachUnknown(rows_ / blockSize_, static_cast<int>(blockSize_), v, sums_.data());
  comm_.sumInPlace(sums_.data(), static_cast<int>(blockSize_));
  for (double& sum : sums_) sum *= std::sqrt((balance * balance - 1) / cells_);
  return std::inner_product(sums_.begin(), sums_.end(), sums_.begin(), 0.0);
}

void BalancedSolve::appendSums(double* v) const {
  for (std::size_t k = 0; k < blockSize_; ++k) v[rows_ + k] = comm_.rank() == 0 ? sums_[k] : 0;
}

double BalancedSolve::square(const double* v) const {
  return comm_.sum(std::transform_reduce(v, v + rows_, v, 0.0));
}

double BalancedSolve::normOf(const double* v, double balance) {
  const double plain = square(v);
  return std::sqrt(plain + takeSums(v, balance));
}

SolveResult BalancedSolve::run(const double* b, double* x, SolveOptions options, const TrueSystem& truth,
                               const Plain& solve) {
  std::copy_n(b, rows_, b_.data());
  const double plain = square(b), ratio = std::sqrt(plain / (plain + takeSums(b, truth.balance)));
  appendSums(b_.data());
  if (ratio > 0 && std::isfinite(ratio)) options.tolerance *= ratio;
  options.useInitialGuess = false;
  TrueSystem extended = truth;
  extended.moreRows = blockSize_;
  extended.complete = [&](const double* v, double* y) {
    if (truth.complete) truth.complete(v, y);
    takeSums(y, truth.balance);
    appendSums(y);
  };
  SolveResult result = solve(b_.data(), x_.data(), options, extended);
  std::copy_n(x_.data(), rows_, x);
  if (plain == 0) return result;
  for (double& estimate : result.history) estimate /= ratio;
  result.residual = result.equations.empty() ? result.residual / ratio : 0;
  for (const EquationResidual& equation : result.equations)
    result.residual = std::hypot(result.residual, equation.residual);
  if (!result.converged && result.residual <= truth.enough) {
    result.converged = true;
    result.note = "The tolerance is missed, but the plain residual is within " + numberText(truth.enough) +
                  ", which is accepted.";
  }
  return result;
}

}  // namespace iSchur::Details
