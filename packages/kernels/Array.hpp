// Storage and parallel loops shared by all kernels.
#pragma once

#include <Kokkos_Core.hpp>
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <vector>

namespace iSchur::Kernels {

/// Numbers the cells and the blocks of one rank. Positions of single values are std::size_t.
using Index = std::int32_t;

using Space = Kokkos::DefaultHostExecutionSpace;

template <class T>
using Array = Kokkos::View<T*, Kokkos::HostSpace>;

/// Filling fresh memory takes up to ten times as long on small pages, so large arrays start on a huge one.
constexpr std::size_t hugePage = std::size_t{2} << 20;
constexpr bool wantsHugePages(std::size_t bytes) { return bytes >= hugePage / 2; }

/// Asks for huge pages wherever a whole one fits into the range.
void adviseHugePages(void* data, std::size_t bytes);

/// The address space to reserve for `bytes` on huge pages; and within it, which it advises, where they start.
std::size_t roomOnHugePages(std::size_t bytes);
std::size_t placeOnHugePages(void* room, std::size_t bytes);

/// An array whose contents are not set.
template <class T>
Array<T> allocate(const char* label, std::size_t size) {
  const auto unset = Kokkos::view_alloc(Kokkos::WithoutInitializing, std::string(label));
  if (!wantsHugePages(size * sizeof(T))) return Array<T>(unset, size);
  const Array<T> room(unset, roomOnHugePages(size * sizeof(T)) / sizeof(T));
  const std::size_t first = placeOnHugePages(room.data(), size * sizeof(T)) / sizeof(T);
  return Array<T>(room, std::make_pair(first, first + size));
}

/// The same for memory that is no View, and goes back by std::free. Throws std::bad_alloc.
void* allocateBytes(std::size_t bytes);

template <class T>
Array<T> filled(const char* label, std::size_t size, T value) {
  auto array = allocate<T>(label, size);
  std::fill_n(array.data(), size, value);
  return array;
}

template <class T>
struct HugePageAllocator {
  using value_type = T;

  HugePageAllocator() = default;
  template <class U>
  explicit HugePageAllocator(const HugePageAllocator<U>& /*other*/) {}

  T* allocate(std::size_t size) { return static_cast<T*>(allocateBytes(size * sizeof(T))); }
  void deallocate(T* data, std::size_t /*size*/) { std::free(data); }
  bool operator==(const HugePageAllocator& /*other*/) const { return true; }
  bool operator!=(const HugePageAllocator& /*other*/) const { return false; }
};

/// For large work space of the set-up, which may grow, also inside a parallel loop.
template <class T>
using LargeVector = std::vector<T, HugePageAllocator<T>>;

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

/// The number of threads that a parallel loop may use.
int concurrency();

/// Kokkos::parallel_for behind one signature. Called from inside a task, it runs on the calling thread.
void runTasks(const char* label, Index count, void (*run)(const void*, Index), const void* context);

/// Runs task(0) ... task(count - 1) in parallel, and allocates nothing. The first exception is rethrown.
template <class Task>
void forEachTask(const char* label, Index count, const Task& task) {
  runTasks(
      label, count, [](const void* context, Index i) { (*static_cast<const Task*>(context))(i); }, &task);
}

/// Runs body(begin, end) on one slice of [0, size) per thread.
template <class Body>
void forEachSlice(const char* label, std::size_t size, const Body& body) {
  constexpr std::size_t worthAThread = 2048;
  const auto slices = std::clamp<std::size_t>(size / worthAThread, 1, concurrency());
  forEachTask(label, static_cast<Index>(slices),
              [&](std::size_t i) { body(size * i / slices, size * (i + 1) / slices); });
}

}  // namespace iSchur::Kernels
