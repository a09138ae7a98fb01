#include "kernels/Interpolation.hpp"

#include <cmath>
#include <utility>

#include "device/Levels.hpp"
#include "kernels/Lanes.hpp"

namespace iSchur::Kernels {
namespace {

/// Weights are multiples of this, so that floats sum them without error. A row that missed 1 by a rounding
/// would leak as much from a region of high permeability as its tight surroundings let through.
constexpr double grain = 1.0 / 4096;

/// A row of P^T A P sums at least this many rows of A.
constexpr std::size_t termsInRow = 16;

struct Share {
  Index aggregate;
  double weight;
};

/// Calls run(width as a constant).
template <class Run>
void withWidth(int width, const Run& run) {
  if (width == 1) return run(std::integral_constant<int, 1>());
  width == 2 ? run(std::integral_constant<int, 2>()) : run(std::integral_constant<int, mostLinks>());
}

/// A row of (1 - omega) T + omega N T, times the sum of its strong couplings. Its own aggregate comes first.
/// Returns the end of `shares`, which have room for one more than the row's couplings.
Share* findShares(const Couplings& graph, Index row, const Index* aggregateOf, const Smoothing& smoothing,
                  Share* shares) {
  const double* strengths = graph.strengths.data();
  const Index *columns = graph.columns.data(), seen = smoothing.crossesRanks ? INT32_MAX : graph.numRows();
  const auto [floor, strongest] = graph.range(row);
  const double enough = smoothing.strong / tie * (strongest - floor);
  Share* strong = shares + 1;
  for (Index entry = graph.begins(row), last = graph.ends(row); entry < last; ++entry) {
    const double strength = strengths[entry] - floor;
    *strong = {aggregateOf[columns[entry] < seen ? columns[entry] : row], strength};
    strong += static_cast<int>(!(strength < enough));
  }
  shares[0] = {aggregateOf[row], 0};
  Share* end = shares + 1;
  double sum = 0;
  for (const Share* next = end; next < strong; ++next) {
    const auto [aggregate, strength] = *next;
    sum += strength;
    *end = {aggregate, 0};
    Share* share = shares;
    while (share->aggregate != aggregate) ++share;
    share->weight += smoothing.omega * strength;
    end += static_cast<int>(share == end);
  }
  shares[0].weight += (1 - smoothing.omega) * sum;
  return end;
}

/// Keeps the first share and the largest of the others, and returns how many.
int keepLargest(Share* shares, const Share* end, const Smoothing& smoothing) {
  double largest = shares[0].weight;
  int kept = 1;
  for (; kept < smoothing.links && shares + kept < end; ++kept) {
    Share* best = shares + kept;
    for (Share* share = best + 1; share < end; ++share)
      best = share->weight > tie * best->weight ? share : best;
    largest = std::max(largest, best->weight);
    if (tie * best->weight < smoothing.small * largest) break;
    std::swap(shares[kept], *best);
  }
  return kept;
}

}  // namespace

void smoothAggregates(const Couplings& graph, const std::vector<Index>& aggregateOf,
                      const Smoothing& smoothing, Link* links) {
  forEachSlice("iSchur::interpolation::smooth", graph.numRows(), [&](Index begin, Index end) {
    std::vector<Share> shares;
    for (Index row = begin; row < end; ++row) {
      Link* const own = links + static_cast<std::size_t>(row) * smoothing.links;
      std::fill_n(own, smoothing.links, Link{noAggregate, 0});
      if (aggregateOf[row] == noAggregate) continue;
      own[0] = {aggregateOf[row], 1};
      if (smoothing.links == 1) continue;
      if (const std::size_t room = graph.ends(row) - graph.begins(row) + 1; shares.size() < room)
        shares.resize(room);
      const int kept = keepLargest(
          shares.data(), findShares(graph, row, aggregateOf.data(), smoothing, shares.data()), smoothing);
      double sum = 0;
      for (int i = 0; i < kept; ++i) sum += shares[i].weight;
      for (int i = 1; i < kept; ++i) {
        const auto weight =
            static_cast<float>(grain * static_cast<int>(shares[i].weight / sum / grain + 0.4142));
        own[0].weight -= weight;
        if (weight > 0 && shares[i].aggregate != noAggregate) own[i] = {shares[i].aggregate, weight};
      }
    }
  });
}

Interpolation::Interpolation(Array<Link> links, int width, Index numRows, Index numCoarse)
    : links_(std::move(links)),
      width_(width),
      numRows_(numRows),
      numCoarse_(numCoarse),
      offsets_(filled<Index>("iSchur::interpolation::offsets", numCoarse + 2, 0)) {
  Link* const all = links_.data();
  for (std::size_t i = 0; i < links_.size(); ++i)
    if (all[i].column == noAggregate) all[i].column = numCoarse;
  Index* next = offsets_.data() + 1;
  for (std::size_t i = 0; i < static_cast<std::size_t>(numRows) * width; ++i) ++next[all[i].column];
  Index total = 0;
  for (Index column = 0; column < numCoarse; ++column) total += std::exchange(next[column], total);
  members_ = allocate<Link>("iSchur::interpolation::members", total);
  const Link* link = all;
  for (Index row = 0; row < numRows; ++row)
    for (int k = 0; k < width; ++k, ++link)
      if (link->column != numCoarse) members_(next[link->column]++) = {row, link->weight};
}

void Interpolation::restrict(const double* scales, const double* r, double* coarse) const {
  forEachSlice("iSchur::interpolation::restrict", numCoarse_, [&](Index begin, Index end) {
    const auto run = [&](const auto& valueOf) {
      const Link* member = members_.data() + offsets_(begin);
      for (Index row = begin; row < end; ++row) {
        double sum = 0;
        for (const Link* last = members_.data() + offsets_(row + 1); member < last; ++member)
          sum += member->weight * valueOf(member->column);
        coarse[row] = sum;
      }
    };
    scales != nullptr ? run([=](Index i) { return scales[i] * r[i]; }) : run([=](Index i) { return r[i]; });
  });
}

void Interpolation::prolong(double weight, const double* scales, const double* e, bool keep,
                            double* z) const {
  forEachSlice("iSchur::interpolation::prolong", numRows_, [&](std::size_t begin, std::size_t end) {
    withWidth(width_, [=, links = links_.data()](auto width) {
      for (std::size_t row = begin; row < end; ++row) {
        double sum = 0;
#pragma GCC unroll 4
        for (int k = 0; k < decltype(width)::value; ++k)
          sum += links[row * width() + k].weight * e[links[row * width() + k].column];
        sum *= scales != nullptr ? weight * scales[row] : weight;
        z[row] = keep ? z[row] + sum : sum;
      }
    });
  });
}

// An aggregate's rows lie all over the matrix, where no processor would look for them.
template <class Width>
ISCHUR_INLINE void Interpolation::fetchAhead(Width width, const Pattern& A, const double* values,
                                             std::size_t member) const {
  constexpr std::size_t step = 8;
  if (member + 3 * step >= members_.size()) return;
  const Link* next = members_.data() + member;
  const Index *offsets = A.offsets.data(), *columns = A.columns.data();
  prefetch(offsets + next[3 * step].column, 0);
  const Index* later = offsets + next[2 * step].column;
  prefetch(columns + later[0], 0);
  prefetch(columns + later[1], 0);
  if (values != nullptr) prefetch(values + later[0], 0), prefetch(values + later[1], 0);
  const Index* soon = offsets + next[step].column;
  for (Index entry = soon[0]; entry < soon[1] && width() < mostLinks; ++entry)
    prefetch(links_.data() + static_cast<std::size_t>(columns[entry]) * width(), 0);
}

template <class Width, class Visit>
void Interpolation::forEachTerm(Width width, const Pattern& A, const double* values, Index row,
                                const Visit& visit) const {
  const Link *links = links_.data(), *members = members_.data();
  const Index *offsets = A.offsets.data(), *columns = A.columns.data();
  for (Index m = offsets_(row), end = offsets_(row + 1); m < end; ++m) {
    fetchAhead(width, A, values, m);
    const Link member = members[m];
    const auto visitEntry = visit(member);
    for (std::size_t entry = offsets[member.column], last = offsets[member.column + 1]; entry < last;
         ++entry) {
      const auto visitLink = visitEntry(entry, columns[entry]);
      const Link* link = links + static_cast<std::size_t>(columns[entry]) * width();
#pragma GCC unroll 4
      for (int k = 0; k < Width::value; ++k) visitLink(link[k], k);
    }
  }
}

Pattern Interpolation::findProductPattern(const Pattern& A, Index begin, Index end) const {
  const Slices slices(end - begin, termsInRow);
  std::vector<PatternBuilder> parts(slices.count());
  forEachTask("iSchur::galerkin::pattern", slices.count(), [&](Index s) {
    std::vector<Index> marks(numCoarse_ + 1, -1), found(numCoarse_ + 1);
    Index* const seenIn = marks.data();
    withWidth(width_, [&](auto width) {
      for (Index row = begin + slices.begin(s); row < begin + slices.end(s); ++row) {
        Index* next = found.data();
        if (offsets_(row) < offsets_(row + 1)) *next++ = row;
        seenIn[row] = seenIn[numCoarse_] = row;
        const auto note = [&next, seenIn, row](Link link, int /*k*/) {
          if (seenIn[link.column] != row) seenIn[*next++ = link.column] = row;
        };
        forEachTerm(width, A, nullptr, row, [&](Link) { return [&](std::size_t, Index) { return note; }; });
        parts[s].addRow(found.data(), next);
      }
    });
  });
  return PatternBuilder::join("iSchur::galerkin::pattern", std::move(parts),
                              [](Index) { return [](Index column) { return column; }; });
}

// Most terms of a row fall on a few columns, where each would wait for the one before. So a column has a sum
// for each place in a row of P.
void Interpolation::computeProduct(const BlockMatrix& A, Scaling scaling, Index begin, const Pattern& pattern,
                                   const Index* columnOf, double* values) const {
  if (pattern.numEntries() == 0) return;
  const auto run = [&](Index from, Index to, auto width, auto scalesColumns) {
    constexpr std::size_t places = decltype(width)::value;
    LargeVector<double> dense((numCoarse_ + 1) * places, 0.0);
    double* const sums = dense.data();
    const double *entries = A.values.data(), *columnScales = scaling.columns;
    const auto take = [sums](std::size_t column) {
      double sum = 0;
#pragma GCC unroll 4
      for (std::size_t k = 0; k < places; ++k) sum += std::exchange(sums[column * places + k], 0.0);
      return sum;
    };
    for (Index i = from; i < to; ++i) {
      const Index row = begin + i;
      forEachTerm(width, A, entries, row, [=](Link member) {
        return [=, weight = member.weight * scaling.row(member.column)](std::size_t entry, Index column) {
          return [sums, term = weight * entries[entry] * (scalesColumns ? columnScales[column] : 1)](
                     Link link, int k) { sums[link.column * places + k] += term * link.weight; };
        };
      });
      take(numCoarse_);
      if (offsets_(row) < offsets_(row + 1)) sums[row * places] = aboveRounding(A, scaling, row, take(row));
      for (Index entry = pattern.begin(i), end = pattern.end(i); entry < end; ++entry) {
        const Index column = pattern.column(entry);
        values[entry] = take(columnOf != nullptr ? columnOf[column] : column);
      }
    }
  };
  forEachSlice("iSchur::galerkin::compute", Slices(pattern.numRows(), termsInRow), [&](Index from, Index to) {
    withWidth(width_, [&](auto width) {
      runTuned<1>(1, [&](Size<1> /*size*/) {
        scaling.columns != nullptr ? run(from, to, width, std::true_type())
                                   : run(from, to, width, std::false_type());
      });
    });
  });
}

double Interpolation::aboveRounding(const BlockMatrix& A, Scaling scaling, Index row, double diagonal) const {
  const Link member = members_(offsets_(row));
  const Index at = A.find(member.column, member.column);
  const double fine = at < 0 ? 0 : scaling.row(member.column) * A.values(at) * scaling.column(member.column);
  return Portable::aboveRounding(diagonal, fine, member.weight == 1, offsets_(row + 1) - offsets_(row));
}

std::pair<Pattern, Array<float>> Interpolation::asMatrix(bool transposed) const {
  PatternBuilder pattern;
  LargeVector<float> weights;
  for (std::size_t row = 0; row < (transposed ? numCoarse_ : links_.size() / width_); ++row) {
    const Link* link = transposed ? members_.data() + offsets_(row) : links_.data() + row * width_;
    for (const Link* last = transposed ? members_.data() + offsets_(row + 1) : link + width_; link < last;
         ++link) {
      if (!transposed && link->column == numCoarse_) continue;
      pattern.add(link->column);
      weights.push_back(link->weight);
    }
    pattern.endRow();
  }
  return {pattern.finish("iSchur::interpolation::pattern"),
          toArray("iSchur::interpolation::weights", weights)};
}

}  // namespace iSchur::Kernels
