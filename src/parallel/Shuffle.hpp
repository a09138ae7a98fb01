#pragma once

#include "parallel/Plan.hpp"

namespace iSchur::Details {

/// Deals distributed items anew: each goes to one place, on any rank.
class Shuffle {
 public:
  Shuffle() = default;

  /// Collective. Place i of this rank gets the item origins[i] of `source`. An item is `width` doubles.
  Shuffle(const Distribution& source, const std::vector<Global>& origins, int width);

  /// Move a vector to the new places, and back. They allocate nothing.
  void forward(const double* source, double* moved) const;
  void backward(const double* moved, double* source) const;

  /// The same for set-up, with one T for each item.
  template <class T>
  std::vector<T> forwardEach(const std::vector<T>& source) const {
    const std::vector<T> arrived = plan_.fetchEach(source);
    std::vector<T> moved(arrived.size());
    for (std::size_t i = 0; i < arrived.size(); ++i) moved[place_[i]] = arrived[i];
    return moved;
  }
  template <class T>
  std::vector<T> backwardEach(const std::vector<T>& moved) const {
    std::vector<T> arrived(moved.size());
    for (std::size_t i = 0; i < moved.size(); ++i) arrived[i] = moved[place_[i]];
    const std::vector<T> returned = plan_.returnEach(arrived);
    std::vector<T> source(returned.size());
    for (std::size_t i = 0; i < returned.size(); ++i) source[plan_.offered()[i]] = returned[i];
    return source;
  }

  std::size_t bytes() const;

 private:
  Plan plan_;
  std::size_t width_ = 0;
  std::vector<std::int32_t> place_;  // of each item, in the order of arrival
  mutable std::vector<double> arrived_;
};

}  // namespace iSchur::Details
