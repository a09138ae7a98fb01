// Aggregates of the rows of a scalar matrix on one rank, and the products with their indicator vectors.
#pragma once

#include "kernels/BlockMatrix.hpp"

namespace iSchur::Kernels {

constexpr Index noAggregate = -1;

struct Aggregates {
  std::vector<Index> of;  ///< for each row; noAggregate for one that the smoother solves alone
  Index count = 0;
};

/// Pairs rows along their strongest negative coupling, then pairs the pairs, `passes` times in all.
Aggregates findAggregates(const BlockMatrix& A, int passes);

/// With Z the indicator vectors: Z^T A Z, Z^T r and Z e.
class GalerkinProduct {
 public:
  /// `columnOf` gives the coarse column, below `numColumns`, or noAggregate, for each column of `A`. Those of
  /// its rows are below `numRows`.
  GalerkinProduct(const Pattern& A, const std::vector<Index>& columnOf, Index numRows, Index numColumns);

  const Pattern& pattern() const { return pattern_; }

  void compute(const BlockMatrix& A, double* coarse) const;
  void restrict(const double* r, double* coarse) const;

  /// z += weight Z e.
  void prolong(double weight, const double* e, double* z) const;

  /// Without pattern().
  std::size_t bytes() const { return members_.bytes() + bytesOf(aggregateOf_, targets_, strays_); }

 private:
  /// The coarse rows from `begin` to `end`. Sets the targets of their members.
  PatternBuilder findRows(const Pattern& A, const std::vector<Index>& columnOf, Index numColumns, Index begin,
                          Index end);

  Pattern members_, pattern_;
  Array<Index> aggregateOf_;  // noAggregate for the strays too
  Array<Index> targets_;      // the coarse entry of each entry of A, counted from the first of its slice
  Slices<Index> fine_, coarse_;
  std::vector<std::pair<Index, Index>> strays_;  // rows whose aggregate starts in an earlier slice, with it
};

}  // namespace iSchur::Kernels
