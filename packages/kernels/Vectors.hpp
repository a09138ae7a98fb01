// Loops over vectors. All vectors of one call lie in one space.
#pragma once

#include "kernels/Buffer.hpp"

namespace iSchur::Kernels {

/// y = alpha x + beta y. With beta = 0 it does not read y.
void update(std::size_t size, double alpha, In x, double beta, Out y);

/// y = scales x, and y = x / scales, entry by entry. `y` may be `x`.
void scale(std::size_t size, In scales, In x, Out y);
void unscale(std::size_t size, In scales, In x, Out y);

void fill(std::size_t size, double value, Out y);

/// Some items of a vector, of `width` values each, which may repeat. Those from `own` on lie in a second
/// vector, `more`. A negative one is none.
class Picks {
 public:
  Picks() = default;
  Picks(std::vector<Index> items, std::size_t width, Index own = INT32_MAX)
      : items_(std::move(items)), width_(width), own_(own) {}

  const std::vector<Index>& items() const { return items_; }
  std::size_t numValues() const { return items_.size() * width_; }

  /// packed[i] = x[items[i]], or zeros for none.
  void gather(In x, Out packed, In more = {}) const;

  /// x[items[i]] = packed[i], for items that do not repeat; and x[items[i]] += factor packed[i], in their
  /// order.
  void scatter(In packed, Out x, Out more = {}) const { collect(1, packed, x, more, false); }
  void add(double factor, In packed, Out x, Out more = {}) const { collect(factor, packed, x, more, true); }

  std::size_t bytes() const { return bytesOf(items_, placed_, targets_, offsets_, sources_); }

 private:
  void collect(double factor, In packed, Out x, Out more, bool keeps) const;

  std::vector<Index> items_;
  std::size_t width_ = 0;
  Index own_ = 0;
  mutable Buffer<Index> placed_, targets_, offsets_, sources_;  // on a device, from their first use
};

}  // namespace iSchur::Kernels
