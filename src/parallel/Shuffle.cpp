#include "parallel/Shuffle.hpp"

#include <algorithm>

namespace iSchur::Details {

Shuffle::Shuffle(const Distribution& source, const std::vector<Global>& origins, int width)
    : numOwn_(source.localSize()) {
  std::vector<Global> remote;
  for (const Global origin : origins)
    if (origin >= 0 && !source.owns(origin)) remote.push_back(origin);
  std::sort(remote.begin(), remote.end());
  plan_ = Plan(source, remote, width);
  arrived_ = {"iSchur::shuffle::arrived", remote.size() * width, nullptr};
  std::vector<std::int32_t> from;
  from.reserve(origins.size());
  for (const Global origin : origins)
    from.push_back(static_cast<std::int32_t>(
        origin < 0 ? -1
        : source.owns(origin)
            ? origin - source.first()
            : numOwn_ + (std::lower_bound(remote.begin(), remote.end(), origin) - remote.begin())));
  from_ = {std::move(from), static_cast<std::size_t>(width), numOwn_};
}

void Shuffle::forward(In source, Out moved) const {
  plan_.fetch(source, arrived_.beside(source));
  from_.gather(source, moved, arrived_.beside(source));
}

void Shuffle::backward(In moved, Out source) const {
  from_.scatter(moved, source, arrived_.beside(moved));
  plan_.replace(arrived_.beside(moved), source);
}

std::size_t Shuffle::bytes() const { return plan_.bytes() + from_.bytes() + arrived_.bytes(); }

}  // namespace iSchur::Details
