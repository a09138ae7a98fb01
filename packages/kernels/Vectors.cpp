#include "kernels/Vectors.hpp"

#include <numeric>

#include "device/Catalogue.hpp"
#include "kernels/Lanes.hpp"

namespace iSchur::Kernels {
namespace {

using Portable::Update;

void updateOnHost(std::size_t size, double alpha, const double* x, double beta, double* y) {
  forEachSlice("iSchur::vector::update", size, [=](std::size_t begin, std::size_t end) {
    if (beta == 0) {
      for (std::size_t i = begin; i < end; ++i) y[i] = alpha * x[i];
    } else {
      for (std::size_t i = begin; i < end; ++i) y[i] = alpha * x[i] + beta * y[i];
    }
  });
}

void scaleOnHost(std::size_t size, const double* scales, const double* x, double* y) {
  forEachSlice("iSchur::vector::scale", size, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) y[i] = scales[i] * x[i];
  });
}

void unscaleOnHost(std::size_t size, const double* scales, const double* x, double* y) {
  forEachSlice("iSchur::vector::unscale", size, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) y[i] = x[i] / scales[i];
  });
}

/// Calls step(position among the packed values, item, place in the item); on threads, if the steps
/// `areApart`.
template <class Step>
void forEachValue(const std::vector<Index>& items, std::size_t width, bool areApart, const Step& step) {
  const auto slice = [&](std::size_t begin, std::size_t end) {
    const auto run = [&](std::size_t count) {
      for (std::size_t i = begin, at = begin * count; i < end; ++i)
        for (std::size_t k = 0; k < count; ++k) step(at++, items[i], k);
    };
    width == 1 ? run(1) : run(width);
  };
  areApart ? forEachSlice("iSchur::vector::pick", items.size(), slice) : slice(0, items.size());
}

}  // namespace

void update(std::size_t size, double alpha, In x, double beta, Out y) {
  if (y.device() == nullptr) return updateOnHost(size, alpha, x, beta, y);
  launch(*y.device(), Update{size, alpha, x.read(), beta, y.write()});
}

void scale(std::size_t size, In scales, In x, Out y) {
  if (y.device() == nullptr) return scaleOnHost(size, scales, x, y);
  launch(*y.device(), Update{size, 1, x.read(), 0, y.write(), scales.read()});
}

void unscale(std::size_t size, In scales, In x, Out y) {
  if (y.device() == nullptr) return unscaleOnHost(size, scales, x, y);
  launch(*y.device(), Update{size, 1, x.read(), 0, y.write(), scales.read(), true});
}

void fill(std::size_t size, double value, Out y) {
  if (y.device() != nullptr) return launch(*y.device(), Update{size, value, {}, 0, y.write()});
  forEachSlice("iSchur::vector::fill", size, [=, to = y.host()](std::size_t begin, std::size_t end) {
    std::fill(to + begin, to + end, value);
  });
}

void Picks::gather(In x, Out packed, In more) const {
  if (Device* device = packed.device()) {
    if (placed_.data().device() != device) placed_ = Buffer<Index>::of(device, items_);
    return launch(*device,
                  Portable::Gather{
                      placed_.read(), items_.size(), width_, {x.read(), more.read(), own_}, packed.write()});
  }
  forEachValue(
      items_, width_, true,
      [own = own_, width = width_, from = x.host(), beyond = more.host(), to = packed.host()](
          std::size_t at, Index item, std::size_t k) {
        to[at] = item < 0 ? 0 : item < own ? from[item * width + k] : beyond[(item - own) * width + k];
      });
}

void Picks::collect(double factor, In packed, Out x, Out more, bool keeps) const {
  if (items_.empty()) return;
  Device* const device = packed.device();
  if (device == nullptr) {
    return forEachValue(items_, width_, !keeps,
                        [=, own = own_, width = width_, from = packed.host(), to = x.host(),
                         beyond = more.host()](std::size_t at, Index item, std::size_t k) {
                          if (item < 0) return;
                          double& target =
                              item < own ? to[item * width + k] : beyond[(item - own) * width + k];
                          target = keeps ? target + factor * from[at] : from[at];
                        });
  }
  if (sources_.data().device() != device) {
    std::vector<Index> sources = itemsWhere("iSchur::picks", static_cast<Index>(items_.size()),
                                            [&](Index i) { return items_[i] >= 0; });
    std::stable_sort(sources.begin(), sources.end(), [&](Index a, Index b) { return items_[a] < items_[b]; });
    std::vector<Index> targets, offsets{0};
    for (const Index source : sources) {
      if (targets.empty() || targets.back() != items_[source]) {
        targets.push_back(items_[source]);
        offsets.push_back(offsets.back());
      }
      ++offsets.back();
    }
    targets_ = Buffer<Index>::of(device, targets);
    offsets_ = Buffer<Index>::of(device, offsets);
    sources_ = Buffer<Index>::of(device, sources);
  }
  launch(*device, Portable::Collect{targets_.read(),
                                    offsets_.read(),
                                    sources_.read(),
                                    targets_.size(),
                                    width_,
                                    factor,
                                    packed.read(),
                                    keeps,
                                    {x.write(), more.write(), own_}});
}

}  // namespace iSchur::Kernels
