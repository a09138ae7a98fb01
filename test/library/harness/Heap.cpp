#include "library/harness/Heap.hpp"

#include <malloc.h>

#include <atomic>
#include <cstdlib>
#include <new>

#include "kernels/Pool.hpp"

#ifdef __SANITIZE_ADDRESS__
extern "C" std::size_t __sanitizer_get_current_allocated_bytes();
#endif

namespace {

std::atomic<long long> made{0}, deleted{0};

}  // namespace

void* operator new(std::size_t size, const std::nothrow_t& /*tag*/) noexcept {
  void* memory = std::malloc(size > 0 ? size : 1);
  if (memory != nullptr) ++made;
  return memory;
}

void* operator new(std::size_t size) {
  if (void* memory = operator new(size, std::nothrow)) return memory;
  throw std::bad_alloc();
}

void operator delete(void* memory) noexcept {
  if (memory != nullptr) ++deleted;
  std::free(memory);
}

void operator delete(void* memory, std::size_t /*size*/) noexcept { operator delete(memory); }

namespace iSchur::Test {

long long allocations() { return made; }
long long liveAllocations() { return made - deleted; }

long long heapBytes() {
#ifdef __SANITIZE_ADDRESS__
  return static_cast<long long>(__sanitizer_get_current_allocated_bytes());
#else
  const auto heap = mallinfo2();
  const std::size_t bytes = heap.uordblks + heap.hblkhd + Kernels::pool().usage().inBlocks;
  return static_cast<long long>(bytes);
#endif
}

}  // namespace iSchur::Test
