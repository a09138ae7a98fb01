#include "benchmark/Traffic.hpp"

#include <mpi.h>

#include <unordered_map>

namespace {

iSchur::Benchmark::Traffic traffic;

/// The bytes of each persistent send, which PETSc uses. It is never destroyed, since libraries free their
/// requests as late as at exit.
auto& persistentSends() {
  static auto* sends = new std::unordered_map<MPI_Request, long long>;
  return *sends;
}

long long sizeOf(long long count, MPI_Datatype type) {
  int bytes = 0;
  PMPI_Type_size(type, &bytes);
  return count * bytes;
}

void countSend(long long bytes) {
  ++traffic.messages;
  traffic.bytes += bytes;
}

void countStart(MPI_Request request) {
  const auto send = persistentSends().find(request);
  if (send != persistentSends().end()) countSend(send->second);
}

void countCollective(MPI_Comm comm) {
  int size = 0;
  PMPI_Comm_size(comm, &size);
  if (size > 1) ++traffic.collectives;
}

}  // namespace

iSchur::Benchmark::Traffic iSchur::Benchmark::trafficSoFar() { return traffic; }

#define BLOCKING_SEND(name, Count)                                                             \
  int name(const void* data, Count count, MPI_Datatype type, int to, int tag, MPI_Comm comm) { \
    countSend(sizeOf(count, type));                                                            \
    return P##name(data, count, type, to, tag, comm);                                          \
  }
BLOCKING_SEND(MPI_Send, int)
BLOCKING_SEND(MPI_Ssend, int)
BLOCKING_SEND(MPI_Rsend, int)

#define IMMEDIATE_SEND(name, Count)                                                          \
  int name(const void* data, Count count, MPI_Datatype type, int to, int tag, MPI_Comm comm, \
           MPI_Request* request) {                                                           \
    countSend(sizeOf(count, type));                                                          \
    return P##name(data, count, type, to, tag, comm, request);                               \
  }
IMMEDIATE_SEND(MPI_Isend, int)
IMMEDIATE_SEND(MPI_Issend, int)

#define PERSISTENT_SEND(name, Count)                                                         \
  int name(const void* data, Count count, MPI_Datatype type, int to, int tag, MPI_Comm comm, \
           MPI_Request* request) {                                                           \
    const int status = P##name(data, count, type, to, tag, comm, request);                   \
    persistentSends()[*request] = sizeOf(count, type);                                       \
    return status;                                                                           \
  }
PERSISTENT_SEND(MPI_Send_init, int)

int MPI_Request_free(MPI_Request* request) {
  persistentSends().erase(*request);
  return PMPI_Request_free(request);
}

int MPI_Start(MPI_Request* request) {
  countStart(*request);
  return PMPI_Start(request);
}

int MPI_Startall(int count, MPI_Request requests[]) {
  for (int i = 0; i < count; ++i) countStart(requests[i]);
  return PMPI_Startall(count, requests);
}

int MPI_Waitall(int count, MPI_Request requests[], MPI_Status* statuses) {
  if (count > 0) ++traffic.waits;
  return PMPI_Waitall(count, requests, statuses);
}

#define COLLECTIVE(name, parameters, arguments) \
  int name parameters {                         \
    countCollective(comm);                      \
    return P##name arguments;                   \
  }

// clang-format off
#define OUT_ITEMS const void* out, int outCount, MPI_Datatype outType
#define IN_ITEMS void* in, int inCount, MPI_Datatype inType
#define OUT_RANGES const void* out, const int outCounts[], const int outStarts[], MPI_Datatype outType
#define IN_RANGES void* in, const int inCounts[], const int inStarts[], MPI_Datatype inType
#define OPERANDS const void* out, void* in, int count, MPI_Datatype type, MPI_Op op

COLLECTIVE(MPI_Barrier, (MPI_Comm comm), (comm))
COLLECTIVE(MPI_Ibarrier, (MPI_Comm comm, MPI_Request* request), (comm, request))
COLLECTIVE(MPI_Bcast, (IN_ITEMS, int root, MPI_Comm comm), (in, inCount, inType, root, comm))
COLLECTIVE(MPI_Allreduce, (OPERANDS, MPI_Comm comm), (out, in, count, type, op, comm))
COLLECTIVE(MPI_Iallreduce, (OPERANDS, MPI_Comm comm, MPI_Request* request),
           (out, in, count, type, op, comm, request))
COLLECTIVE(MPI_Reduce, (OPERANDS, int root, MPI_Comm comm), (out, in, count, type, op, root, comm))
COLLECTIVE(MPI_Scan, (OPERANDS, MPI_Comm comm), (out, in, count, type, op, comm))
COLLECTIVE(MPI_Exscan, (OPERANDS, MPI_Comm comm), (out, in, count, type, op, comm))
COLLECTIVE(MPI_Allgather, (OUT_ITEMS, IN_ITEMS, MPI_Comm comm),
           (out, outCount, outType, in, inCount, inType, comm))
COLLECTIVE(MPI_Alltoall, (OUT_ITEMS, IN_ITEMS, MPI_Comm comm),
           (out, outCount, outType, in, inCount, inType, comm))
COLLECTIVE(MPI_Gather, (OUT_ITEMS, IN_ITEMS, int root, MPI_Comm comm),
           (out, outCount, outType, in, inCount, inType, root, comm))
COLLECTIVE(MPI_Scatter, (OUT_ITEMS, IN_ITEMS, int root, MPI_Comm comm),
           (out, outCount, outType, in, inCount, inType, root, comm))
COLLECTIVE(MPI_Allgatherv, (OUT_ITEMS, IN_RANGES, MPI_Comm comm),
           (out, outCount, outType, in, inCounts, inStarts, inType, comm))
COLLECTIVE(MPI_Gatherv, (OUT_ITEMS, IN_RANGES, int root, MPI_Comm comm),
           (out, outCount, outType, in, inCounts, inStarts, inType, root, comm))
COLLECTIVE(MPI_Scatterv, (OUT_RANGES, IN_ITEMS, int root, MPI_Comm comm),
           (out, outCounts, outStarts, outType, in, inCount, inType, root, comm))
COLLECTIVE(MPI_Alltoallv, (OUT_RANGES, IN_RANGES, MPI_Comm comm),
           (out, outCounts, outStarts, outType, in, inCounts, inStarts, inType, comm))

// The forms with large counts, which PETSc takes where there are any.
#if MPI_VERSION >= 4
BLOCKING_SEND(MPI_Send_c, MPI_Count)
IMMEDIATE_SEND(MPI_Isend_c, MPI_Count)
PERSISTENT_SEND(MPI_Send_init_c, MPI_Count)
#define MANY_OPERANDS const void* out, void* in, MPI_Count count, MPI_Datatype type, MPI_Op op
COLLECTIVE(MPI_Allreduce_c, (MANY_OPERANDS, MPI_Comm comm), (out, in, count, type, op, comm))
COLLECTIVE(MPI_Reduce_c, (MANY_OPERANDS, int root, MPI_Comm comm), (out, in, count, type, op, root, comm))
#endif
// clang-format on
