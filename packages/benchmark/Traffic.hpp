#pragma once

namespace iSchur::Benchmark {

/// The MPI calls of this rank, counted through the profiling interface, and so alike for every library.
struct Traffic {
  long long messages = 0;     ///< sent
  long long bytes = 0;        ///< in those messages
  long long waits = 0;        ///< MPI_Waitall on any request: the exchanges that follow one another
  long long collectives = 0;  ///< reductions, broadcasts, gathers and the like among two or more ranks

  Traffic operator-(const Traffic& earlier) const {
    return {messages - earlier.messages, bytes - earlier.bytes, waits - earlier.waits,
            collectives - earlier.collectives};
  }
};

Traffic trafficSoFar();

}  // namespace iSchur::Benchmark
