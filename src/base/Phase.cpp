#include "base/Phase.hpp"

#include <Kokkos_Core.hpp>
#include <Teuchos_TimeMonitor.hpp>
#include <new>
#include <thread>

namespace iSchur::Details {
namespace {

/// Teuchos's timers are global and unguarded, so only the first thread that comes here uses them.
bool mayUseTimers() {
  static const std::thread::id first = std::this_thread::get_id();
  return std::this_thread::get_id() == first;
}

bool timesLevels = false;

}  // namespace

void Phase::timeLevels() { timesLevels = true; }

std::optional<Phase> Phase::ofLevel(const char* prefix, std::size_t depth) {
  if (!timesLevels) return std::nullopt;
  return std::optional<Phase>(std::in_place, prefix + ("::level " + std::to_string(depth + 1)));
}

Phase::Phase(const std::string& name) : monitor_(), isTimed_(mayUseTimers()) {
  static_assert(sizeof(Teuchos::TimeMonitor) <= sizeof monitor_);
  if (isTimed_) new (monitor_) Teuchos::TimeMonitor(*Teuchos::TimeMonitor::getNewCounter(name));
  Kokkos::Profiling::pushRegion(name);
}

Phase::~Phase() {
  Kokkos::Profiling::popRegion();
  if (isTimed_) std::launder(reinterpret_cast<Teuchos::TimeMonitor*>(monitor_))->~TimeMonitor();
}

}  // namespace iSchur::Details
