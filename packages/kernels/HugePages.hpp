// Filling fresh memory takes up to forty times as long on small pages. This header needs no library.
#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>

namespace iSchur::Kernels {

constexpr std::size_t hugePage = std::size_t{2} << 20;

/// Asks for huge pages wherever a whole one fits into the range.
inline void adviseHugePages([[maybe_unused]] void* data, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  if (bytes < hugePage) return;
  const std::size_t intoPage = reinterpret_cast<std::uintptr_t>(data) % sysconf(_SC_PAGESIZE);
  madvise(static_cast<char*>(data) - intoPage, bytes + intoPage, MADV_HUGEPAGE);
#endif
}

/// reserve() for a std::vector, on huge pages.
template <class Vector>
void reserveLarge(Vector& items, std::size_t count) {
  items.reserve(count);
  adviseHugePages(items.data(), count * sizeof(typename Vector::value_type));
}

}  // namespace iSchur::Kernels
