#pragma once

#include <optional>

#include "matrix/DistributedMatrix.hpp"
#include "parallel/Shuffle.hpp"

namespace iSchur::Details {

/// Does on a device what some code of the host does to copy a matrix's values. It learns the way of each
/// value by running that code once on values that are their own numbers.
class ValueCopy {
 public:
  /// Collective. copy() sets the values of `target` on the host, each to 0, to 1, or to one that `source` has
  /// on any rank, and always in the same way. With no `device` it is simply called.
  template <class Target>
  void run(Device* device, const DistributedMatrix& source, Target& target,
           const std::function<void()>& copy) {
    if (device == nullptr) return copy();
    if (source.comm().any(layout_ != source.pattern().layout)) learn(*device, source, target.pattern(), copy);
    const Out values = target.overwrite(*device).values.data();
    shuffle_.forward(source.on(device).values.data(), values);
    placesOfOnes_.scatter(ones_.data(), values);
  }

  std::size_t bytes() const { return shuffle_.bytes() + placesOfOnes_.bytes() + ones_.bytes(); }

 private:
  void learn(Device& device, const DistributedMatrix& source, const Kernels::BlockMatrix& target,
             const std::function<void()>& copy);

  std::optional<Kernels::Layout> layout_;  // of the source that it has learnt from
  Shuffle shuffle_;
  Kernels::Picks placesOfOnes_;
  Kernels::Buffer<double> ones_;
};

}  // namespace iSchur::Details
