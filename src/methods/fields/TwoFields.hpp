#pragma once

#include <optional>

#include "matrix/BlockPicks.hpp"
#include "matrix/RectangularMatrix.hpp"

namespace iSchur::Details {

/// A matrix as two by two blocks, read in place. Each field's rows stay on their ranks and in their order,
/// and are numbered consecutively.
class TwoFields {
 public:
  /// Collective. `fieldOf` has 0 or 1 for each local scalar row.
  TwoFields(MatrixPtr A, const std::vector<char>& fieldOf);

  const DistributedMatrix& whole() const { return *A_; }
  const Distribution& rows(int field) const { return rows_[field]; }

  /// The local scalar rows of A that are in a field.
  const std::vector<Index>& members(int field) const { return members_[field].items(); }
  const Kernels::Picks& picks(int field) const { return members_[field]; }
  std::vector<Global> labels(int field) const;

  /// A field's local columns are its rows, and then these, which are all that A has of it.
  const std::vector<Global>& ghosts(int field) const { return ghosts_[field]; }
  Index numColumns(int field) const {
    return static_cast<Index>(members(field).size() + ghosts_[field].size());
  }

  /// Calls visit(local column, value) for the entries of a row of `field` in the columns of `other`. Threads
  /// may do that once whole().local() has been called.
  template <class Visit>
  void forEachEntry(int field, Index row, int other, const Visit& visit) const {
    const Index b = A_->blockSize(), member = members(field)[row], flip = -other;
    const Kernels::BlockRow blocks = A_->local().row(b == 1 ? member : member / b);
    const auto take = [&](std::size_t column, double value) {
      if (const Index place = places_[column] ^ flip; place >= 0) visit(place, value);
    };
    for (std::size_t k = 0; b == 1 && k < blocks.length; ++k) take(blocks.columns[k], blocks.values[k]);
    for (std::size_t k = 0; b > 1 && k < blocks.length; ++k)
      for (int c = 0; c < b; ++c) take(std::size_t{1} * blocks.columns[k] * b + c, blocks[k](member % b, c));
  }

  /// Between a vector of A and one that holds field 0 and then field 1.
  void gather(In whole, Out byField) const {
    members_[0].gather(whole, byField);
    members_[1].gather(whole, byField + members_[0].numValues());
  }
  void scatter(In byField, Out whole) const {
    members_[0].scatter(byField, whole);
    members_[1].scatter(byField + members_[0].numValues(), whole);
  }

  /// Zero where there is none.
  std::vector<double> diagonal(int field) const;

  /// The pattern of the rows of `field` in all local columns of the other, and the present values there.
  Kernels::Pattern couplingPattern(int field) const;
  void fillCoupling(int field, const Kernels::BlockMatrix& block) const;

  /// Collective. A matrix of that pattern.
  RectangularMatrix coupling(int field) const;

  std::size_t bytes() const;

 private:
  MatrixPtr A_;
  std::vector<Distribution> rows_;
  std::array<Kernels::Picks, 2> members_;
  std::array<std::vector<Global>, 2> ghosts_;
  // Of each scalar column of A among its field's; for field 1, the bits are inverted.
  std::vector<Index> places_;
  mutable std::optional<BlockPicks> diagonals_;  // of the cells that have one
};

/// Leaves out the `ghosts` that no entry of `pattern` has, and numbers its columns anew. Its first `own`
/// columns are no ghosts.
std::vector<Global> keepUsedGhosts(const Kernels::Pattern& pattern, Index own,
                                   const std::vector<Global>& ghosts);

}  // namespace iSchur::Details
