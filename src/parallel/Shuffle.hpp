#pragma once

#include "parallel/Plan.hpp"

namespace iSchur::Details {

/// Deals distributed items anew: each goes to one place, on any rank.
class Shuffle {
 public:
  Shuffle() = default;

  /// Collective. Place i of this rank gets the item origins[i] of `source`, or zeros if that is negative. An
  /// item is `width` doubles.
  Shuffle(const Distribution& source, const std::vector<Global>& origins, int width);

  /// Move a vector to the new places, and back. They allocate nothing.
  void forward(In source, Out moved) const;
  void backward(In moved, Out source) const;

  /// The same for set-up, with one T for each item.
  template <class T>
  std::vector<T> forwardEach(const std::vector<T>& source, T spare = T()) const {
    const std::vector<T> arrived = plan_.fetchEach(source);
    std::vector<T> moved;
    moved.reserve(from().size());
    for (const auto item : from())
      moved.push_back(item < 0 ? spare : item < numOwn_ ? source[item] : arrived[item - numOwn_]);
    return moved;
  }
  template <class T>
  std::vector<T> backwardEach(const std::vector<T>& moved) const {
    std::vector<T> source(numOwn_), arrived(plan_.numWanted());
    for (std::size_t i = 0; i < from().size(); ++i)
      if (from()[i] >= 0) (from()[i] < numOwn_ ? source[from()[i]] : arrived[from()[i] - numOwn_]) = moved[i];
    const std::vector<T> returned = plan_.returnEach(arrived);
    for (std::size_t i = 0; i < returned.size(); ++i) source[plan_.offered()[i]] = returned[i];
    return source;
  }

  std::size_t bytes() const;

 private:
  const std::vector<std::int32_t>& from() const { return from_.items(); }

  Plan plan_;
  std::int32_t numOwn_ = 0;
  Kernels::Picks from_;  // for each place: a local item, beyond those one that arrives, or -1
  Kernels::Work arrived_;
};

}  // namespace iSchur::Details
