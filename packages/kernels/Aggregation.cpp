#include "kernels/Aggregation.hpp"

#include <cmath>
#include <numeric>
#include <utility>

namespace iSchur::Kernels {
namespace {

constexpr Index unpaired = -2;

/// A coupling is strong from this share of its row's strongest (Notay, 2010).
constexpr double strong = 0.25;

/// A row whose diagonal is this many times the rest needs no coarse correction.
constexpr double dominant = 5;

/// Among couplings that differ by less, the first wins, so that rounding decides nothing.
constexpr double tie = 1.001;

/// Negative entries couple. Columns from numRows() on stand for other ranks: they count towards a row's
/// strongest coupling, but cannot be paired with.
struct Couplings {
  Index rows;
  const Index *begins, *ends, *columns;
  const double* values;
};

/// Storage for the couplings between pairs.
struct PairGraph {
  Array<Index> begins, ends, columns;
  Array<double> values;
};

/// Pairs the rows that are `unpaired`. One that finds no partner joins the pair of its strongest neighbour.
Index pairUp(const Couplings& graph, std::vector<Index>& pairOf) {
  Index count = 0;
  for (Index i = 0; i < graph.rows; ++i) {
    if (pairOf[i] != unpaired) continue;
    double strongest = 0, bestFree = 0, bestTaken = 0;
    Index free = -1, taken = -1;
    for (Index entry = graph.begins[i]; entry < graph.ends[i]; ++entry) {
      const Index j = graph.columns[entry];
      const double strength = -graph.values[entry];
      if (j == i) continue;
      strongest = std::max(strongest, strength);
      if (j >= graph.rows) continue;
      if (pairOf[j] == unpaired) {
        if (strength > tie * bestFree) bestFree = strength, free = j;
      } else if (pairOf[j] != noAggregate && strength > tie * bestTaken) {
        bestTaken = strength, taken = j;
      }
    }
    const double enough = strong * strongest / tie;
    if (free >= 0 && bestFree >= enough) {
      pairOf[i] = pairOf[free] = count++;
    } else {
      pairOf[i] = taken >= 0 && bestTaken >= enough ? pairOf[taken] : count++;
    }
  }
  return count;
}

/// Sums the couplings of the pairs from `begin` to `end`, into the entries of `storage` from `size` on. Of
/// those to other ranks, the strongest stays, in the column after the last pair.
void sumCouplings(const Couplings& graph, const std::vector<Index>& pairOf, const Pattern& members,
                  Index begin, Index end, Index size, const PairGraph& storage) {
  const Index count = members.numRows();
  Index* columns = storage.columns.data();
  double* values = storage.values.data();
  LargeVector<Index> placeOf(count, -1);
  for (Index pair = begin; pair < end; ++pair) {
    const Index first = storage.begins(pair) = size;
    double remote = 0;
    for (Index m = members.begin(pair); m < members.end(pair); ++m) {
      const Index i = members.column(m);
      for (Index entry = graph.begins[i], last = graph.ends[i]; entry < last; ++entry) {
        const Index j = graph.columns[entry];
        if (j >= graph.rows) {
          remote = std::min(remote, graph.values[entry]);
          continue;
        }
        const Index other = pairOf[j];
        if (other == pair || other == noAggregate) continue;
        if (placeOf[other] < first) {
          columns[size] = other;
          values[size] = 0;
          placeOf[other] = size++;
        }
        values[placeOf[other]] += graph.values[entry];
      }
    }
    if (remote < 0) {
      columns[size] = count;
      values[size++] = remote;
    }
    storage.ends(pair) = size;
  }
}

/// The couplings between pairs. A pair has no more than its members, so each thread knows where to start.
Couplings contract(const Couplings& graph, const std::vector<Index>& pairOf, Index count,
                   PairGraph& storage) {
  const Pattern members = groupBy("iSchur::aggregation::pairs", pairOf.data(), graph.rows, count);
  const Slices slices(count);
  std::vector<Index> room(slices.count() + 1, 0);
  forEachTask("iSchur::aggregation::room", slices.count(), [&](Index s) {
    Index entries = 0;
    for (Index m = members.begin(slices.begin(s)), last = members.begin(slices.end(s)); m < last; ++m)
      entries += graph.ends[members.column(m)] - graph.begins[members.column(m)];
    room[s + 1] = entries;
  });
  std::partial_sum(room.begin(), room.end(), room.begin());
  storage = {allocate<Index>("iSchur::aggregation::begins", count),
             allocate<Index>("iSchur::aggregation::ends", count),
             allocate<Index>("iSchur::aggregation::columns", room.back()),
             allocate<double>("iSchur::aggregation::values", room.back())};
  forEachTask("iSchur::aggregation::contract", slices.count(), [&](Index s) {
    sumCouplings(graph, pairOf, members, slices.begin(s), slices.end(s), room[s], storage);
  });
  return {count, storage.begins.data(), storage.ends.data(), storage.columns.data(), storage.values.data()};
}

bool needsCorrection(const BlockMatrix& A, Index row) {
  double diagonal = 0, negative = 0;
  for (Index entry = A.begin(row); entry < A.end(row); ++entry) {
    const double value = A.values.data()[entry];
    if (A.column(entry) == row) {
      diagonal = value;
    } else {
      negative -= std::min(value, 0.0);
    }
  }
  return dominant * tie * negative > std::abs(diagonal);
}

}  // namespace

Aggregates findAggregates(const BlockMatrix& A, int passes) {
  Aggregates result;
  result.of.resize(A.numRows());
  forEachSlice("iSchur::aggregation::select", A.numRows(), [&](Index begin, Index end) {
    for (Index row = begin; row < end; ++row)
      result.of[row] = needsCorrection(A, row) ? unpaired : noAggregate;
  });
  Couplings graph{A.numRows(), A.offsets.data(), A.offsets.data() + 1, A.columns.data(), A.values.data()};
  result.count = pairUp(graph, result.of);

  PairGraph storage[2];
  std::vector<Index> pairOf;
  for (int pass = 1; pass < passes; ++pass) {
    graph = contract(graph, pass == 1 ? result.of : pairOf, result.count, storage[pass % 2]);
    pairOf.assign(graph.rows, unpaired);
    result.count = pairUp(graph, pairOf);
    forEachSlice("iSchur::aggregation::merge", A.numRows(), [&](Index begin, Index end) {
      for (Index row = begin; row < end; ++row)
        if (result.of[row] != noAggregate) result.of[row] = pairOf[result.of[row]];
    });
  }
  return result;
}

GalerkinProduct::GalerkinProduct(const Pattern& A, const std::vector<Index>& columnOf, Index numRows,
                                 Index numColumns)
    : members_(groupBy("iSchur::galerkin::members", columnOf.data(), A.numRows(), numRows)),
      aggregateOf_(allocate<Index>("iSchur::galerkin::aggregates", A.numRows())),
      targets_(allocate<Index>("iSchur::galerkin::targets", A.columns.size())),
      fine_(A.numRows()),
      coarse_(numRows) {
  std::copy_n(columnOf.data(), A.numRows(), aggregateOf_.data());
  for (Index s = 1; s < fine_.count(); ++s) {
    const Index begin = fine_.begin(s), end = fine_.end(s);
    for (Index i = begin; i < end; ++i)
      if (columnOf[i] != noAggregate && members_.column(members_.begin(columnOf[i])) < begin)
        strays_.emplace_back(i, std::exchange(aggregateOf_(i), noAggregate));
  }
  std::vector<PatternBuilder> parts(coarse_.count());
  forEachTask("iSchur::galerkin::pattern", coarse_.count(), [&](Index s) {
    parts[s] = findRows(A, columnOf, numColumns, coarse_.begin(s), coarse_.end(s));
  });
  pattern_ = PatternBuilder::join("iSchur::galerkin::pattern", std::move(parts),
                                  [](Index) { return [](Index column) { return column; }; });
}

PatternBuilder GalerkinProduct::findRows(const Pattern& A, const std::vector<Index>& columnOf,
                                         Index numColumns, Index begin, Index end) {
  PatternBuilder builder;
  LargeVector<Index> placeOf(numColumns, -1);
  for (Index row = begin; row < end; ++row) {
    const Index first = placeOf[row] = builder.numEntries();
    builder.add(row);
    for (Index m = members_.begin(row); m < members_.end(row); ++m) {
      const Index i = members_.column(m);
      for (Index entry = A.begin(i), last = A.end(i); entry < last; ++entry) {
        const Index column = columnOf[A.column(entry)];
        if (column != noAggregate && placeOf[column] < first) {
          placeOf[column] = builder.numEntries();
          builder.add(column);
        }
        targets_.data()[entry] = column == noAggregate ? noAggregate : placeOf[column];
      }
    }
    builder.endRow();
  }
  return builder;
}

void GalerkinProduct::compute(const BlockMatrix& A, double* coarse) const {
  forEachSlice("iSchur::galerkin::compute", coarse_, [&](Index begin, Index end) {
    double* sums = coarse + pattern_.begin(begin);
    std::fill(sums, coarse + pattern_.begin(end), 0.0);
    const Index* targets = targets_.data();
    const double* values = A.values.data();
    for (Index m = members_.begin(begin); m < members_.begin(end); ++m) {
      const Index i = members_.column(m);
      for (Index entry = A.begin(i), last = A.end(i); entry < last; ++entry)
        if (targets[entry] != noAggregate) sums[targets[entry]] += values[entry];
    }
    // An aggregate that is a whole closed region sums to rounding errors, which must not be inverted.
    for (Index row = begin; row < end; ++row) {
      const Index i = members_.column(members_.begin(row));
      const Index diagonal = A.find(i, i);
      double& sum = coarse[pattern_.begin(row)];
      if (diagonal >= 0 && std::abs(sum) < 1e-12 * std::abs(values[diagonal])) sum = values[diagonal];
    }
  });
}

// Each sum runs through its rows in ascending order, however they are sliced.
void GalerkinProduct::restrict(const double* r, double* coarse) const {
  forEachSlice("iSchur::galerkin::clear", members_.numRows(),
               [=](Index begin, Index end) { std::fill(coarse + begin, coarse + end, 0.0); });
  const Index* aggregateOf = aggregateOf_.data();
  forEachSlice("iSchur::galerkin::restrict", fine_, [=](std::size_t begin, std::size_t end) {
    // One flat loop: a loop for each aggregate would end at a length that no processor predicts.
    for (std::size_t i = begin; i < end; ++i)
      if (aggregateOf[i] != noAggregate) coarse[aggregateOf[i]] += r[i];
  });
  for (const auto& [row, aggregate] : strays_) coarse[aggregate] += r[row];
}

void GalerkinProduct::prolong(double weight, const double* e, double* z) const {
  forEachSlice("iSchur::galerkin::prolong", aggregateOf_.size(), [&](Index begin, Index end) {
    const auto add = [weight, e, z](Index row, Index aggregate) { z[row] += weight * e[aggregate]; };
    const Index* aggregateOf = aggregateOf_.data();
    for (Index i = begin; i < end; ++i)
      if (aggregateOf[i] != noAggregate) add(i, aggregateOf[i]);
    auto stray = std::lower_bound(strays_.begin(), strays_.end(), std::pair(begin, 0));
    for (; stray != strays_.end() && stray->first < end; ++stray) add(stray->first, stray->second);
  });
}

}  // namespace iSchur::Kernels
