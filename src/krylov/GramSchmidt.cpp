#include "krylov/GramSchmidt.hpp"

#include <algorithm>
#include <cmath>

namespace iSchur::Details {
namespace {

/// The share of |w|^2 that must survive a projection for Pythagoras to give the rest to nine digits.
constexpr double leastSurvivingShare = 1e-6;

/// What is still in the span after so many projections is rounding error.
constexpr int mostRounds = 4;

}  // namespace

double GramSchmidt::orthonormalize(std::vector<const double*> basis, double* w, double* h) {
  const std::size_t size = basis.size();
  const std::size_t lastRow = size * (size - 1) / 2;
  gram_.resize(lastRow + size);
  std::fill_n(h, size, 0.0);
  basis.push_back(w);
  double scale = 1;  // the given vector is V h + scale w
  for (int round = 0; round < mostRounds; ++round) {
    const double* sums = space_.dots(basis, w, basis[size - 1]);
    for (std::size_t i = 0; i < size; ++i) gram_[lastRow + i] = sums[2 * i + 1];
    const double square = sums[2 * size];
    if (!VectorSpace::isSafeSquare(square)) {
      const double norm = space_.norm(w);
      if (norm == 0 || !std::isfinite(norm)) return norm;
      space_.combine({{1 / norm, w}}, w);
      scale *= norm;
      continue;
    }
    terms_.assign(1, {1.0, w});
    double rest = square;
    for (std::size_t i = 0; i < size; ++i) {
      double part = 2 * sums[2 * i];  // G is so near I that 2 I - G is its inverse
      for (std::size_t j = 0; j < size; ++j) part -= gram(i, j) * sums[2 * j];
      h[i] += scale * part;
      rest -= part * sums[2 * i];
      terms_.push_back({-part, basis[i]});
    }
    const bool settled = rest > leastSurvivingShare * square;
    if (settled)
      for (auto& term : terms_) term.factor /= std::sqrt(rest);
    space_.combine(terms_, w);
    if (settled) return scale * std::sqrt(rest);
  }
  return 0;
}

}  // namespace iSchur::Details
