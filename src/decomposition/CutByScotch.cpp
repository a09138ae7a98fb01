// PT-Scotch is called directly: where global ordinals are of Scotch's own type, Zoltan2 leaks a copy of the
// edges.
#include "decomposition/GraphPartitioner.hpp"
#include "direct/Scotch.hpp"
#include "iSchur_Error.hpp"

#ifdef ISCHUR_HAS_SCOTCH

#include <cmath>
#include <numeric>

namespace iSchur::Details {
namespace {

/// With one spare item, since an array that is null on one rank must be so on all.
template <class T>
std::vector<SCOTCH_Num> forScotch(const std::vector<T>& values) {
  std::vector<SCOTCH_Num> copy(values.size() + 1);
  std::copy(values.begin(), values.end(), copy.begin());
  return copy;
}

/// Empty if no rank has any. They are scaled down where Scotch's sums of them could overflow.
std::vector<SCOTCH_Num> loadsOf(const Communicator& ranks, const std::vector<int>& weights) {
  const auto sum = static_cast<double>(ranks.sum(std::accumulate(weights.begin(), weights.end(), Global{0})));
  if (sum == 0) return {};
  const double scale = std::min(SCOTCH_NUMMAX / (8 * sum), 1.0);
  std::vector<SCOTCH_Num> loads = forScotch(weights);
  for (SCOTCH_Num& load : loads) load = static_cast<SCOTCH_Num>(std::ceil(scale * load));
  return loads;
}

}  // namespace

std::vector<int> cutByScotch(const Communicator& ranks, Global /*first*/, const Graph& graph, int parts) {
  const auto vertices = static_cast<SCOTCH_Num>(graph.offsets.size() - 1);
  const auto edges = static_cast<SCOTCH_Num>(graph.neighbours.size());
  std::vector<SCOTCH_Num> offsets = forScotch(graph.offsets), neighbours = forScotch(graph.neighbours),
                          sizes = loadsOf(ranks, graph.sizes), weights = loadsOf(ranks, graph.weights),
                          found(vertices + 1);
  const std::vector<SCOTCH_Num> shares(
      parts, static_cast<SCOTCH_Num>((ranks.sum(Global{vertices}) - 1) / parts + 1));
  const auto orNull = [](std::vector<SCOTCH_Num>& loads) { return loads.empty() ? nullptr : loads.data(); };

  const RepeatableScotch repeatable(SCOTCH_dgraphMap);
  SCOTCH_Dgraph whole;
  SCOTCH_Arch target;
  SCOTCH_Strat strategy;
  if (ranks.any(SCOTCH_dgraphInit(&whole, ranks.raw()) != 0)) throw Error("iSchur: Scotch cannot start.");
  SCOTCH_archInit(&target);
  SCOTCH_stratInit(&strategy);
  const bool failed =
      ranks.any(SCOTCH_dgraphBuild(&whole, 0, vertices, vertices, offsets.data(), nullptr, orNull(sizes),
                                   nullptr, edges, edges, neighbours.data(), nullptr, orNull(weights)) != 0 ||
                SCOTCH_archCmpltw(&target, parts, shares.data()) != 0) ||
      ranks.any(SCOTCH_dgraphMap(&whole, &target, &strategy, found.data()) != 0);
  SCOTCH_stratExit(&strategy);
  SCOTCH_archExit(&target);
  SCOTCH_dgraphExit(&whole);
  if (failed) throw Error("iSchur: Scotch has failed to cut the graph.");
  return {found.begin(), found.end() - 1};
}

}  // namespace iSchur::Details

#endif
