#include "decomposition/Partition.hpp"

#include "decomposition/CellGraph.hpp"
#include "decomposition/Lines.hpp"
#include "decomposition/Nodes.hpp"
#include "matrix/Sorted.hpp"

namespace iSchur::Details {
namespace {

constexpr Global large = 1 << 15;

/// Subdomains of whole lines have a longer interface, the more so the more there are. That costs iterations
/// unless they are large.
bool areLarge(Global cells, Global parts) { return cells >= parts * std::min(parts * large / 8, large); }

bool takesLines(Global cells, Global parts, const Options& options) {
  return options.weightedCut && options.preset == Preset::Default && parts > 1 && areLarge(cells, parts);
}

/// The paper's cut only leans towards Lines.
double weightOfConsecutive(Global cells, int parts) { return parts > 1 && cells >= large * parts ? 2 : 1; }

template <class T>
std::vector<T> pick(const std::vector<T>& values, const std::vector<Index>& places) {
  std::vector<T> picked(places.size());
  std::transform(places.begin(), places.end(), picked.begin(), [&](Index place) { return values[place]; });
  return picked;
}

/// A hub is next to everything, so its edges say nothing about where to cut, and they slow Scotch down.
Graph graphWithoutHubs(const DistributedMatrix& A, const Options& options, double consecutive) {
  const std::vector<char> isHub = findHubs(A);
  Graph graph = cellGraph(A,
                          !options.weightedCut                ? Weighing::Even
                          : options.preset != Preset::Default ? Weighing::BySize
                                                              : Weighing::ByStrength,
                          consecutive);
  if (!A.comm().any(std::count(isHub.begin(), isHub.end(), 1) > 0)) return graph;
  const LocalColumns neighbours = toLocalColumns(A.cells(), graph.neighbours);
  const std::vector<char> ghostIsHub = Plan(A.cells(), neighbours.ghosts, 0).fetchEach(isHub);
  return subgraph(graph, 0, [&](Index cell, Global other) {
    const bool own = A.cells().owns(other);
    return isHub[cell] == 0 &&
           (own ? isHub[other - A.cells().first()] : ghostIsHub[positionIn(neighbours.ghosts, other)]) == 0;
  });
}

/// One part for each rank that holds cells, and the others in proportion to the cells.
int shareOfRank(const Distribution& cells, int parts) {
  if (cells.localSize() == 0) return 0;
  const auto spare = static_cast<long double>(parts - cells.activeRanks());
  const auto before = [&](int rank) {
    return static_cast<int>(spare * cells.first(rank) / cells.globalSize() + 0.5L);
  };
  return 1 + before(cells.comm().rank() + 1) - before(cells.comm().rank());
}

}  // namespace

Partition::Partition(const std::vector<int>& cellNumbers) : of(cellNumbers.size(), 0) {
  std::unique_copy(cellNumbers.begin(), cellNumbers.end(), std::back_inserter(numbers));
  sortUnique(numbers);
  for (std::size_t i = 0; i < of.size() && numbers.size() > 1; ++i)
    of[i] = i > 0 && cellNumbers[i] == cellNumbers[i - 1] ? of[i - 1] : positionIn(numbers, cellNumbers[i]);
}

std::vector<int> Partition::cellNumbers() const {
  std::vector<int> all(of.size());
  std::transform(of.begin(), of.end(), all.begin(), [&](Index s) { return numbers[s]; });
  return all;
}

Kernels::Pattern Partition::members() const {
  return Kernels::groupBy("iSchur::partition::members", of.data(), static_cast<Index>(of.size()), size());
}

int partsForThreads(Global cells) {
  int parts = Kernels::concurrency();
  while (parts > 1 && !areLarge(cells, parts)) --parts;
  return parts;
}

std::vector<int> cutWhole(const DistributedMatrix& A, int parts, const Options& options) {
  const Global cells = A.cells().globalSize();
  if (parts == 0) parts = static_cast<int>(A.comm().sum(Global{partsForThreads(cells / A.comm().size())}));
  const int sideBySide = !isNested(options.method) && parts > A.comm().size() ? parts : 1;
  // A cut between the components of a node would part them along strong couplings of their own.
  const bool mayHaveNodes =
      A.blockSize() == 1 && parts > 1 && options.weightedCut && options.preset == Preset::Default;
  const std::optional<std::vector<Index>> nodes = mayHaveNodes ? startsOfNodes(A) : std::nullopt;
  if (nodes || takesLines(cells, sideBySide, options)) {
    const Lines lines(A, nodes ? &*nodes : nullptr);
    return pick(partitionGraph(lines.numbers, lines.graph, parts, options.partitioner), lines.of);
  }
  const double consecutive = weightOfConsecutive(cells, sideBySide);
  return partitionGraph(A.cells(), parts > 1 ? graphWithoutHubs(A, options, consecutive) : Graph(), parts,
                        options.partitioner);
}

std::vector<int> cutEachRank(const DistributedMatrix& A, int parts, const Options& options) {
  const Distribution& cells = A.cells();
  const int own =
      std::min(A.numCells(), parts > 0 ? shareOfRank(cells, parts) : partsForThreads(A.numCells()));
  const auto first = static_cast<int>(Distribution(A.comm(), own).first());
  std::vector<int> numbers(A.numCells(), 0);
  const auto cutOwn = [&](const Distribution& vertices, const Graph& all) {
    const Graph graph = subgraph(all, vertices.first(), [&](Index, Global j) { return vertices.owns(j); });
    A.comm().agree([&] {
      numbers = partitionGraph(Distribution(Communicator::self(), vertices.localSize()), graph,
                               std::max(own, 1), options.partitioner);
    });
  };
  if (A.comm().any(own > 1 && !takesLines(A.numCells(), own, options))) {
    cutOwn(cells, graphWithoutHubs(A, options, weightOfConsecutive(A.numCells(), own)));
  } else if (A.comm().any(own > 1)) {
    const Lines lines(A);
    cutOwn(lines.numbers, lines.graph);
    numbers = pick(numbers, lines.of);
  }
  for (int& number : numbers) number += first;
  return numbers;
}

std::vector<int> dealOut(const Communicator& comm, std::vector<int> numbers) {
  const Global count =
      1 + comm.max(Global{numbers.empty() ? 0 : *std::max_element(numbers.begin(), numbers.end())});
  for (int& number : numbers) number = static_cast<int>(number * Global{comm.size()} / count);
  return numbers;
}

// Each subdomain has a referee, so that no rank hears of more subdomains than its share.
std::vector<int> findHomes(const Communicator& comm, const std::vector<int>& numbers) {
  struct Claim {
    int subdomain, cells, rank;
  };
  const Partition held(numbers);
  const Kernels::Pattern members = held.members();
  Mail<Claim> claims;
  for (Index s = 0; s < held.size(); ++s)
    claims[held.numbers[s] % comm.size()].push_back(
        {held.numbers[s], members.end(s) - members.begin(s), comm.rank()});
  Mail<Claim> heard = comm.deliver(claims);
  std::map<int, Claim> best;
  for (const auto& [rank, list] : heard)
    for (const Claim& claim : list)
      if (claim.cells > best[claim.subdomain].cells) best[claim.subdomain] = claim;
  for (auto& [rank, list] : heard)
    for (Claim& claim : list) claim = best[claim.subdomain];

  std::vector<int> homeOf(held.size()), homes(numbers.size());
  for (const auto& [referee, verdicts] : comm.deliver(heard))
    for (const Claim& verdict : verdicts) homeOf[positionIn(held.numbers, verdict.subdomain)] = verdict.rank;
  std::transform(held.of.begin(), held.of.end(), homes.begin(), [&](Index s) { return homeOf[s]; });
  return homes;
}

}  // namespace iSchur::Details
