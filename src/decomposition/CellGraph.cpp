#include "decomposition/CellGraph.hpp"

#include <cmath>

#include "iSchur_Error.hpp"
#include "kernels/Survey.hpp"

namespace iSchur::Details {
namespace {

struct Edge {
  Global from, to;
  float strength;
};

/// Every block off the diagonal, as an edge from each of its two cells, on that cell's rank.
std::vector<Edge> findEdges(const DistributedMatrix& A, bool weighted) {
  const Kernels::BlockMatrix& local = A.local();
  const std::vector<float> strengths = weighted ? Kernels::couplingStrengths(local) : std::vector<float>();
  std::vector<Edge> edges;
  edges.reserve(std::size_t{2} * local.numEntries());
  Mail<Edge> reversed;
  for (Index cell = 0; cell < A.numCells(); ++cell) {
    for (Index entry = local.begin(cell); entry < local.end(cell); ++entry) {
      const Index column = local.column(entry);
      if (column == cell) continue;
      const Global from = A.globalCell(cell), to = A.globalCell(column);
      const float strength = weighted ? strengths[entry] : 0;
      edges.push_back({from, to, strength});
      (column < A.numCells() ? edges : reversed[A.cells().owner(to)]).push_back({to, from, strength});
    }
  }
  for (const auto& [rank, arrived] : A.comm().deliver(reversed))
    edges.insert(edges.end(), arrived.begin(), arrived.end());
  return edges;
}

}  // namespace

Graph cellGraph(const DistributedMatrix& A, bool weighted, double consecutive) {
  const std::vector<Edge> edges = findEdges(A, weighted);
  if (A.comm().any(edges.size() > INT32_MAX))
    throw Error("iSchur: a rank's graph would pass 2^31 edges. Use more ranks.");
  std::vector<Index> cellOf(edges.size());
  for (std::size_t i = 0; i < edges.size(); ++i)
    cellOf[i] = static_cast<Index>(edges[i].from - A.cells().first());
  const Kernels::Pattern byCell =
      Kernels::groupBy("iSchur::graph::edges", cellOf.data(), static_cast<Index>(edges.size()), A.numCells());

  // Scotch sums the weights in 32 bits.
  const double heaviest =
      std::min(200.0, 1e9 / consecutive / std::max(1.0, A.comm().sum(static_cast<double>(edges.size()))));
  Graph graph;
  std::vector<Edge> row;
  for (Index cell = 0; cell < A.numCells(); ++cell) {
    row.clear();
    for (Index i = byCell.begin(cell); i < byCell.end(cell); ++i) row.push_back(edges[byCell.column(i)]);
    std::sort(row.begin(), row.end(), [](const Edge& a, const Edge& b) { return a.to < b.to; });
    for (std::size_t i = 0; i < row.size(); ++i) {
      double strength = row[i].strength;
      if (i + 1 < row.size() && row[i + 1].to == row[i].to) strength += row[++i].strength;
      graph.neighbours.push_back(row[i].to);
      const double scale = heaviest * (std::abs(row[i].to - row[i].from) == 1 ? consecutive : 1);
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

std::vector<char> findHubs(const DistributedMatrix& A) {
  const Kernels::BlockMatrix& local = A.local();
  const double blocks = A.comm().sum(static_cast<double>(local.numEntries()));
  const double limit = 40 + 5 * blocks / static_cast<double>(std::max<Global>(A.cells().globalSize(), 1));
  std::vector<Index> inColumn(A.numColumns(), 0);
  for (Index entry = 0; entry < local.numEntries(); ++entry) ++inColumn[local.column(entry)];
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
