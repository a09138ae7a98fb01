#include "benchmark/Meters.hpp"

#include <malloc.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <string>

#include "cli/Ranks.hpp"
#include "kernels/Pool.hpp"

namespace iSchur::Benchmark {
namespace {

double statusBytes(const std::string& key) {
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word;)
    if (double kib = 0; word == key && status >> kib) return 1024 * kib;
  return NAN;
}

double resetHighWaterMark() {
  malloc_trim(0);
  std::ofstream control("/proc/self/clear_refs");
  return control << "5" << std::flush ? statusBytes("VmHWM:") : NAN;
}

}  // namespace

double typicalTimeOf(const std::function<void()>& step) {
  std::vector<double> times;
  for (double total = 0; times.size() < 9 && total < 0.1; total += times.back())
    times.push_back(Cli::timed(step));
  return median(times);
}

double heapBytes() {
  const auto heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd + Kernels::pool().usage().inPages);
}

double residentBytes() {
  malloc_trim(0);
  return statusBytes("RssAnon:");
}

PeakMemory::PeakMemory() : start_(resetHighWaterMark()) {}

double PeakMemory::growth() const { return statusBytes("VmHWM:") - start_; }

}  // namespace iSchur::Benchmark
