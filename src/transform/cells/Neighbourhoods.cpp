#include "transform/cells/Neighbourhoods.hpp"

#include <cmath>

#include "matrix/FetchedRows.hpp"

namespace iSchur::Details {

Neighbourhoods::Neighbourhoods(const DistributedMatrix& A)
    : vertices_(A.cells()),
      graph_(cellGraph(A, Weighing::Even)),
      foreign_(foreignAmong(vertices_, graph_.neighbours)),
      plan_(vertices_, foreign_, 0),
      couplings_(graph_.neighbours.size()) {
  const FetchedLists lists =
      fetchLists(A.comm(), plan_, Kernels::toArray("iSchur::cells::offsets", graph_.offsets));
  fetchedOffsets_ = lists.offsets;
  fetched_ = lists.items.fetchEach(graph_.neighbours);

  struct Entry {
    Global row, column;
    float size;
  };
  const auto mirror = [&](const Entry& entry) {
    couplings_[edge(static_cast<Index>(entry.column - vertices_.first()), entry.row)].second = entry.size;
  };
  Mail<Entry> outgoing;
  const Kernels::BlockMatrix& local = A.local();
  for (Index v = 0; v < numOwn(); ++v) {
    for (Index k = local.begin(v); k < local.end(v); ++k) {
      if (local.column(k) == v) continue;
      const Entry entry{global(v), A.globalCell(local.column(k)),
                        static_cast<float>(std::min(std::abs(local.values[k]), 1e38))};
      couplings_[edge(v, entry.column)].first = entry.size;
      vertices_.owns(entry.column) ? mirror(entry) : outgoing[vertices_.owner(entry.column)].push_back(entry);
    }
  }
  for (const auto& [rank, entries] : A.comm().deliver(outgoing))
    std::for_each(entries.begin(), entries.end(), mirror);
}

std::pair<const Global*, const Global*> Neighbourhoods::list(Index v) const {
  if (v < numOwn())
    return {graph_.neighbours.data() + graph_.offsets[v], graph_.neighbours.data() + graph_.offsets[v + 1]};
  return {fetched_.data() + fetchedOffsets_[v - numOwn()],
          fetched_.data() + fetchedOffsets_[v - numOwn() + 1]};
}

std::size_t Neighbourhoods::edge(Index v, Global neighbour) const {
  return std::lower_bound(list(v).first, list(v).second, neighbour) - graph_.neighbours.data();
}

std::size_t Neighbourhoods::overlap(Index v, Index w) const {
  auto [a, endA] = list(v);
  auto [b, endB] = list(w);
  std::size_t count = 2;
  while (a != endA && b != endB) {
    const Global x = *a, y = *b;
    count += static_cast<std::size_t>(x == y);
    a += static_cast<int>(x <= y);
    b += static_cast<int>(y <= x);
  }
  return count;
}

}  // namespace iSchur::Details
