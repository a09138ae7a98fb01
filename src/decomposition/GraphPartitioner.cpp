#include "decomposition/GraphPartitioner.hpp"

#include "direct/Scotch.hpp"

namespace iSchur::Details {
namespace {

/// So few vertices with edges, among many without, are best left whole. The partitioners do not find that.
constexpr Global fewVertices = 4000;

using Cutter = decltype(&cutConnected);

/// Null for one that this build lacks.
Cutter cutterOf(Partitioner partitioner) {
#ifdef ISCHUR_HAS_SCOTCH
  if (partitioner == Partitioner::Scotch) return cutByScotch;
#endif
  return partitioner == Partitioner::Zoltan      ? cutByZoltan
         : partitioner == Partitioner::Connected ? cutConnected
                                                 : nullptr;
}

}  // namespace

bool canRun(Partitioner partitioner) {
  return partitioner == Partitioner::Connected ||
         (cutterOf(partitioner) != nullptr && Communicator::isMpiRunning());
}

std::vector<int> partitionGraph(const Distribution& vertices, const Graph& graph, int parts,
                                Partitioner partitioner) {
  const Communicator& comm = vertices.comm();
  const Global size = vertices.globalSize(), edges = comm.sum(static_cast<Global>(graph.neighbours.size()));
  std::vector<int> part(vertices.localSize());
  const auto hasEdges = [&](std::size_t i) { return parts > 1 && graph.offsets[i] < graph.offsets[i + 1]; };
  Global linked = 0;
  for (std::size_t i = 0; i < part.size(); ++i) linked += static_cast<Global>(hasEdges(i));
  linked = comm.sum(linked);
  if (parts >= size || linked <= std::min(size / parts, fewVertices)) {
    for (std::size_t i = 0; i < part.size(); ++i)
      part[i] = parts < size && hasEdges(i)
                    ? 0
                    : static_cast<int>((vertices.first() + i) * std::min<Global>(parts, size) / size);
    return part;
  }
  if (std::max(size, edges) > INT32_MAX)
    throw Error("iSchur: a graph of over 2^31 edges cannot be cut. Pass a partition of your own.");
  const Communicator holders = comm.split(part.empty() ? 0 : 1);
  std::exception_ptr failure;
  try {
    if (!part.empty()) part = cutterOf(partitioner)(holders, vertices.first(), graph, parts);
  } catch (const std::exception&) {
    failure = std::current_exception();
  }
  comm.agree([&] {
    if (failure) std::rethrow_exception(failure);
  });
  return part;
}

}  // namespace iSchur::Details
