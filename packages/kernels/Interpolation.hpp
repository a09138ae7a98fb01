// The interpolation P from aggregates to the rows of a scalar matrix on one rank, and its products.
#pragma once

#include "kernels/Aggregation.hpp"

namespace iSchur::Kernels {

/// An entry of P, or of its transpose.
struct Link {
  Index column;
  float weight;
};

/// Every row of P has the same number of links, so that no loop over a row ends unforeseen. Spare links
/// weigh nothing.
constexpr int mostLinks = 4;

/// P = (1 - omega) T + omega N T, where T holds the aggregates' indicator vectors and N the strong couplings,
/// each row divided by its sum.
struct Smoothing {
  double omega = 0;
  double strong = 0;         ///< from this share of the row's strongest coupling
  double small = 0;          ///< weights under this share of the row's largest are dropped
  int links = 1;             ///< and so are all but this many: 1, 2 or mostLinks
  bool crossesRanks = true;  ///< or else a neighbour on another rank stands for the row itself
};

/// Writes the rows of P, each of which sums to exactly 1, or has no aggregate and is zero. `aggregateOf` has
/// an entry for each column of `graph`. A spare link has the column noAggregate.
void smoothAggregates(const Couplings& graph, const std::vector<Index>& aggregateOf,
                      const Smoothing& smoothing, Link* links);

/// The products of a level with its scaling W A C: the restriction is P^T W, and the prolongation C P.
class Interpolation {
 public:
  /// `links` has `width` for each column of the level's matrix, of which the first `numRows` are its rows.
  /// They name coarse columns below `numCoarse`, or noAggregate. A coarse vector has one more value than
  /// that, which is zero.
  Interpolation(Array<Link> links, int width, Index numRows, Index numCoarse);

  /// coarse = P^T (scales r), and z = keep z + weight scales P e, where `keep` is 0 or 1.
  void restrict(const double* scales, const double* r, double* coarse) const;
  void prolong(double weight, const double* scales, const double* e, bool keep, double* z) const;

  /// The pattern of the rows from `begin` to `end` of this rank's term of P^T A P. A row that is not empty
  /// starts with its diagonal.
  Pattern findProductPattern(const Pattern& A, Index begin, Index end) const;

  /// The values of P^T W A C P on `pattern`, whose first row is the coarse row `begin`. It may have more
  /// entries than findProductPattern() gives, and `columnOf` turns its columns into coarse ones, or into
  /// `numCoarse` where there is none. Null stands for the same numbers.
  void computeProduct(const BlockMatrix& A, Scaling scaling, Index begin, const Pattern& pattern,
                      const Index* columnOf, double* values) const;

  /// P with all its rows, or its transpose with those of this rank, without the spare links.
  std::pair<Pattern, Array<float>> asMatrix(bool transposed) const;
  Index numCoarse() const { return numCoarse_; }

  std::size_t storedEntries() const { return members_.size(); }
  std::size_t bytes() const { return bytesOf(links_, offsets_, members_); }

 private:
  /// Calls visit(link of P^T)(entry of A, its column)(link of P, its place) for each term in a row of P^T A
  /// P. It will read `values`, unless they are null.
  template <class Width, class Visit>
  void forEachTerm(Width width, const Pattern& A, const double* values, Index row, const Visit& visit) const;
  template <class Width>
  void fetchAhead(Width width, const Pattern& A, const double* values, std::size_t member) const;
  double aboveRounding(const BlockMatrix& A, Scaling scaling, Index row, double diagonal) const;

  Array<Link> links_;
  int width_;
  Index numRows_, numCoarse_;
  Array<Index> offsets_;  // these two are P^T, by rows and without the spare links
  Array<Link> members_;
};

}  // namespace iSchur::Kernels
