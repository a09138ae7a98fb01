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

template <class T>
Pointer<T> GramSchmidt<T>::placeFor(Out v) const {
  const auto next = static_cast<int>(basis_.size());
  if constexpr (std::is_same_v<T, float>)
    return space_.half(copies_[next / 2], next % 2);
  else
    return v;
}

template <class T>
void GramSchmidt<T>::start(In r, double norm, Out v) {
  basis_.clear();
  Pointer<T> place = placeFor(v);
  space_.combine({{1 / norm, r}}, v);
  if constexpr (std::is_same_v<T, float>) space_.update<float>(1, v, {}, place);
  basis_.push_back(place);
}

template <class T>
double GramSchmidt<T>::extend(Out w, double* h) {
  Pointer<T> place = placeFor(w);
  const double beta = orthonormalize(w, h, place);
  basis_.push_back(place);
  return beta;
}

template <class T>
double GramSchmidt<T>::orthonormalize(Out w, double* h, Pointer<T> place) {
  const std::size_t size = basis_.size();
  const std::size_t lastRow = size * (size - 1) / 2;
  gram_.resize(lastRow + size);
  std::fill_n(h, size, 0.0);
  double scale = 1;  // the given vector is V h + scale w
  for (int round = 0; round < mostRounds; ++round) {
    const double* sums = space_.dots(basis_, w, basis_.back());
    for (std::size_t i = 0; i < size; ++i) gram_[lastRow + i] = sums[2 * i + 1];
    const double square = sums[2 * size];
    if (!VectorSpace::isSafeSquare(square)) {
      const double norm = space_.norm(w);
      if (norm == 0 || !std::isfinite(norm)) return norm;
      space_.combine({{1 / norm, w}}, w);
      scale *= norm;
      continue;
    }
    terms_.clear();
    double rest = square;
    for (std::size_t i = 0; i < size; ++i) {
      double part = 2 * sums[2 * i];  // G is so near I that 2 I - G is its inverse
      for (std::size_t j = 0; j < size; ++j) part -= gram(i, j) * sums[2 * j];
      h[i] += scale * part;
      rest -= part * sums[2 * i];
      terms_.push_back({-part, basis_[i]});
    }
    const bool settled = rest > leastSurvivingShare * square;
    const double factor = settled ? 1 / std::sqrt(rest) : 1;
    for (auto& term : terms_) term.factor *= factor;
    space_.update(factor, w, terms_, place);
    if (settled) return scale * std::sqrt(rest);
  }
  return 0;
}

template class GramSchmidt<float>;
template class GramSchmidt<double>;

}  // namespace iSchur::Details
