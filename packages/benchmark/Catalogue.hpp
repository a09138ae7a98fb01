#pragma once

#include "benchmark/Solver.hpp"

namespace iSchur::Benchmark {

/// A solver with its settings.
struct Contender {
  std::string name;
  MakeSolver* make;
  Settings settings;
  std::string summary;
  bool needsFields = false;
};

/// The solvers of this build, iSchur first.
const std::vector<Contender>& catalogue();

/// From "NAME" or "NAME:KEY=VALUE,KEY=VALUE". Throws iSchur::Error.
Contender parseContender(const std::string& text);

}  // namespace iSchur::Benchmark
