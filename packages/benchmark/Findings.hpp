// All that one run found, and the three forms in which it is written.
#pragma once

#include "benchmark/Probes.hpp"
#include "benchmark/Race.hpp"

namespace iSchur::Benchmark {

struct Findings {
  std::string system;
  long long rows = 0;
  int blockSize = 0;
  int ranks = 0;
  double matrixBytes = 0;  ///< in block storage, with doubles and 32-bit indices
  double csrBytes = 0;     ///< the same in compressed scalar rows
  Placement placement;
  Goal goal;
  int rounds = 0;

  std::vector<Result> solvers;
  std::vector<Probe> kernels, exchange, device;
  Figures reading;
};

std::string nameOf(Outcome outcome);

/// The system and the goal, in one line.
std::string headline(const Findings& findings);

/// Tables in Markdown, aligned for a terminal; with `counts`, also those of the MPI calls.
std::string toTables(const Findings& findings, bool counts);

std::string toJson(const Findings& findings);

/// Bars of setup and solve, for the first solve and for the next step.
std::string toSvg(const Findings& findings);

}  // namespace iSchur::Benchmark
