#include "decomposition/CellGraph.hpp"

#include <cmath>

#include "iSchur_Error.hpp"
#include "kernels/Scatter.hpp"
#include "kernels/Strengths.hpp"
#include "matrix/Mirror.hpp"

namespace iSchur::Details {

Graph cellGraph(const DistributedMatrix& A, Weighing weighing, double consecutive) {
  const bool weighted = weighing != Weighing::Even;
  const Kernels::BlockMatrix& local = A.local();
  const std::vector<float> strengths =
      weighted ? Kernels::couplingStrengths(local, weighing == Weighing::BySize) : std::vector<float>();
  const auto strengthOf = [&](Index entry) { return weighted ? strengths[entry] : 0; };
  const std::vector<MirrorImage> foreign = fetchMirrorImages(A, strengthOf);
  const Kernels::Pattern byColumn =
      Kernels::groupBy("iSchur::graph::columns", local.columns.data(), local.numEntries(), A.numColumns());
  Kernels::LargeVector<Index> rowOf(local.numEntries());
  Global edges = 0;  // each block off the diagonal is one from each of its cells
  for (Index cell = 0; cell < A.numCells(); ++cell) {
    std::fill(rowOf.begin() + local.begin(cell), rowOf.begin() + local.end(cell), cell);
    edges += Global{2} * (local.end(cell) - local.begin(cell) - (local.find(cell, cell) >= 0 ? 1 : 0));
  }
  if (A.comm().any(edges + static_cast<Global>(foreign.size()) > INT32_MAX))
    throw Error("iSchur: a rank's graph would pass 2^31 edges. Use more ranks.");

  // Scotch sums the weights in 32 bits.
  const double heaviest =
      std::min(200.0, 1e9 / consecutive / std::max(1.0, A.comm().sum(static_cast<double>(edges))));
  Graph graph;
  std::vector<std::pair<Global, double>> row;  // neighbours and strengths
  auto nextForeign = foreign.begin();
  for (Index cell = 0; cell < A.numCells(); ++cell) {
    row.clear();
    const Global from = A.globalCell(cell);
    const auto add = [&](Index other, Index entry) {
      if (other != cell) row.emplace_back(A.globalCell(other), strengthOf(entry));
    };
    for (Index entry = local.begin(cell); entry < local.end(cell); ++entry) add(local.column(entry), entry);
    for (Index i = byColumn.begin(cell); i < byColumn.end(cell); ++i)
      add(rowOf[byColumn.column(i)], byColumn.column(i));
    for (; nextForeign != foreign.end() && nextForeign->row == from; ++nextForeign)
      row.emplace_back(nextForeign->column, nextForeign->value);
    std::sort(row.begin(), row.end());
    for (std::size_t i = 0; i < row.size(); ++i) {
      auto [to, strength] = row[i];
      if (i + 1 < row.size() && row[i + 1].first == to) strength += row[++i].second;
      graph.neighbours.push_back(to);
      const double scale = heaviest * (std::abs(to - from) == 1 ? consecutive : 1);
      // The root tells weak couplings from very weak ones, and the odd offset keeps the round fractions of
      // model problems off the steps.
      if (weighted) graph.weights.push_back(static_cast<int>(1.4142 + scale * std::sqrt(strength / 2)));
    }
    graph.offsets.push_back(static_cast<int>(graph.neighbours.size()));
  }
  return graph;
}

Graph subgraph(const Graph& graph, Global first, const std::function<bool(Index, Global)>& keep) {
  Graph kept;
  kept.sizes = graph.sizes;
  for (Index vertex = 0; vertex + 1 < static_cast<Index>(graph.offsets.size()); ++vertex) {
    for (int edge = graph.offsets[vertex]; edge < graph.offsets[vertex + 1]; ++edge) {
      if (!keep(vertex, graph.neighbours[edge])) continue;
      kept.neighbours.push_back(graph.neighbours[edge] - first);
      if (!graph.weights.empty()) kept.weights.push_back(graph.weights[edge]);
    }
    kept.offsets.push_back(static_cast<int>(kept.neighbours.size()));
  }
  return kept;
}

double meanRowLength(const DistributedMatrix& A) {
  Global blocks = 0, rows = 0;
  const Kernels::Pattern& pattern = A.pattern();
  for (Index cell = 0; cell < A.numCells(); ++cell) {
    const Index length = pattern.end(cell) - pattern.begin(cell);
    blocks += length > 1 ? length : 0;
    rows += length > 1 ? 1 : 0;
  }
  Global sums[] = {blocks, rows};
  A.comm().sumInPlace(sums, 2);
  return static_cast<double>(sums[0]) / static_cast<double>(std::max<Global>(sums[1], 1));
}

std::vector<Index> findBorder(const Kernels::Pattern& A, const std::vector<int>& sides) {
  return Kernels::itemsWhere(
      "iSchur::graph::border", A.numRows(), [&, columns = A.columns.data()](Index cell) {
        return std::any_of(columns + A.begin(cell), columns + A.end(cell),
                           [&, side = sides[cell]](Index column) { return sides[column] != side; });
      });
}

std::vector<char> findHubs(const DistributedMatrix& A) {
  const Kernels::BlockMatrix& local = A.local();
  const double limit = Kernels::hubLength(meanRowLength(A));
  std::vector<Index> inColumn(A.numColumns(), 0);
  Kernels::Scatter(local, A.numColumns())
      .forEachEntry("iSchur::graph::hubs", [counts = inColumn.data()](Index) {
        return [counts](Index, Index column) { ++counts[column]; };
      });
  const std::vector<Index> remote =
      A.halo().returnEach(std::vector<Index>(inColumn.begin() + A.numCells(), inColumn.end()));
  for (std::size_t i = 0; i < remote.size(); ++i) {
    Index& count = inColumn[A.halo().offered()[i]];
    count = static_cast<Index>(std::min<Global>(Global{count} + remote[i], INT32_MAX));
  }
  std::vector<char> hubs(A.numCells());
  for (Index cell = 0; cell < A.numCells(); ++cell)
    hubs[cell] = static_cast<char>(std::max(inColumn[cell], local.end(cell) - local.begin(cell)) > limit);
  return hubs;
}

}  // namespace iSchur::Details
