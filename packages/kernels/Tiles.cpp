#include "kernels/Tiles.hpp"

#include "kernels/Aggregation.hpp"
#include "kernels/PlacedMatrix.hpp"
#include "kernels/Strengths.hpp"

namespace iSchur::Kernels {
namespace {

/// `homeOf` has the subdomain of each cell that may join others, and else -1. Any other cell is a tile.
Aggregates findTiles(const BlockMatrix& A, const std::vector<Index>& homeOf, int passes) {
  const std::vector<float> strengths = couplingStrengths(A, false);
  Couplings graph(A.numRows(), A.columns.size());
  for (Index cell = 0, size = 0; cell < A.numRows(); graph.ends(cell++) = size) {
    graph.begins(cell) = size;
    for (Index entry = A.begin(cell); entry < A.end(cell) && homeOf[cell] >= 0; ++entry) {
      const Index column = A.column(entry);
      if (column == cell || column >= A.numRows() || homeOf[column] != homeOf[cell] || strengths[entry] == 0)
        continue;
      graph.columns(size) = column;
      graph.strengths(size++) = strengths[entry];
    }
  }
  Aggregates tiles = findAggregates(graph, passes);
  for (Index& tile : tiles.of)
    if (tile == noAggregate) tile = tiles.count++;
  return tiles;
}

/// Greedily, in the order of the cells. Tiles conflict if at most `reach` couplings lead from one to the
/// other.
std::vector<Index> colour(const Pattern& A, const std::vector<Index>& homeOf, const Aggregates& tiles,
                          int reach) {
  const LargeVector<Index> rowOf = rowsOfEntries(A);
  LargeVector<Index> ownColumns(A.columns.data(), A.columns.data() + A.numEntries());
  std::replace_if(
      ownColumns.begin(), ownColumns.end(), [&](Index column) { return column >= A.numRows(); }, -1);
  const Pattern byColumn = groupBy("iSchur::tiles::columns", ownColumns.data(), A.numEntries(), A.numRows()),
                members = groupBy("iSchur::tiles::members", tiles.of.data(), A.numRows(), tiles.count);
  std::vector<Index> colours(tiles.count, -1), seenBy(A.numRows(), -1), takenFor(tiles.count + 1, -1), near;
  for (Index first = 0; first < A.numRows(); ++first) {
    const Index tile = tiles.of[first];
    if (colours[tile] >= 0 || homeOf[first] < 0) continue;
    near.clear();
    const auto visit = [&](Index cell) {
      if (cell < 0 || homeOf[cell] != homeOf[first] || std::exchange(seenBy[cell], tile) == tile) return;
      near.push_back(cell);
      if (colours[tiles.of[cell]] >= 0) takenFor[colours[tiles.of[cell]]] = tile;
    };
    for (Index k = members.begin(tile); k < members.end(tile); ++k) visit(members.column(k));
    for (std::size_t step = 0, next = 0; step < static_cast<std::size_t>(reach); ++step) {
      for (const std::size_t end = near.size(); next < end; ++next) {
        const Index cell = near[next];
        for (Index entry = A.begin(cell); entry < A.end(cell); ++entry) visit(ownColumns[entry]);
        for (Index k = byColumn.begin(cell); k < byColumn.end(cell); ++k) visit(rowOf[byColumn.column(k)]);
      }
    }
    for (colours[tile] = 0; takenFor[colours[tile]] == tile;) ++colours[tile];
  }
  return colours;
}

}  // namespace

Subdomains inColouredTiles(const BlockMatrix& A, const Subdomains& given, int passes, int level) {
  const Pattern& interiors = given.interiors;
  std::vector<Index> homeOf(A.numRows(), -1), lengths(A.numRows(), 0);
  for (Index entry = 0; entry < A.numEntries(); ++entry)
    if (A.column(entry) < A.numRows()) ++lengths[A.column(entry)];
  for (Index cell = 0; cell < A.numRows(); ++cell)
    lengths[cell] = std::max(lengths[cell], A.end(cell) - A.begin(cell));
  const double hub = hubLength(1.0 * A.numEntries() / std::max(A.numRows(), 1));
  for (Index s = 0; s < given.size(); ++s)
    for (Index i = interiors.begin(s); i < interiors.end(s); ++i)
      if (lengths[interiors.column(i)] <= hub) homeOf[interiors.column(i)] = s;
  const Aggregates tiles = findTiles(A, homeOf, passes);
  const std::vector<Index> colours = colour(A, homeOf, tiles, std::min(level, 1) + 1);

  Subdomains ordered{{interiors.offsets, allocate<Index>("iSchur::tiles::cells", interiors.numEntries())},
                     given.interfaces,
                     allocate<Index>("iSchur::tiles::tiles", interiors.numEntries())};
  Index* const cells = ordered.interiors.columns.data();
  std::copy_n(interiors.columns.data(), interiors.numEntries(), cells);
  // A hub has no colour, and comes last, where eliminating it fills nothing.
  const auto rank = [&](Index cell) {
    return std::pair(static_cast<unsigned>(colours[tiles.of[cell]]), tiles.of[cell]);
  };
  for (Index s = 0; s < given.size(); ++s)
    std::stable_sort(cells + interiors.begin(s), cells + interiors.end(s),
                     [&](Index a, Index b) { return rank(a) < rank(b); });
  std::transform(cells, cells + interiors.numEntries(), ordered.tiles.data(),
                 [&](Index cell) { return tiles.of[cell]; });
  return ordered;
}

}  // namespace iSchur::Kernels
