#include "device/Emulator.hpp"

#include <algorithm>
#include <cstring>
#include <stdexcept>

#include "device/Catalogue.hpp"

namespace iSchur::Portable {
namespace {

using Emulation::Access;

/// An address holds the tag, the number of an allocation, and so many bits of a place in it.
constexpr int placeBits = 35;
constexpr std::size_t wordBytes = 4;

/// A launch has fewer actors than this, so they are numbered anew before they could overflow.
constexpr std::uint32_t mostActors = 1U << 31;

}  // namespace

void* Emulation::translate(const void* address, std::size_t bytes, Access access) {
  return Emulator::instance().translate(address, bytes, access);
}

// It is never destroyed, since static objects may hold its memory.
Emulator& Emulator::instance() {
  static auto* const emulator = new Emulator();
  return *emulator;
}

Emulator::Launch::Launch(Emulator& owner, const char* name) {
  if (owner.actor_ > mostActors) {
    for (Allocation& allocation : owner.allocations_)
      std::fill(allocation.words.begin(), allocation.words.end(), Allocation::Word());
    owner.actor_ = 0;
  }
  owner.running_ = name;
  owner.launchStart_ = owner.nextActor();
  owner.isShared_ = false;
  Emulation::isInLaunch = true;
}

void Emulator::fail(const char* fault) const {
  throw std::logic_error(std::string(Emulation::isInLaunch ? running_ : "the host") + " " + fault);
}

std::pair<Emulator::Allocation&, std::size_t> Emulator::locate(const void* address, std::size_t bytes) {
  const std::uintptr_t bits = reinterpret_cast<std::uintptr_t>(address) ^ Emulation::tag;
  const std::size_t number = bits >> placeBits, place = bits - (number << placeBits);
  if (number >= allocations_.size()) fail("uses an address that is not the device's");
  if (place + bytes > allocations_[number].bytes.size()) fail("goes beyond an array, or uses a freed one");
  return {allocations_[number], place};
}

void* Emulator::translate(const void* address, std::size_t bytes, Access access) {
  if (!Emulation::isInLaunch) fail("uses the device's memory outside a launch");
  const auto [allocation, place] = locate(address, bytes);
  auto& [writer, reader] = allocation.words[place / wordBytes];
  const auto isUnordered = [&](Actor other) {
    return other >= launchStart_ && other != actor_ && (other < teamStart_ || other >= phaseStart_);
  };
  const auto moved = static_cast<long long>(std::max(bytes, wordBytes));
  if (access == Access::Read) {
    if (isUnordered(writer)) fail("reads what another thread writes, with no barrier between");
    if (reader < launchStart_ && writer < launchStart_) counts_.moved += moved;
    if (!isUnordered(reader)) reader = actor_;
  } else if (access == Access::Write) {
    if (isShared_) fail("writes with all threads of a team at once");
    if (isUnordered(writer) || isUnordered(reader))
      fail("writes what another thread uses, with no barrier between");
    if (writer < launchStart_) counts_.moved += moved;
    writer = actor_;
  }
  return &allocation.bytes[place];
}

void* Emulator::doAllocate(std::size_t bytes) {
  if (held_ + bytes > capacity_ || bytes >> placeBits > 0)
    throw std::runtime_error("there is no room for " + std::to_string(bytes) + " more bytes");
  if (freed_.empty()) {
    freed_.push_back(allocations_.size());
    allocations_.emplace_back();
  }
  const std::size_t number = freed_.back();
  allocations_[number] = {std::vector<unsigned char>(bytes, 0xFF),
                          std::vector<Allocation::Word>(bytes / wordBytes + 1)};
  freed_.pop_back();
  held_ += bytes;
  return reinterpret_cast<void*>(Emulation::tag | number << placeBits);  // NOLINT(performance-no-int-to-ptr)
}

void Emulator::doFree(void* address) {
  Allocation& allocation = locate(address, 0).first;
  held_ -= allocation.bytes.size();
  allocation = {};
  freed_.push_back(&allocation - allocations_.data());
}

void Emulator::doCopy(void* to, const void* from, std::size_t bytes, Way way) {
  const auto real = [&](const void* address) {
    const auto [allocation, place] = locate(address, bytes);
    return &allocation.bytes[place];
  };
  std::memmove(way == Way::Down ? to : real(to), way == Way::Up ? from : real(from), bytes);
  if (way == Way::Within) counts_.moved += 2 * static_cast<long long>(bytes);
}

void Emulator::doLaunch(int kernel, const void* arguments) {
  Catalogue::visit(kernel, arguments, [&](const auto& typed) { run(typed); });
}

}  // namespace iSchur::Portable
