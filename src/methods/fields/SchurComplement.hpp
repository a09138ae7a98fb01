#pragma once

#include <optional>

#include "device/Fields.hpp"
#include "matrix/FetchedRows.hpp"
#include "matrix/ValueCopy.hpp"
#include "methods/fields/TwoFields.hpp"

namespace iSchur::Details {

using Update = Portable::SchurUpdate;

/// S = D - C W B, or a part of that, for one of two fields. C has the couplings of its rows to the other
/// field, B those back, and the diagonal matrix W stands for the inverse of the other's block. All is
/// collective but the accessors.
class SchurComplement {
 public:
  /// Finds the pattern. `fields` and `B` outlive this; without an update, `B` may be null.
  SchurComplement(const TwoFields& fields, int field, Update update, const RectangularMatrix* B);

  /// Under an update it has every diagonal entry.
  const std::shared_ptr<DistributedMatrix>& matrix() const { return matrix_; }

  /// Takes the present values, on `device` or for null on the host. `weights` has W for the other field's
  /// local rows.
  void compute(std::vector<double> weights, Device* device);

  std::size_t bytes() const;

 private:
  void numberColumns(const std::vector<Global>& fetched, const std::vector<Global>& ghosts);
  Kernels::Pattern findPattern(Index columns) const;

  void computeOnHost(const std::vector<double>& weights, Update update);
  void updateOnDevice(const std::vector<double>& weights, Device& device);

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

  // On a device: C in all local columns of the other field, and B with the fetched rows, in the columns of S.
  struct Placed {
    ValueCopy copyOfD, copyOfC;
    std::optional<RectangularMatrix> C;
    Kernels::PlacedMatrix<double> B;
    Kernels::Buffer<double> weights;
  } placed_;
};

}  // namespace iSchur::Details
