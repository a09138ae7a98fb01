#include "kernels/Array.hpp"

#include <atomic>
#include <exception>
#include <string>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace iSchur::Kernels {
namespace {

thread_local bool insideTask = false;

/// Whole huge pages, but for a last one that would be mostly empty.
std::size_t advisedBytes(std::size_t bytes) { return (bytes + hugePage / 2) / hugePage * hugePage; }

// Arrays that a loop walks side by side must not all start in the same cache set.
constexpr std::size_t cacheLine = 64, stagger = 17 * cacheLine, staggers = 16;

}  // namespace

void adviseHugePages([[maybe_unused]] void* data, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t page = 4096;
  if (bytes < hugePage) return;
  const std::size_t intoPage = reinterpret_cast<std::uintptr_t>(data) % page;
  madvise(static_cast<char*>(data) - intoPage, bytes + intoPage, MADV_HUGEPAGE);
#endif
}

std::size_t roomOnHugePages(std::size_t bytes) {
  return hugePage + std::max(bytes + stagger * staggers, advisedBytes(bytes));
}

std::size_t placeOnHugePages(void* room, std::size_t bytes) {
  static std::atomic<std::size_t> count{0};
  const std::size_t skipped = -reinterpret_cast<std::uintptr_t>(room) % hugePage;
  adviseHugePages(static_cast<char*>(room) + skipped, advisedBytes(bytes));
  return skipped + count++ % staggers * stagger;
}

void* allocateBytes(std::size_t bytes) {
  const std::size_t alignment = wantsHugePages(bytes) ? hugePage : cacheLine;
  void* data = std::aligned_alloc(alignment, (bytes + alignment) / alignment * alignment);
  if (data == nullptr) throw std::bad_alloc();
  adviseHugePages(data, advisedBytes(bytes));
  return data;
}

int concurrency() {
  static const int threads = static_cast<int>(Space().concurrency());  // from Kokkos 4 on, Space() allocates
  return insideTask ? 1 : threads;
}

void runTasks(const char* label, Index count, void (*run)(const void*, Index), const void* context) {
  if (count <= 1 || concurrency() == 1) {
    for (Index i = 0; i < count; ++i) run(context, i);
    return;
  }
  // Kokkos takes the label as a string; one that is kept needs no allocation.
  thread_local std::string name;
  name = label;
  std::exception_ptr failure;
  std::atomic_flag failed = ATOMIC_FLAG_INIT;
  using Policy = Kokkos::RangePolicy<Space, Kokkos::Schedule<Kokkos::Static>, Kokkos::IndexType<Index>>;
  Kokkos::parallel_for(name, Policy(0, count), [&](Index i) {
    insideTask = true;
    try {
      run(context, i);
    } catch (...) {
      if (!failed.test_and_set()) failure = std::current_exception();
    }
    insideTask = false;
  });
  if (failure) std::rethrow_exception(failure);
}

}  // namespace iSchur::Kernels
