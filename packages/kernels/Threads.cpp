#include "kernels/Threads.hpp"

#include <pthread.h>

#include <Kokkos_Core.hpp>
#include <atomic>
#include <cstdlib>
#include <exception>
#include <string>
#ifdef _OPENMP
#include <omp.h>
#endif

namespace iSchur::Kernels {
namespace {

using Space = Kokkos::DefaultHostExecutionSpace;

#ifdef KOKKOS_ENABLE_SERIAL
constexpr bool isKokkosThreaded = !std::is_same_v<Space, Kokkos::Serial>;
#else
constexpr bool isKokkosThreaded = true;
#endif

thread_local bool insideTask = false;

std::atomic<bool> isForked{false};
[[maybe_unused]] const int watchesForks = pthread_atfork(nullptr, nullptr, [] { isForked = true; });

std::atomic<int>& threads() {
  static std::atomic<int> count(isKokkosThreaded ? static_cast<int>(Space().concurrency())
                                : std::getenv("OMP_NUM_THREADS") != nullptr ? threadsOfOpenMp()
                                                                            : 1);
  return count;
}

template <class Body>
void parallelFor(const char* label, Index count, const Body& body) {
  if constexpr (isKokkosThreaded) {
    // Kokkos takes the label as a string; one that is kept needs no allocation.
    thread_local std::string name;
    name = label;
    using Policy = Kokkos::RangePolicy<Space, Kokkos::Schedule<Kokkos::Static>, Kokkos::IndexType<Index>>;
    Kokkos::parallel_for(name, Policy(0, count), body);
  } else {
#ifdef _OPENMP
    // A team of another size would make OpenMP end threads and start them again.
#pragma omp parallel for schedule(static) num_threads(threads().load())
#endif
    for (Index i = 0; i < count; ++i) body(i);
  }
}

}  // namespace

int concurrency() { return insideTask || isForked ? 1 : threads().load(); }

int threadsOfOpenMp() {
#ifdef _OPENMP
  return omp_get_max_threads();
#else
  return 1;
#endif
}

void useThreads(int count) {
  if (!isKokkosThreaded) threads() = count;
}

void runTasks(const char* label, Index count, void (*run)(const void*, Index), const void* context) {
  if (count <= 1 || concurrency() == 1) {
    for (Index i = 0; i < count; ++i) run(context, i);
    return;
  }
  std::exception_ptr failure;
  std::atomic_flag failed = ATOMIC_FLAG_INIT;
  parallelFor(label, count, [&](Index i) {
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
