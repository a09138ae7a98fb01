#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <limits>
#include <string>

#include "parameters/Options.hpp"

namespace iSchur::Details {
namespace {

constexpr double unknown = std::numeric_limits<double>::infinity();

/// The number that follows `key` in a file of the kernel's, or its first if the key is empty.
double numberIn(const char* path, const std::string& key = "") {
  std::ifstream file(path);
  for (std::string word; word != key && file >> word;) {
  }
  double number = 0;
  if (file >> number) return number;
  return unknown;
}

double obtainableBytes() {
  double bytes =
      std::min(1024 * numberIn("/proc/meminfo", "MemAvailable:"), numberIn("/sys/fs/cgroup/memory.max"));
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
    const double pages = numberIn("/proc/self/statm");
    const double used = pages == unknown ? 0 : pages * static_cast<double>(sysconf(_SC_PAGESIZE));
    bytes = std::min(bytes, static_cast<double>(limit.rlim_cur) - used);
  }
  return bytes;
}

}  // namespace

double memoryBudget(const Options& options) {
  return options.memoryLimit > 0 ? options.memoryLimit * (1 << 20) : obtainableBytes() / 2;
}

}  // namespace iSchur::Details
