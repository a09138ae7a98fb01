#pragma once

#include "benchmark/Placement.hpp"
#include "cli/Loader.hpp"

namespace iSchur::Benchmark {

/// Collective. The system with whole cells on each rank, in ascending order.
Cli::System loadPlaced(Cli::Source source, const Placement& placement);

}  // namespace iSchur::Benchmark
