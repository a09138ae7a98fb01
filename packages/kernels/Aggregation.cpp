#include "kernels/Aggregation.hpp"

#include <numeric>

namespace iSchur::Kernels {
namespace {

constexpr Index unpaired = -2;

/// Pairs the rows that are `unpaired`. One that finds no partner joins the pair of its strongest neighbour.
///
/// `inner` has the strongest coupling within each row, from earlier passes, and leaves with that of each
/// pair. Two rows are paired only along at least the share `least` of the lesser.
Index pairUp(const Couplings& graph, double least, std::vector<double>& inner, std::vector<Index>& pairOf) {
  const Index rows = graph.numRows(), *columns = graph.columns.data();
  const double* strengths = graph.strengths.data();
  std::vector<double> ofPair;
  Index count = 0;
  for (Index i = 0; i < rows; ++i) {
    if (pairOf[i] != unpaired) continue;
    double strongest = 0, opposed = 0, bestFree = 0, bestTaken = 0;
    Index free = -1, taken = -1;
    for (Index entry = graph.begins(i), last = graph.ends(i); entry < last; ++entry) {
      const Index j = columns[entry];
      const double strength = strengths[entry];
      strongest = std::max(strongest, strength);
      opposed = std::max(opposed, -strength);
      if (j >= rows || (!inner.empty() && strength < least * std::min(inner[i], inner[j]))) continue;
      if (pairOf[j] == unpaired) {
        if (strength > tie * bestFree) bestFree = strength, free = j;
      } else if (pairOf[j] != noAggregate && strength > tie * bestTaken) {
        bestTaken = strength, taken = j;
      }
    }
    const double enough =
        ((1 - strongShare) * floorOfStrengths(strongest, opposed) + strongShare * strongest) / tie;
    if (free >= 0 && bestFree >= enough) {
      pairOf[i] = pairOf[free] = count++;
    } else {
      pairOf[i] = taken >= 0 && bestTaken >= enough ? pairOf[taken] : count++;
    }
  }
  if (least == 0) return count;
  ofPair.assign(count, 0.0);
  for (Index i = 0; i < rows; ++i)
    if (pairOf[i] != noAggregate)
      ofPair[pairOf[i]] = std::max(ofPair[pairOf[i]], inner.empty() ? graph.range(i).second : inner[i]);
  inner = std::move(ofPair);
  return count;
}

/// Sums the couplings of the pairs from `begin` to `end`, into the entries of `pairs` from `size` on. Of
/// those to other ranks, the strongest stays, in the column after the last pair.
void sumCouplings(const Couplings& graph, const std::vector<Index>& pairOf, const Pattern& members,
                  Index begin, Index end, Index size, const Couplings& pairs) {
  const Index count = members.numRows(), rows = graph.numRows(), *from = graph.columns.data();
  const double* strengths = graph.strengths.data();
  Index* columns = pairs.columns.data();
  double* sums = pairs.strengths.data();
  LargeVector<Index> placeOf(count, -1);
  for (Index pair = begin; pair < end; ++pair) {
    const Index first = pairs.begins(pair) = size;
    double remote = 0;
    for (Index m = members.begin(pair); m < members.end(pair); ++m) {
      const Index i = members.column(m);
      for (Index entry = graph.begins(i), last = graph.ends(i); entry < last; ++entry) {
        if (from[entry] >= rows) {
          remote = std::max(remote, strengths[entry]);
          continue;
        }
        const Index other = pairOf[from[entry]];
        if (other == pair || other == noAggregate) continue;
        if (placeOf[other] < first) {
          columns[size] = other;
          sums[size] = 0;
          placeOf[other] = size++;
        }
        sums[placeOf[other]] += strengths[entry];
      }
    }
    if (remote > 0) {
      columns[size] = count;
      sums[size++] = remote;
    }
    pairs.ends(pair) = size;
  }
}

/// The couplings between pairs. A pair has no more than its members, so each thread knows where to start.
Couplings contract(const Couplings& graph, const std::vector<Index>& pairOf, Index count) {
  const Pattern members = groupBy("iSchur::aggregation::pairs", pairOf.data(), graph.numRows(), count);
  const Slices slices(count);
  std::vector<Index> room(slices.count() + 1, 0);
  forEachTask("iSchur::aggregation::room", slices.count(), [&](Index s) {
    Index entries = 0;
    for (Index m = members.begin(slices.begin(s)), last = members.begin(slices.end(s)); m < last; ++m)
      entries += graph.ends(members.column(m)) - graph.begins(members.column(m));
    room[s + 1] = entries;
  });
  std::partial_sum(room.begin(), room.end(), room.begin());
  Couplings pairs(count, room.back());
  forEachTask("iSchur::aggregation::contract", slices.count(), [&](Index s) {
    sumCouplings(graph, pairOf, members, slices.begin(s), slices.end(s), room[s], pairs);
  });
  return pairs;
}

}  // namespace

Aggregates findAggregates(const Couplings& graph, int passes, double least) {
  std::vector<double> inner;
  Aggregates result;
  result.of.resize(graph.numRows());
  for (Index row = 0; row < graph.numRows(); ++row)
    result.of[row] = graph.begins(row) < graph.ends(row) ? unpaired : noAggregate;
  result.count = pairUp(graph, least, inner, result.of);

  Couplings pairs = graph;
  std::vector<Index> pairOf;
  for (int pass = 1; pass < passes; ++pass) {
    pairs = contract(pairs, pass == 1 ? result.of : pairOf, result.count);
    pairOf.assign(pairs.numRows(), unpaired);
    result.count = pairUp(pairs, least, inner, pairOf);
    forEachSlice("iSchur::aggregation::merge", graph.numRows(), [&](Index begin, Index end) {
      for (Index row = begin; row < end; ++row)
        if (result.of[row] != noAggregate) result.of[row] = pairOf[result.of[row]];
    });
  }
  return result;
}

}  // namespace iSchur::Kernels
