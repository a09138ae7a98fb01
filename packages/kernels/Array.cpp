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

}  // namespace

void adviseHugePages([[maybe_unused]] void* data, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t page = 4096;
  constexpr std::size_t hugePage = std::size_t{2} << 20;
  if (bytes < hugePage) return;
  const std::size_t intoPage = reinterpret_cast<std::uintptr_t>(data) % page;
  madvise(static_cast<char*>(data) - intoPage, bytes + intoPage, MADV_HUGEPAGE);
#endif
}

int concurrency() { return insideTask ? 1 : static_cast<int>(Space().concurrency()); }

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
