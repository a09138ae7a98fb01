// What a kernel is: its arguments, as a plain structure with a `name`.
//
// A range kernel has count() and run<B>(item). A team kernel has teams() and run<B>(team), where
// team.rank() numbers the team, team.forEach(count, body) shares items out among its threads, and
// team.barrier() waits for them all. What lies outside forEach() is done by every thread, so it may only
// read. B is the kernel's blockSize(), if it has one and that is small; else 0.
#pragma once

#include "device/View.hpp"

namespace iSchur::Portable {

constexpr int teamSize = 128;

template <class Kernel, class = void>
constexpr bool isForTeams = false;
template <class Kernel>
inline constexpr bool isForTeams<Kernel, std::void_t<decltype(&Kernel::teams)>> = true;

template <class Kernel, class = void>
constexpr bool hasBlocks = false;
template <class Kernel>
inline constexpr bool hasBlocks<Kernel, std::void_t<decltype(&Kernel::blockSize)>> = true;

/// Blocks up to this size have kernels of their own, which hold them in registers.
constexpr int largestFixedBlock = 4;

/// Calls run(B as a constant).
template <int B = largestFixedBlock, class Kernel, class Run>
void withBlockSize(const Kernel& kernel, const Run& run) {
  if constexpr (hasBlocks<Kernel> && B > 0) {
    kernel.blockSize() == B ? run(std::integral_constant<int, B>()) : withBlockSize<B - 1>(kernel, run);
  } else {
    run(std::integral_constant<int, 0>());
  }
}

}  // namespace iSchur::Portable
