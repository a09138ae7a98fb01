#pragma once

#include <array>

#include "device/Catalogue.hpp"
#include "kernels/Buffer.hpp"

namespace iSchur::Kernels {

/// Sums and maxima on a device, in two launches. It keeps its memory from one to the next.
class Reduction {
 public:
  /// Room for the first launch, in which a thread takes about `share` items for `width` results.
  Portable::Partials prepare(Device& device, std::size_t items, std::size_t share, std::size_t width) {
    constexpr std::size_t fillsADevice = 1 << 17;
    const std::size_t threads = std::clamp<std::size_t>(items / share, 1, fillsADevice);
    if (partials_.size() < threads * width) partials_ = {&device, "", threads * width};
    if (results_.size() < width) results_ = {&device, "", width};
    return {items, threads, partials_.write()};
  }

  /// The second; see Portable::Fold. The results stay on the device.
  In fold(const Portable::Partials& partials, Index width, Index sums) const {
    launch(*results_.data().device(), Portable::Fold{partials, width, sums, results_.write()});
    return results_.data();
  }

  /// Both, for a body of Portable::Reduce.
  template <class Body>
  In run(Device& device, std::size_t items, const Body& body) {
    const Portable::Partials partials = prepare(device, items, 8, Body::width);
    launch(device, Portable::Reduce<Body>{partials, body});
    return fold(partials, Body::width, Body::sums);
  }

  /// The same, with the results on the host.
  template <class Body>
  std::array<double, Body::width> results(Device& device, std::size_t items, const Body& body) {
    std::array<double, Body::width> values{};
    copy(values.size(), run(device, items, body), Out(values.data()));
    return values;
  }

  std::size_t bytes() const { return bytesOf(partials_, results_); }

 private:
  Buffer<double> partials_, results_;
};

}  // namespace iSchur::Kernels
