#include "kernels/Schedule.hpp"

namespace iSchur::Kernels {
namespace {

/// A team takes tiles until it has a row for each thread in a step, or this many in all.
constexpr Index rowsOfAThread = 16;

/// One team takes a stage with up to this many tiles for a thread, which is quicker than another launch.
constexpr Index smallStage = 4;

/// The stage of each tile, and the step of each row within its tile.
struct Depths {
  std::vector<Index> firstRows{0}, stages, steps;

  Depths(const FillPattern& pattern, Index numOwn) : steps(pattern.lower.numRows(), 0) {
    const Array<Index>& tiles = pattern.subdomains.tiles;
    const LargeVector<Index> positions = positionsOf(pattern.subdomains.interiors, numOwn);
    const Index rows = pattern.lower.numRows();
    std::vector<Index> tileOf(rows);
    for (Index i = 0; i < rows; ++i) {
      tileOf[i] = static_cast<Index>(firstRows.size() - 1);
      if (i + 1 == rows || tiles.size() == 0 || tiles[i + 1] != tiles[i]) firstRows.push_back(i + 1);
    }
    stages.assign(firstRows.size() - 1, 0);

    // An entry of either triangle orders its two rows, so that one schedule serves both, and their
    // transposes.
    const auto order = [&](Index earlier, Index later) {
      const bool isWithin = tileOf[earlier] == tileOf[later];
      Index& depth = isWithin ? steps[later] : stages[tileOf[later]];
      depth = std::max(depth, 1 + (isWithin ? steps[earlier] : stages[tileOf[earlier]]));
    };
    const auto forEachRowIn = [&](const Pattern& triangle, Index i, const auto& visit) {
      for (Index entry = triangle.begin(i); entry < triangle.end(i); ++entry)
        if (const Index cell = triangle.column(entry); cell < numOwn && positions[cell] >= 0)
          visit(positions[cell]);
    };
    for (std::size_t tile = 0; tile < stages.size(); ++tile) {
      const Index begin = firstRows[tile], end = firstRows[tile + 1];
      for (Index i = begin; i < end; ++i) {
        forEachRowIn(pattern.lower, i, [&](Index j) { order(j, i); });
        forEachRowIn(pattern.upper, i, [&](Index j) { j < end ? order(i, j) : void(); });
      }
      for (Index i = begin; i < end; ++i)
        forEachRowIn(pattern.upper, i, [&](Index j) { j < end ? void() : order(i, j); });
    }
  }
};

}  // namespace

LargeVector<Index> positionsOf(const Pattern& interiors, Index numOwn) {
  LargeVector<Index> positions(numOwn, -1);
  for (Index i = 0; i < interiors.numEntries(); ++i) positions[interiors.column(i)] = i;
  return positions;
}

Schedule::Schedule(const FillPattern& pattern, Index numOwn, Index width) {
  const Depths depths(pattern, numOwn);
  const auto tiles = static_cast<Index>(depths.stages.size());
  const Index count = tiles > 0 ? 1 + *std::max_element(depths.stages.begin(), depths.stages.end()) : 0;
  const Pattern byStage = groupBy("iSchur::schedule::stages", depths.stages.data(), tiles, count);

  const auto addSteps = [&](Index firstTile, Index lastTile) {
    const std::size_t first = rows.size();
    for (Index k = firstTile; k < lastTile; ++k)
      for (Index i = depths.firstRows[byStage.column(k)]; i < depths.firstRows[byStage.column(k) + 1]; ++i)
        rows.push_back(i);
    std::stable_sort(rows.begin() + first, rows.end(),
                     [&](Index a, Index b) { return depths.steps[a] < depths.steps[b]; });
    for (std::size_t at = first + 1; at <= rows.size(); ++at)
      if (at == rows.size() || depths.steps[rows[at]] != depths.steps[rows[at - 1]])
        rowsOfStep.push_back(static_cast<Index>(at));
  };
  const auto endTeam = [&] { stepsOfTeam.push_back(static_cast<Index>(rowsOfStep.size() - 1)); };
  // The end of the tiles from `first` on that a team takes.
  const auto share = [&](Index stage, Index first, Index mostTiles) {
    Index last = first;
    for (Index taken = 0;
         last < byStage.end(stage) && last - first < mostTiles && taken < rowsOfAThread * width; ++last)
      taken += depths.firstRows[byStage.column(last) + 1] - depths.firstRows[byStage.column(last)];
    return last;
  };
  const auto isSmall = [&](Index stage) {
    return stage < count && share(stage, byStage.begin(stage), smallStage * width) == byStage.end(stage);
  };
  for (Index stage = 0; stage < count; ++stage) {
    if (isSmall(stage)) {
      addSteps(byStage.begin(stage), byStage.end(stage));
      if (isSmall(stage + 1)) continue;
      endTeam();
    } else {
      for (Index first = byStage.begin(stage); first < byStage.end(stage);) {
        const Index last = share(stage, first, width);
        addSteps(std::exchange(first, last), last);
        endTeam();
      }
    }
    teamsOfStage.push_back(static_cast<Index>(stepsOfTeam.size() - 1));
  }
}

}  // namespace iSchur::Kernels
