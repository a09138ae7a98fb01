// Where arrays get their memory. On small pages, faults would be most of a first compute().
#pragma once

#include <cstddef>
#include <map>
#include <mutex>
#include <vector>

#include "kernels/HugePages.hpp"

namespace iSchur::Kernels {

/// Packs blocks of any size onto huge pages, each into the first gap that fits. A page goes back to the
/// system as soon as no block lies on it, unless the pool is held. Any thread may call.
class Pool {
 public:
  /// Aligned to a cache line; the contents are not set. Throws std::bad_alloc.
  void* take(std::size_t bytes);
  void giveBack(void* block) noexcept;

  /// While one lives, a page without a block is kept for the next block, or until that needs another page. So
  /// work space is not cleared by the system over and over, and the peak does not grow.
  class Hold {
   public:
    explicit Hold(Pool& pool);
    Hold(const Hold&) = delete;
    Hold& operator=(const Hold&) = delete;
    ~Hold();

   private:
    Pool& pool_;
  };

  struct Usage {
    std::size_t inBlocks = 0, inPages = 0;  ///< bytes; the pages are those that a block lies on
  };
  Usage usage() const;

 private:
  struct Region {
    std::size_t size = 0, used = 0;
    std::map<std::size_t, std::size_t> blocks;  // from where each starts to where it ends
    std::vector<char> isIdle;                   // for each page: it is kept, and has no block

    /// Where the new block starts, or `size` if there is no room.
    std::size_t place(std::size_t bytes);
  };

  void* occupy(char* base, Region& region, std::size_t start, std::size_t bytes);
  void release(std::size_t pages) noexcept;

  int holds_ = 0;
  std::size_t idlePages_ = 0;
  mutable std::mutex mutex_;
  std::map<char*, Region> regions_;
};

/// The pool of this process.
Pool& pool();

/// From that pool, or if it is small from the heap. It goes back with the same size.
void* allocateBytes(std::size_t bytes);
void freeBytes(void* data, std::size_t bytes) noexcept;

template <class T>
struct PoolAllocator {
  using value_type = T;

  PoolAllocator() = default;
  template <class U>
  explicit PoolAllocator(const PoolAllocator<U>& /*other*/) {}

  T* allocate(std::size_t size) { return static_cast<T*>(allocateBytes(size * sizeof(T))); }
  void deallocate(T* data, std::size_t size) { freeBytes(data, size * sizeof(T)); }
  bool operator==(const PoolAllocator& /*other*/) const { return true; }
  bool operator!=(const PoolAllocator& /*other*/) const { return false; }
};

/// For large work space, which may grow.
template <class T>
using LargeVector = std::vector<T, PoolAllocator<T>>;

}  // namespace iSchur::Kernels
