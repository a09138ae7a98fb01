// Storage shared by all kernels.
#pragma once

#include <Kokkos_Core.hpp>
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "kernels/Pool.hpp"
#include "kernels/Threads.hpp"

namespace iSchur::Kernels {

/// A View whose copies share memory from the pool, or that looks at the memory of others.
template <class T>
class Array : public Kokkos::View<T*, Kokkos::HostSpace, Kokkos::MemoryUnmanaged> {
 public:
  Array() = default;
  Array(T* data, std::size_t size, std::shared_ptr<void> owner = nullptr)
      : Kokkos::View<T*, Kokkos::HostSpace, Kokkos::MemoryUnmanaged>(data, size), owner_(std::move(owner)) {}

 private:
  std::shared_ptr<void> owner_;
};

/// allocateBytes(), which Kokkos's tools see under `label`, a literal.
std::shared_ptr<void> allocateShared(const char* label, std::size_t bytes);

/// An array whose contents are not set.
template <class T>
Array<T> allocate(const char* label, std::size_t size) {
  const std::shared_ptr<void> owner = allocateShared(label, size * sizeof(T));
  return {static_cast<T*>(owner.get()), size, owner};
}

template <class T>
Array<T> filled(const char* label, std::size_t size, T value) {
  auto array = allocate<T>(label, size);
  std::fill_n(array.data(), size, value);
  return array;
}

template <class T, class Allocator>
Array<T> toArray(const char* label, const std::vector<T, Allocator>& values) {
  auto array = allocate<T>(label, values.size());
  std::copy(values.begin(), values.end(), array.data());
  return array;
}

template <class T>
std::size_t bytesOf(const Array<T>& array) {
  return array.size() * sizeof(T);
}

template <class T, class Allocator>
std::size_t bytesOf(const std::vector<T, Allocator>& values) {
  return values.size() * sizeof(T);
}

template <class... Arrays, class = std::enable_if_t<(sizeof...(Arrays) > 1)>>
std::size_t bytesOf(const Arrays&... arrays) {
  return (bytesOf(arrays) + ...);
}

}  // namespace iSchur::Kernels
