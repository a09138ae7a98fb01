#include "direct/DissectionOrder.hpp"

#include <limits>
#include <numeric>

#include "direct/Scotch.hpp"
#include "matrix/Sorted.hpp"

namespace iSchur::Details {

#ifdef ISCHUR_HAS_SCOTCH

std::vector<int> dissectionOrder(const std::vector<int>& offsets, const std::vector<int>& columns) {
  if (columns.size() > static_cast<std::size_t>(std::numeric_limits<SCOTCH_Num>::max() / 2)) return {};
  const auto size = static_cast<int>(offsets.size() - 1);
  std::vector<std::pair<int, int>> edges;
  for (int row = 0; row < size; ++row)
    for (int k = offsets[row]; k < offsets[row + 1]; ++k)
      if (columns[k] != row) edges.insert(edges.end(), {{row, columns[k]}, {columns[k], row}});
  sortUnique(edges);
  std::vector<SCOTCH_Num> starts(offsets.size(), 0), neighbours, places(size), order(size);
  neighbours.reserve(edges.size());
  for (const auto& [from, to] : edges) {
    ++starts[from + 1];
    neighbours.push_back(to);
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());

  const RepeatableScotch repeatable(SCOTCH_graphOrder);
  SCOTCH_Graph graph;
  SCOTCH_Strat strategy;
  SCOTCH_graphInit(&graph);
  SCOTCH_stratInit(&strategy);
  const bool failed =
      SCOTCH_graphBuild(&graph, 0, size, starts.data(), nullptr, nullptr, nullptr, starts.back(),
                        neighbours.data(), nullptr) != 0 ||
      SCOTCH_graphOrder(&graph, &strategy, places.data(), order.data(), nullptr, nullptr, nullptr) != 0;
  SCOTCH_stratExit(&strategy);
  SCOTCH_graphExit(&graph);
  return failed ? std::vector<int>() : std::vector<int>(order.begin(), order.end());
}

#else

std::vector<int> dissectionOrder(const std::vector<int>&, const std::vector<int>&) { return {}; }

#endif

}  // namespace iSchur::Details
