#pragma once

#include <optional>

#include "matrix/FetchedRows.hpp"
#include "methods/fields/TwoFields.hpp"

namespace iSchur::Details {

/// What of C W B is taken off a field's own block D.
enum class Update {
  None,
  Diagonal,    ///< the fixed-stress split
  Magnitudes,  ///< that, and each term with the sign of the diagonal, which is much like a mass matrix
  Product
};

/// S = D - C W B, or a part of that, for one of two fields. C has the couplings of its rows to the other
/// field, B those back, and the diagonal matrix W stands for the inverse of the other's block. All is
/// collective but the accessors.
class SchurComplement {
 public:
  /// Finds the pattern. `fields` and `B` outlive this; without an update, `B` may be null.
  SchurComplement(const TwoFields& fields, int field, Update update, const RectangularMatrix* B);

  /// Under an update it has every diagonal entry.
  const std::shared_ptr<DistributedMatrix>& matrix() const { return matrix_; }

  /// Takes the present values. `weights` has W for the other field's local rows.
  void compute(const std::vector<double>& weights);

  std::size_t bytes() const;

 private:
  void numberColumns(const std::vector<Global>& fetched, const std::vector<Global>& ghosts);
  Kernels::Pattern findPattern(Index columns) const;

  /// Calls visit(column of S, entry) for a row of B. Fetched entries are numbered after the local ones.
  template <class Visit>
  void forEachInB(Index row, const Visit& visit) const;

  Index columnOfD(Index column) const { return column < own_ ? column : ghostsOfD_[column - own_]; }

  const TwoFields& fields_;
  const int field_;
  const Update update_;
  const RectangularMatrix* B_;
  const Index own_;
  Plan ghostRows_;                                             // of the other field
  FetchedLists ghostB_;                                        // their entries
  std::vector<Index> ghostsOfD_, ghostsOfB_, fetchedColumns_;  // as columns of S
  std::shared_ptr<DistributedMatrix> matrix_;
};

}  // namespace iSchur::Details
