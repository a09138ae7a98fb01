// Runs the catalogue through Kokkos: on CUDA, on HIP, or on a back end of the host.
#include "device/KokkosDevice.hpp"

#include <Kokkos_Core.hpp>

#if defined(ISCHUR_DEVICE_LIBRARY) || defined(KOKKOS_ENABLE_CUDA) || defined(KOKKOS_ENABLE_HIP)
#include "device/Catalogue.hpp"

namespace iSchur::Portable {
namespace {

using Space = Kokkos::DefaultExecutionSpace;
using Memory = Space::memory_space;
constexpr bool isHost = Kokkos::SpaceAccessibility<Space, Kokkos::HostSpace>::accessible;

using Ranges = Kokkos::RangePolicy<Space, Kokkos::IndexType<std::size_t>>;
using Teams = Kokkos::TeamPolicy<Space, Kokkos::LaunchBounds<teamSize>>;

struct Team {
  const Teams::member_type& member;

  KOKKOS_INLINE_FUNCTION Index rank() const { return member.league_rank(); }
  KOKKOS_INLINE_FUNCTION void barrier() const { member.team_barrier(); }

  template <class Body>
  KOKKOS_INLINE_FUNCTION void forEach(Index count, const Body& body) const {
    for (Index item = member.team_rank(); item < count; item += member.team_size()) body(item);
  }
};

template <class Kernel, int B>
struct ForItems {
  Kernel kernel;
  KOKKOS_INLINE_FUNCTION void operator()(std::size_t item) const { kernel.template run<B>(item); }
};

template <class Kernel, int B>
struct ForTeams {
  Kernel kernel;
  KOKKOS_INLINE_FUNCTION void operator()(const Teams::member_type& member) const {
    kernel.template run<B>(Team{member});
  }
};

template <int B, class Kernel>
void start(const Kernel& kernel) {
  if constexpr (isForTeams<Kernel>) {
    const int threads = isHost ? std::min<int>(Space().concurrency(), 4) : teamSize;
    Kokkos::parallel_for(Kernel::name, Teams(kernel.teams(), threads), ForTeams<Kernel, B>{kernel});
  } else {
    Kokkos::parallel_for(Kernel::name, Ranges(0, kernel.count()), ForItems<Kernel, B>{kernel});
  }
}

template <class To, class From>
void copyBytes(void* to, const void* from, std::size_t bytes) {
  using Source = Kokkos::View<const char*, From, Kokkos::MemoryUnmanaged>;
  using Target = Kokkos::View<char*, To, Kokkos::MemoryUnmanaged>;
  Kokkos::deep_copy(Space(), Target(static_cast<char*>(to), bytes),
                    Source(static_cast<const char*>(from), bytes));
}

class KokkosDevice final : public Device {
 public:
  std::string name() const override { return Space::name(); }
  bool isCuda() const override { return name() == "Cuda"; }
  bool sharesHostMemory() const override { return isHost; }

 private:
  void* doAllocate(std::size_t bytes) override {
    return Kokkos::kokkos_malloc<Memory>("iSchur::device", bytes);
  }
  void doFree(void* address) override {
    if (Kokkos::is_initialized()) Kokkos::kokkos_free<Memory>(address);
  }

  void doCopy(void* to, const void* from, std::size_t bytes, Way way) override {
    if (way == Way::Within) return copyBytes<Memory, Memory>(to, from, bytes);
    if (way == Way::Up) copyBytes<Memory, Kokkos::HostSpace>(to, from, bytes);
    if (way == Way::Down) copyBytes<Kokkos::HostSpace, Memory>(to, from, bytes);
    doFinish();
  }

  void doLaunch(int kernel, const void* arguments) override {
    Catalogue::visit(kernel, arguments, [](const auto& typed) {
      withBlockSize(typed, [&](auto size) { start<decltype(size)::value>(typed); });
    });
  }

  void doFinish() override { Space().fence(); }
};

}  // namespace

// It is never destroyed, since static objects may hold its memory.
Device* kokkosDevice() {
  static auto* const device = new KokkosDevice();
  return device;
}

}  // namespace iSchur::Portable
#else
iSchur::Portable::Device* iSchur::Portable::kokkosDevice() { return nullptr; }
#endif
