#include "decomposition/Lines.hpp"

#include <cmath>
#include <tuple>

#include "decomposition/CellGraph.hpp"
#include "kernels/Strengths.hpp"

namespace iSchur::Details {
namespace {

/// A longer line is broken, so that a plane grid can be cut both ways.
constexpr Index longest = 128;

/// One cell in so many speaks for its line.
constexpr Index stride = 16;

/// However weak a coupling is, cutting it adds to the interface, whose cells cost several times the others.
constexpr double leastWeight = 0.05;

struct Edge {
  Global from, to;
  double weight;
};

bool follows(const Kernels::Pattern& A, const std::vector<char>& isHub, Index cell) {
  return cell > 0 && isHub[cell] == 0 && isHub[cell - 1] == 0 && A.find(cell, cell - 1) >= 0;
}

/// The first cell of each line, and the end of the last.
std::vector<Index> findStarts(const Kernels::Pattern& A, const std::vector<char>& isHub) {
  std::vector<Index> starts,
      breaks = Kernels::itemsWhere("iSchur::lines::starts", A.numRows(),
                                   [&](Index cell) { return !follows(A, isHub, cell); });
  breaks.push_back(A.numRows());
  for (const Index next : breaks) {
    while (!starts.empty() && next - starts.back() > longest) starts.push_back(starts.back() + longest);
    starts.push_back(next);
  }
  return starts;
}

/// Adds one edge for each line that the cells from `first` to `last` reach. `lineOf` is negative for hubs.
void addEdges(const Kernels::BlockMatrix& A, const std::vector<Global>& lineOf, Index first, Index last,
              Index every, std::vector<Edge>& edges) {
  const Global line = lineOf[first];
  const auto begin = static_cast<std::ptrdiff_t>(edges.size());
  const Index length = last - first, samples = (length + every - 1) / every;
  for (Index sample = 0; sample < samples; ++sample) {
    const Index cell = first + (2 * sample + 1) * length / (2 * samples);
    const std::vector<float> strengths = Kernels::rowStrengths(A, cell);
    for (Index entry = A.begin(cell); entry < A.end(cell); ++entry) {
      const Global other = lineOf[A.column(entry)];
      if (other == line || other < 0) continue;
      auto edge = std::find_if(edges.begin() + begin, edges.end(), [&](Edge e) { return e.to == other; });
      if (edge == edges.end()) edge = edges.insert(edge, {line, other, 0});
      edge->weight += (leastWeight + std::sqrt(strengths[entry - A.begin(cell)])) * length / samples;
    }
  }
}

/// Collective. This rank's edges, with the reverses of all that end here, ascending.
std::vector<Edge> withReverses(const Distribution& lines, const std::vector<std::vector<Edge>>& found) {
  Mail<Edge> mail;
  for (const std::vector<Edge>& part : found) {
    for (const Edge& edge : part) {
      mail[lines.comm().rank()].push_back(edge);
      mail[lines.owner(edge.to)].push_back({edge.to, edge.from, edge.weight});
    }
  }
  std::vector<Edge> arrived;
  for (const auto& [rank, sent] : lines.comm().deliver(mail))
    arrived.insert(arrived.end(), sent.begin(), sent.end());
  std::vector<Index> froms(arrived.size());
  std::transform(arrived.begin(), arrived.end(), froms.begin(),
                 [&](const Edge& edge) { return static_cast<Index>(edge.from - lines.first()); });
  const Kernels::Pattern byLine = Kernels::groupBy("iSchur::lines::edges", froms.data(),
                                                   static_cast<Index>(froms.size()), lines.localSize());
  std::vector<Edge> edges(arrived.size());
  Kernels::forEachSlice("iSchur::lines::sort", Kernels::Slices(byLine.numRows(), stride),
                        [&](Index line, Index end) {
                          for (; line < end; ++line) {
                            for (Index k = byLine.begin(line); k < byLine.end(line); ++k)
                              edges[k] = arrived[byLine.column(k)];
                            // Both ends sum the terms of an edge in one order.
                            std::sort(edges.begin() + byLine.begin(line), edges.begin() + byLine.end(line),
                                      [](const Edge& a, const Edge& b) {
                                        return std::tie(a.to, a.weight) < std::tie(b.to, b.weight);
                                      });
                          }
                        });
  return edges;
}

}  // namespace

Lines::Lines(const DistributedMatrix& A, const std::vector<Index>* nodes)
    : of(A.numCells()), numbers(A.comm(), 0) {
  const Kernels::BlockMatrix& local = A.local();
  const std::vector<char> isHub = findHubs(A);
  const std::vector<Index> starts = nodes != nullptr ? *nodes : findStarts(local, isHub);
  const auto count = static_cast<Index>(starts.size() - 1);
  numbers = Distribution(A.comm(), count);
  std::vector<Global> lineOf(A.numCells());
  for (Index line = 0; line < count; ++line) {
    const Index first = starts[line], size = graph.sizes.emplace_back(starts[line + 1] - first);
    std::fill_n(of.begin() + first, size, line);
    std::fill_n(lineOf.begin() + first, size, isHub[first] != 0 ? -1 : numbers.first() + line);
  }
  lineOf = A.withGhosts(std::move(lineOf));

  const Kernels::Slices slices(count, stride);
  std::vector<std::vector<Edge>> found(slices.count());
  Kernels::forEachTask("iSchur::lines::edges", slices.count(), [&](Index s) {
    for (Index line = slices.begin(s); line < slices.end(s); ++line) {
      const Index first = starts[line];
      if (isHub[first] == 0)
        addEdges(local, lineOf, first, starts[line + 1], nodes != nullptr ? 1 : stride, found[s]);
      if (nodes == nullptr && follows(local, isHub, first))
        found[s].push_back({lineOf[first], lineOf[first - 1], stride});
    }
  });
  const std::vector<Edge> edges = withReverses(numbers, found);

  // Scotch sums the weights in 32 bits.
  const double scale = std::min(100.0, 2e8 / A.comm().sum(static_cast<double>(local.numEntries())));
  auto edge = edges.begin();
  for (Global line = numbers.first(); line < numbers.first() + count; ++line) {
    while (edge != edges.end() && edge->from == line) {
      const Global other = graph.neighbours.emplace_back(edge->to);
      double weight = 0;
      for (; edge != edges.end() && edge->from == line && edge->to == other; ++edge) weight += edge->weight;
      graph.weights.push_back(static_cast<int>(1.4142 + scale * weight));
    }
    graph.offsets.push_back(static_cast<int>(graph.neighbours.size()));
  }
}

}  // namespace iSchur::Details
