#pragma once

#include <string>

namespace iSchur::Benchmark {

/// How the cells lie on the ranks. No solver is told of it.
struct Placement {
  enum Kind { Cut, Layers, Random, Partition };
  static constexpr const char* names[] = {"cut", "layers", "random", "partition"};

  Kind kind = Cut;
  int seed = 0;                 ///< for Random
  std::string partitionFile{};  ///< for Partition
};

}  // namespace iSchur::Benchmark
