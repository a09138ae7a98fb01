// What this process has allocated.
#pragma once

namespace iSchur::Test {

/// Calls of operator new so far. A Kokkos View makes some; MPI, which is written in C, makes none.
long long allocations();

/// Those of them that have not been deleted.
long long liveAllocations();

/// The bytes in use, by whatever means they were allocated.
long long heapBytes();

}  // namespace iSchur::Test
