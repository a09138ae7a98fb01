#pragma once

#include <vector>

namespace iSchur::Details {

/// Each value so many `times` in turn: from one for each cell, one for each of its rows.
template <class T>
std::vector<T> repeatEach(const std::vector<T>& values, std::size_t times) {
  std::vector<T> repeated;
  repeated.reserve(values.size() * times);
  for (const T& value : values) repeated.insert(repeated.end(), times, value);
  return repeated;
}

}  // namespace iSchur::Details
