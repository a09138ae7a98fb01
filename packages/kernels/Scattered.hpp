#pragma once

#include <numeric>

#include "kernels/Array.hpp"

namespace iSchur::Kernels {

/// Cells in a rank's sample for an average. A share then comes to within about 0.03.
constexpr Index sample = 300;

/// A look that comes with every compute() takes so many, since a small system's whole solve is quick.
constexpr Index glance = 64;

/// The first `most` of `count` items, in an order that visits each once. The stride is the golden section of
/// the count, which spreads any first part evenly over the whole, and keeps in step with no grid.
class Scattered {
 public:
  explicit Scattered(Index count, Index most = INT32_MAX)
      : count_(count), left_(std::min(count, most)), stride_(static_cast<Index>(0.6180339887 * count)) {
    while (std::gcd(stride_, count) > 1) ++stride_;
  }

  Index size() const { return left_; }

  // It is its own iterator.
  Scattered begin() const { return *this; }
  std::nullptr_t end() const { return nullptr; }
  bool operator!=(std::nullptr_t) const { return left_ > 0; }
  Index operator*() const { return item_; }
  void operator++() {
    item_ += item_ < count_ - stride_ ? stride_ : stride_ - count_;
    --left_;
  }

 private:
  Index count_, left_, stride_, item_ = 0;
};

}  // namespace iSchur::Kernels
