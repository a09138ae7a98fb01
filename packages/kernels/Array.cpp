#include "kernels/Array.hpp"

#include <atomic>
#include <exception>
#include <string>

namespace iSchur::Kernels {
namespace {

thread_local bool insideTask = false;

}  // namespace

std::shared_ptr<void> allocateShared(const char* label, std::size_t bytes) {
  namespace Tools = Kokkos::Tools;
  if (bytes == 0) return nullptr;
  const auto space = Tools::make_space_handle(Kokkos::HostSpace::name());
  const bool watched = Tools::profileLibraryLoaded();
  std::shared_ptr<void> owner(allocateBytes(bytes), [=](void* data) {
    if (watched) Tools::deallocateData(space, label, data, bytes);
    freeBytes(data, bytes);
  });
  if (watched) Tools::allocateData(space, label, owner.get(), bytes);
  return owner;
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
