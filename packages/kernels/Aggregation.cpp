#include "kernels/Aggregation.hpp"

#include <numeric>

#include "kernels/Lanes.hpp"

namespace iSchur::Kernels {
namespace {

constexpr Index unpaired = -2;

/// Pairs the rows that are `unpaired`. One that finds no partner joins the pair of its strongest neighbour.
///
/// `inner` has the strongest coupling within each row, from earlier passes. Two rows are paired only along at
/// least the share `least` of the lesser.
struct Pairing {
  const Couplings& graph;
  double least;
  const std::vector<double>& inner;
  std::vector<Index>& pairOf;

  /// New pairs are numbered from `next`, which is returned. It looks only at the rows from `low` to `high`,
  /// and leaves unpaired a row that would rather have another of this rank.
  Index run(Index begin, Index end, Index low, Index high, Index next) const {
    const Index rows = graph.numRows(), *columns = graph.columns.data();
    const double* strengths = graph.strengths.data();
    for (Index i = begin; i < end; ++i) {
      if (pairOf[i] != unpaired) continue;
      double strongest = 0, opposed = 0, bestFree = 0, bestTaken = 0, bestUnseen = 0;
      Index free = -1, taken = -1;
      for (Index entry = graph.begins(i), last = graph.ends(i); entry < last; ++entry) {
        const Index j = columns[entry];
        const double strength = strengths[entry];
        strongest = std::max(strongest, strength);
        opposed = std::max(opposed, -strength);
        if (j >= rows || (!inner.empty() && strength < least * std::min(inner[i], inner[j]))) continue;
        if (j < low || j >= high) {
          bestUnseen = std::max(bestUnseen, strength);
        } else if (pairOf[j] == unpaired) {
          if (strength > tie * bestFree) bestFree = strength, free = j;
        } else if (pairOf[j] != noAggregate && strength > tie * bestTaken) {
          bestTaken = strength, taken = j;
        }
      }
      const double enough =
          ((1 - strongShare) * floorOfStrengths(strongest, opposed) + strongShare * strongest) / tie;
      if (bestUnseen > tie * bestFree && bestUnseen >= enough) continue;
      if (free >= 0 && bestFree >= enough) {
        pairOf[i] = pairOf[free] = next++;
      } else {
        pairOf[i] = taken >= 0 && bestTaken >= enough ? pairOf[taken] : next++;
      }
    }
    return next;
  }

  /// Each stretch is paired by itself, and then the rows that these have left. Returns the number of pairs.
  Index runIn(Index stretches) const {
    const Index rows = graph.numRows();
    if (stretches == 1) return run(0, rows, 0, rows, 0);
    std::vector<Index> starts(stretches + 1), ends(stretches), before{0};
    for (Index s = 0; s <= stretches; ++s) starts[s] = static_cast<Index>(std::int64_t{rows} * s / stretches);
    forEachTask("iSchur::aggregation::pair", stretches, [&](Index s) {
      ends[s] = run(starts[s], starts[s + 1], starts[s], starts[s + 1], starts[s]);
    });
    for (Index s = 0; s < stretches; ++s)
      before.push_back(before.back() + run(starts[s], starts[s + 1], 0, rows, ends[s]) - starts[s]);
    forEachTask("iSchur::aggregation::number", stretches, [&](Index s) {
      for (Index i = starts[s], home = s; i < starts[s + 1]; ++i) {
        if (pairOf[i] == noAggregate) continue;
        while (pairOf[i] < starts[home]) --home;
        while (pairOf[i] >= starts[home + 1]) ++home;
        pairOf[i] += before[home] - starts[home];
      }
    });
    return before.back();
  }
};

/// Returns the number of pairs, and leaves `inner` with the strongest coupling within each.
Index pairUp(const Couplings& graph, double least, Index stretches, std::vector<double>& inner,
             std::vector<Index>& pairOf) {
  const Index count = Pairing{graph, least, inner, pairOf}.runIn(stretches);
  if (least == 0) return count;
  std::vector<double> ofPair(count, 0.0);
  for (Index i = 0; i < graph.numRows(); ++i)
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
  LargeVector<Index> places(count, -1);
  Index* const placeOf = places.data();
  const Index *rowOf = members.columns.data(), *begins = graph.begins.data(), *ends = graph.ends.data();
  for (Index pair = begin; pair < end; ++pair) {
    const Index first = pairs.begins(pair) = size;
    double remote = 0;
    for (Index m = members.begin(pair), lastMember = members.end(pair); m < lastMember; ++m) {
      if (m + 16 < members.numEntries()) {
        prefetch(begins + rowOf[m + 16], 0), prefetch(ends + rowOf[m + 16], 0);
        prefetch(from + begins[rowOf[m + 8]], 0), prefetch(from + ends[rowOf[m + 8]], 0);
        prefetch(strengths + begins[rowOf[m + 8]], 0), prefetch(strengths + ends[rowOf[m + 8]], 0);
      }
      for (Index entry = begins[rowOf[m]], last = ends[rowOf[m]]; entry < last; ++entry) {
        if (__builtin_expect(from[entry] >= rows, 0)) {
          remote = std::max(remote, strengths[entry]);
          continue;
        }
        const Index other = pairOf[from[entry]];
        if (other == pair || other == noAggregate) continue;
        if (placeOf[other] < first) {
          columns[size] = other;
          sums[size] = strengths[entry];
          placeOf[other] = size++;
        } else {
          sums[placeOf[other]] += strengths[entry];
        }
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

Aggregates findAggregates(const Couplings& graph, int passes, double least, Index threads) {
  constexpr Index shortestStretch = 1 << 13;
  const Index stretches = std::clamp(graph.numRows() / shortestStretch, 1, std::max(threads, 1));
  std::vector<double> inner;
  Aggregates result;
  result.of.resize(graph.numRows());
  for (Index row = 0; row < graph.numRows(); ++row)
    result.of[row] = graph.begins(row) < graph.ends(row) ? unpaired : noAggregate;
  result.count = pairUp(graph, least, stretches, inner, result.of);

  Couplings pairs = graph;
  std::vector<Index> pairOf;
  for (int pass = 1; pass < passes; ++pass) {
    pairs = contract(pairs, pass == 1 ? result.of : pairOf, result.count);
    pairOf.assign(pairs.numRows(), unpaired);
    result.count = pairUp(pairs, least, stretches, inner, pairOf);
    forEachSlice("iSchur::aggregation::merge", graph.numRows(), [&](Index begin, Index end) {
      for (Index row = begin; row < end; ++row)
        if (result.of[row] != noAggregate) result.of[row] = pairOf[result.of[row]];
    });
  }
  return result;
}

}  // namespace iSchur::Kernels
