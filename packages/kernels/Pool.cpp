#include "kernels/Pool.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <cstdint>
#include <iterator>
#include <new>
#include <utility>

namespace iSchur::Kernels {
namespace {

constexpr std::size_t cacheLine = 64;

/// Arrays of one size that a loop walks side by side must not all start in the same cache set.
constexpr std::size_t stagger = 17 * cacheLine;

constexpr std::size_t smallestRegion = 16 * hugePage;

#ifdef __SANITIZE_ADDRESS__
constexpr std::size_t smallestPooled = SIZE_MAX;  // the sanitizer knows the bounds of the heap's blocks alone
#else
constexpr std::size_t smallestPooled = 8 << 10;
#endif

constexpr std::size_t roundDown(std::size_t bytes, std::size_t unit) { return bytes / unit * unit; }
constexpr std::size_t roundUp(std::size_t bytes, std::size_t unit) {
  return roundDown(bytes + unit - 1, unit);
}

/// Address space that starts on a huge page.
char* mapRegion(std::size_t size) {
  void* room = mmap(nullptr, size + hugePage, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (room == MAP_FAILED) throw std::bad_alloc();
  const std::size_t skipped = -reinterpret_cast<std::uintptr_t>(room) % hugePage;
  char* region = static_cast<char*>(room) + skipped;
  if (skipped > 0) munmap(room, skipped);
  munmap(region + size, hugePage - skipped);
  adviseHugePages(region, size);
  return region;
}

}  // namespace

std::size_t Pool::Region::place(std::size_t bytes) {
  if (used + bytes > size) return size;
  std::size_t start = 0;
  auto next = blocks.begin();
  for (; next != blocks.end() && next->first - start < bytes; ++next) start = next->second;
  if (start + bytes > size) return size;
  blocks.emplace_hint(next, start, start + bytes);
  used += bytes;
  return start;
}

void* Pool::take(std::size_t bytes) {
  if (bytes > PTRDIFF_MAX) throw std::bad_alloc();
  bytes = roundUp(bytes, cacheLine) + stagger;
  const std::lock_guard<std::mutex> lock(mutex_);
  for (auto& [base, region] : regions_)
    if (const std::size_t start = region.place(bytes); start < region.size)
      return occupy(base, region, start, bytes);

  Region region{std::max(smallestRegion, roundUp(bytes, hugePage)), 0, {}, {}};
  region.place(bytes);
  const std::size_t size = region.size;
  char* base = mapRegion(size);
  try {
    region.isIdle.resize(size / hugePage);
    return occupy(base, regions_.emplace(base, std::move(region)).first->second, 0, bytes);
  } catch (const std::bad_alloc&) {
    munmap(base, size);
    throw;
  }
}

void* Pool::occupy(char* base, Region& region, std::size_t start, std::size_t bytes) {
  std::size_t fresh = 0;
  for (std::size_t page = start / hugePage; page * hugePage < start + bytes; ++page) {
    if (std::exchange(region.isIdle[page], 0) != 0) {
      --idlePages_;
    } else if (page * hugePage >= start) {
      ++fresh;
    }
  }
  release(fresh);
  return base + start;
}

// From the far end, which the first gap that fits reaches last.
void Pool::release(std::size_t pages) noexcept {
  for (auto home = regions_.end(); pages > 0 && idlePages_ > 0 && home != regions_.begin();) {
    auto& [base, region] = *--home;
    for (std::size_t page = region.isIdle.size(); pages > 0 && page-- > 0;) {
      if (std::exchange(region.isIdle[page], 0) == 0) continue;
      madvise(base + page * hugePage, hugePage, MADV_DONTNEED);
      --pages, --idlePages_;
    }
    if (!region.blocks.empty() || std::count(region.isIdle.begin(), region.isIdle.end(), 1) > 0) continue;
    munmap(base, region.size);
    home = regions_.erase(home);
  }
}

Pool::Hold::Hold(Pool& pool) : pool_(pool) {
  const std::lock_guard<std::mutex> lock(pool_.mutex_);
  ++pool_.holds_;
}

Pool::Hold::~Hold() {
  const std::lock_guard<std::mutex> lock(pool_.mutex_);
  if (--pool_.holds_ == 0) pool_.release(SIZE_MAX);
}

void Pool::giveBack(void* block) noexcept {
  const std::lock_guard<std::mutex> lock(mutex_);
  auto& [base, region] = *std::prev(regions_.upper_bound(static_cast<char*>(block)));
  const auto found = region.blocks.find(static_cast<char*>(block) - base);
  const auto [start, end] = *found;
  const auto next = region.blocks.erase(found);
  region.used -= end - start;
  const std::size_t gapStart = next == region.blocks.begin() ? 0 : std::prev(next)->second;
  const std::size_t gapEnd = next == region.blocks.end() ? region.size : next->first;
  const std::size_t first = std::max(roundUp(gapStart, hugePage), roundDown(start, hugePage));
  const std::size_t last = std::min(roundDown(gapEnd, hugePage), roundUp(end, hugePage));
  for (std::size_t page = first / hugePage; page < last / hugePage; ++page, ++idlePages_)
    region.isIdle[page] = 1;
  if (holds_ == 0) release(SIZE_MAX);
}

Pool::Usage Pool::usage() const {
  const std::lock_guard<std::mutex> lock(mutex_);
  Usage usage;
  for (const auto& [base, region] : regions_) {
    usage.inBlocks += region.used;
    std::size_t counted = 0;
    for (const auto& [start, end] : region.blocks) {
      usage.inPages += roundUp(end, hugePage) - std::max(counted, roundDown(start, hugePage));
      counted = roundUp(end, hugePage);
    }
  }
  return usage;
}

// Never destroyed, since a user's static object may hold a preconditioner.
Pool& pool() {
  static Pool* const shared = new Pool;
  return *shared;
}

void* allocateBytes(std::size_t bytes) {
  return bytes < smallestPooled ? operator new (bytes, std::align_val_t{cacheLine}) : pool().take(bytes);
}

void freeBytes(void* data, std::size_t bytes) noexcept {
  bytes < smallestPooled ? operator delete (data, std::align_val_t{cacheLine}) : pool().giveBack(data);
}

}  // namespace iSchur::Kernels
