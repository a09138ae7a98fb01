#include "decomposition/GraphPartitioner.hpp"

#include <Teuchos_DefaultMpiComm.hpp>
#include <Zoltan2_AlgScotch.hpp>
#include <Zoltan2_GraphAdapter.hpp>
#include <Zoltan2_PartitioningSolution.hpp>
#include <cstdlib>
#include <numeric>

#include "iSchur_Error.hpp"

namespace iSchur::Details {
namespace {

using Types = Zoltan2::BasicUserTypes<double, int, Tpetra::Map<>::global_ordinal_type>;

class Adapter : public Zoltan2::GraphAdapter<Types> {
 public:
  Adapter(const Distribution& vertices, const Graph& graph, bool weighted)
      : ids_(vertices.localSize()),
        neighbours_(graph.neighbours.begin(), graph.neighbours.end()),
        offsets_(graph.offsets.begin(), graph.offsets.end()),
        weights_(graph.weights.begin(), graph.weights.end()),
        weighted_(weighted) {
    std::iota(ids_.begin(), ids_.end(), vertices.first());
  }

  std::size_t getLocalNumVertices() const override { return ids_.size(); }
  std::size_t getLocalNumEdges() const override { return neighbours_.size(); }
  void getVertexIDsView(const gno_t*& ids) const override { ids = ids_.data(); }
  void getEdgesView(const offset_t*& offsets, const gno_t*& neighbours) const override {
    offsets = offsets_.data();
    neighbours = neighbours_.data();
  }
  int getNumWeightsPerEdge() const override { return weighted_ ? 1 : 0; }
  void getEdgeWeightsView(const scalar_t*& weights, int& stride, int /*index*/) const override {
    weights = weights_.data();
    stride = 1;
  }

 private:
  std::vector<gno_t> ids_, neighbours_;
  std::vector<offset_t> offsets_;
  std::vector<double> weights_;
  bool weighted_;
};

/// Zoltan2's Scotch algorithm without its problem class, which would compile every other algorithm too.
std::vector<int> runScotch(const Communicator& ranks, const Adapter& adapter, int parts) {
  // With its threads, or with the random state of an earlier call, Scotch cuts differently from run to run.
  setenv("SCOTCH_PTHREAD_NUMBER", "1", 0);
#ifdef HAVE_ZOLTAN2_SCOTCH
  using namespace Zoltan2;  // where some versions include Scotch's header
  SCOTCH_randomReset();
#endif
  const Teuchos::RCP<const Teuchos::Comm<int>> comm = Teuchos::rcp(new Teuchos::MpiComm<int>(ranks.raw()));
  Teuchos::ParameterList settings;
  settings.set("num_global_parts", parts);
  const Teuchos::RCP<const Zoltan2::Environment> environment =
      Teuchos::rcp(new Zoltan2::Environment(settings, comm));
  const auto solution = Teuchos::rcp(new Zoltan2::PartitioningSolution<Adapter>(environment, comm, 1));
  const Teuchos::RCP<const Zoltan2::GraphAdapter<Types>> input = Teuchos::rcpFromRef(adapter);
  Zoltan2::AlgPTScotch<Adapter>(environment, comm, input).partition(solution);
  const auto* found = solution->getPartListView();
  return {found, found + adapter.getLocalNumVertices()};
}

}  // namespace

std::vector<int> partitionGraph(const Distribution& vertices, const Graph& graph, int parts) {
  const Communicator& comm = vertices.comm();
  const Global size = vertices.globalSize(), edges = comm.sum(static_cast<Global>(graph.neighbours.size()));
  std::vector<int> part(vertices.localSize());
  if (parts == 1 || parts >= size || edges == 0) {
    for (std::size_t i = 0; i < part.size(); ++i)
      part[i] = static_cast<int>((vertices.first() + i) * std::min<Global>(parts, size) / size);
    return part;
  }
  if (std::max(size, edges) > INT32_MAX)
    throw Error("iSchur: Scotch cannot cut a graph of over 2^31 edges. Pass a partition of your own.");
  const bool weighted = comm.any(!graph.weights.empty());
  const Communicator holders = comm.split(part.empty() ? 0 : 1);
  std::exception_ptr failure;
  try {
    if (!part.empty()) part = runScotch(holders, Adapter(vertices, graph, weighted), parts);
  } catch (const std::exception&) {
    failure = std::current_exception();
  }
  comm.agree([&] {
    if (failure) std::rethrow_exception(failure);
  });
  return part;
}

}  // namespace iSchur::Details
