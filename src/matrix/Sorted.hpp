// Sets as ascending vectors.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace iSchur::Details {

template <class T>
void sortUnique(std::vector<T>& items) {
  std::sort(items.begin(), items.end());
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

/// The position of `item`, or the size of the set if it is not there.
template <class T>
std::int32_t positionIn(const std::vector<T>& set, const T& item) {
  const auto found = std::lower_bound(set.begin(), set.end(), item);
  return static_cast<std::int32_t>((found != set.end() && *found == item ? found : set.end()) - set.begin());
}

}  // namespace iSchur::Details
