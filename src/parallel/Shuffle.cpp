#include "parallel/Shuffle.hpp"

#include <algorithm>
#include <numeric>

namespace iSchur::Details {

Shuffle::Shuffle(const Distribution& source, const std::vector<Global>& origins, int width)
    : width_(width), place_(origins.size()), arrived_(origins.size() * width) {
  std::iota(place_.begin(), place_.end(), 0);
  std::sort(place_.begin(), place_.end(), [&](auto i, auto j) { return origins[i] < origins[j]; });
  std::vector<Global> wanted;
  wanted.reserve(origins.size());
  for (const auto place : place_) wanted.push_back(origins[place]);
  plan_ = Plan(source, wanted, width);
}

void Shuffle::forward(const double* source, double* moved) const {
  plan_.fetch(source, arrived_.data());
  const double* next = arrived_.data();
  for (const auto place : place_)
    for (std::size_t k = 0; k < width_; ++k) moved[place * width_ + k] = *next++;
}

void Shuffle::backward(const double* moved, double* source) const {
  double* next = arrived_.data();
  for (const auto place : place_)
    for (std::size_t k = 0; k < width_; ++k) *next++ = moved[place * width_ + k];
  std::fill_n(source, plan_.offered().size() * width_, 0.0);
  plan_.accumulate(arrived_.data(), source);
}

std::size_t Shuffle::bytes() const {
  return plan_.bytes() + place_.size() * sizeof(std::int32_t) + arrived_.size() * sizeof(double);
}

}  // namespace iSchur::Details
