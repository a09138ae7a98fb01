#include "decomposition/Partition.hpp"

#include "decomposition/CellGraph.hpp"
#include "matrix/Sorted.hpp"

namespace iSchur::Details {
namespace {

/// A cut between consecutive cells leaves two subdomains in short runs of memory side by side, and threads
/// that sweep those take cache lines from each other. Avoiding it costs iterations where subdomains are
/// small.
double weightOfConsecutive(Global cells, int parts, bool sideBySide) {
  constexpr Global large = 1 << 15;
  return sideBySide && cells >= large * parts ? 2 : 1;
}

/// A hub is next to everything, so its edges say nothing about where to cut, and they slow Scotch down.
Graph graphWithoutHubs(const DistributedMatrix& A, const Options& options, double consecutive) {
  const std::vector<char> isHub = findHubs(A);
  Graph graph = cellGraph(A,
                          !options.weightedCut              ? Weighing::Even
                          : options.preset == Preset::Paper ? Weighing::BySize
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
  if (numbers.size() > 1)
    std::transform(cellNumbers.begin(), cellNumbers.end(), of.begin(),
                   [&](int J) { return positionIn(numbers, J); });
}

std::vector<int> Partition::cellNumbers() const {
  std::vector<int> all(of.size());
  std::transform(of.begin(), of.end(), all.begin(), [&](Index s) { return numbers[s]; });
  return all;
}

Kernels::Pattern Partition::members() const {
  return Kernels::groupBy("iSchur::partition::members", of.data(), static_cast<Index>(of.size()), size());
}

std::vector<int> cutWhole(const DistributedMatrix& A, int parts, const Options& options) {
  if (parts == 0) parts = static_cast<int>(A.comm().sum(Global{Kernels::concurrency()}));
  const bool reordered = isNested(options.method);
  const double consecutive =
      weightOfConsecutive(A.cells().globalSize(), parts, !reordered && parts > A.comm().size());
  return partitionGraph(A.cells(), parts > 1 ? graphWithoutHubs(A, options, consecutive) : Graph(), parts,
                        options.partitioner);
}

std::vector<int> cutEachRank(const DistributedMatrix& A, int parts, const Options& options) {
  const Distribution& cells = A.cells();
  const int own = std::min(A.numCells(), parts > 0 ? shareOfRank(cells, parts) : Kernels::concurrency());
  const auto first = static_cast<int>(Distribution(A.comm(), own).first());
  std::vector<int> numbers(A.numCells(), 0);
  if (A.comm().any(own > 1)) {
    const double consecutive = weightOfConsecutive(A.numCells(), own, own > 1);
    const Graph graph = subgraph(graphWithoutHubs(A, options, consecutive), cells.first(),
                                 [&](Index, Global other) { return cells.owns(other); });
    A.comm().agree([&] {
      if (own > 1)
        numbers =
            partitionGraph(Distribution(Communicator::self(), A.numCells()), graph, own, options.partitioner);
    });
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
