#include "io/Memory.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <limits>

namespace iSchur::IO {
namespace {

constexpr double unlimited = std::numeric_limits<double>::infinity();

/// The number after `key` on the first line of the file that starts so.
std::optional<double> lookUp(const std::string& path, const std::string& key = "") {
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    if (line.compare(0, key.size(), key) != 0) continue;
    const char* start = line.c_str() + key.size();
    char* end = nullptr;
    const auto number = static_cast<double>(std::strtoull(start, &end, 10));
    if (end != start) return number;
  }
  return std::nullopt;
}

double inUse(const std::string& key) { return 1024 * lookUp("/proc/self/status", key).value_or(0); }

double leftUnder(int resource, const std::string& key) {
  rlimit limit{};
  if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return unlimited;
  return static_cast<double>(limit.rlim_cur) - inUse(key);
}

/// Containers and batch systems set this limit, on the process's group or on any above it.
double controlGroupLimit() {
  double limit = unlimited;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool version2 = line.rfind("0::", 0) == 0;
    if (!version2 && line.find(":memory:") == std::string::npos) continue;
    const std::string root = version2 ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
    const std::string name = version2 ? "/memory.max" : "/memory.limit_in_bytes";
    std::string folder = root + line.substr(std::min(line.find('/'), line.size()));
    for (; folder.size() >= root.size(); folder.erase(folder.rfind('/'))) {
      limit = std::min(limit, lookUp(folder + name).value_or(unlimited));
    }
  }
  return limit;
}

double availableMemory() {
  const double free = 1024 * (lookUp("/proc/meminfo", "MemAvailable:").value_or(unlimited) +
                              lookUp("/proc/meminfo", "SwapFree:").value_or(0));
  const auto addressable = static_cast<double>(std::numeric_limits<std::ptrdiff_t>::max());
  return std::max(0.0, std::min({free, addressable, controlGroupLimit() - inUse("VmRSS:"),
                                 leftUnder(RLIMIT_AS, "VmSize:"), leftUnder(RLIMIT_DATA, "VmData:")}));
}

std::string inWords(double bytes) {
  if (bytes < 1e10) return std::to_string(std::llround(bytes / 1e6)) + " MB";
  return std::to_string(std::llround(bytes / 1e9)) + " GB";
}

}  // namespace

std::optional<std::string> memoryShortage(double bytes) {
  constexpr double notWorthAsking = 1e6;
  if (bytes < notWorthAsking) return std::nullopt;
  const double available = availableMemory();
  if (bytes <= available) return std::nullopt;
  return inWords(bytes) + " of memory, and only " + inWords(available) + " are available";
}

}  // namespace iSchur::IO
