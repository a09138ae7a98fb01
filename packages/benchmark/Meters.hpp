// Clocks and memory gauges.
#pragma once

#include <functional>
#include <vector>

#include "cli/Median.hpp"

namespace iSchur::Benchmark {

/// Collective. The seconds of a short step on the slowest rank: the median of up to 9 calls, fewer once they
/// have taken 0.1 s.
double typicalTimeOf(const std::function<void()>& step);

/// `values` is not empty.
using Cli::median;

/// The bytes that this process has allocated and not freed.
double heapBytes();

/// Those of them that it has touched. It hands free pages back to the system first.
double residentBytes();

/// The growth of this process's resident memory, at its highest. The constructor hands free pages back to
/// the system, so that the work that follows pays for its page faults as a new process would.
class PeakMemory {
 public:
  PeakMemory();

  /// NaN on a system that does not tell.
  double growth() const;

 private:
  double start_;
};

}  // namespace iSchur::Benchmark
