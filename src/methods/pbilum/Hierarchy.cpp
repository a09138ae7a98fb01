#include "methods/pbilum/Hierarchy.hpp"

#include "decomposition/CellGraph.hpp"
#include "methods/pbilum/InnerIteration.hpp"
#include "methods/pbilum/Ordering.hpp"
#include "methods/pbilum/Reduction.hpp"
#include "transform/Redistribution.hpp"

namespace iSchur::Details::Pbilum {
namespace {

MethodPtr levelOn(const MatrixPtr& A, const Marks& set, const Stage& stage) {
  std::vector<Index> order;
  A->comm().agree([&] { order = eliminationOrder(A->local(), set, stage.options); });
  return std::make_unique<Reduction>(A, std::move(order), stage);
}

MethodPtr lastLevel(const MatrixPtr& A, Stage stage) {
  stage.last = true;
  const Marks hubs = findHubs(*A);
  std::vector<Index> order;
  A->comm().agree([&] {
    Marks others = hubs;
    for (char& mark : others) mark = static_cast<char>(mark == 0);
    // The rows that are left lie on thin separators, which the matrix's own order crosses back and forth.
    if (stage.depth > 0) stage.options.order = PivotOrder::MinimumDegree;
    order = eliminationOrder(A->local(), others, stage.options);
    for (Index row = 0; row < A->numCells(); ++row)
      if (hubs[row] != 0) order.push_back(row);
  });
  MethodPtr blockJacobi = std::make_unique<Reduction>(A, std::move(order), stage);
  if (stage.options.innerSteps == 0) return blockJacobi;
  return makeInnerIteration(
      A->cells(), [A](In x, Out y) { A->multiply(x, y); }, std::move(blockJacobi),
      stage.options.innerTolerance, stage.options.innerSteps, stage.depth > 0 ? A : nullptr);
}

/// A level on an independent set, or null if the set has no more than `fewest` rows.
MethodPtr independentLevel(const MatrixPtr& A, const Stage& stage, Global fewest) {
  const PbilumOptions& options = stage.options;
  const auto suffices = [&](const Marks& set) {
    return A->comm().sum(Global{std::count(set.begin(), set.end(), 1)}) > fewest;
  };
  const Marks eligible = eligibleRows(*A, options.diagonalThreshold);
  if (options.search == SetSearch::Parallel) {
    const Marks set = searchInParallel(*A, eligible, options.blockRows);
    return suffices(set) ? levelOn(A, set, stage) : nullptr;
  }
  const DealtSet set = searchSequentially(A, eligible, options.blockRows);
  if (!suffices(set.marks)) return nullptr;
  return makeMoved(A, set.ranks, [&](const Redistribution& move) {
    return levelOn(move.matrix(), move.forwardEach(set.marks), stage);
  });
}

MethodPtr onFewerRanks(const MatrixPtr& A, Stage stage, Global ranks) {
  stage.rowsBefore = 0;
  return makeMoved(A, groupLeader(A->cells(), static_cast<int>(ranks)),
                   [&](const Redistribution& move) { return makeHierarchy(move.matrix(), stage); });
}

// The rows that a level leaves are those between ranks and those with weak pivots. The first kind turns into
// interior rows when ranks merge; the second gains from the elimination around it, or needs column pivoting.
MethodPtr automaticLevel(const MatrixPtr& A, const Stage& stage) {
  constexpr Global worthARank = 1000;
  constexpr int deepest = 40;
  const Global rows = A->cells().globalSize(), ranks = A->cells().activeRanks();
  if (stage.depth > 0 && ranks > 1 && rows / worthARank <= ranks / 2)
    return onFewerRanks(A, stage, std::max<Global>(rows / worthARank, 1));

  const Global merged = std::max((rows - 1) / stage.rowsPerRank + 1, (ranks + 3) / 4);
  const bool canMerge = ranks > 1 && 2 * merged <= ranks + 1;
  const Global worthALevel = ranks > 1 && !canMerge ? 50 : 5;  // one row in so many
  const bool stalled = stage.rowsBefore > 0 && stage.rowsBefore - rows <= stage.rowsBefore / worthALevel;
  // If ranks cut through most rows of the first level, merging them first spares much fill.
  const Global fewest = stage.depth == 0 && canMerge ? rows * 3 / 4 : rows / worthALevel;
  if (!stalled && stage.depth < deepest)
    if (MethodPtr level = independentLevel(A, stage, fewest)) return level;
  return canMerge ? onFewerRanks(A, stage, merged) : lastLevel(A, stage);
}

}  // namespace

MethodPtr makeHierarchy(const MatrixPtr& A, const Stage& stage) {
  if (stage.options.levels == 0) return automaticLevel(A, stage);
  MethodPtr level = stage.depth + 1 < stage.options.levels ? independentLevel(A, stage, 0) : nullptr;
  return level ? std::move(level) : lastLevel(A, stage);
}

}  // namespace iSchur::Details::Pbilum
