// Measurements of single parts. Each is collective.
#pragma once

#include "benchmark/Solver.hpp"

namespace iSchur::Benchmark {

struct Probe {
  std::string name;
  Figures figures;
};

/// The read bandwidth of all ranks at once, and then iSchur's kernels: "seconds", the "bytes" that each must
/// move, and its "share" of that bandwidth.
std::vector<Probe> probeKernels(const System& system, int rounds);

/// The fetch of a vector's ghost cells by iSchur's Plan and by Tpetra::Import: "setup" and "seconds".
std::vector<Probe> probeExchange(const System& system, int rounds);

/// iSchur under the emulator with these settings, to 1e-4 and to 1e-8, beside its default on the host. The
/// counts are those of the busiest rank: for the mean iteration, and for a later compute().
std::vector<Probe> probeDevice(const System& system, const Goal& goal, const Settings& settings);

/// Reading a matrix file on one rank: "seconds", "file_bytes", "matrix_bytes" and "peak_bytes".
Figures probeReading(const std::string& path, int rounds);

}  // namespace iSchur::Benchmark
