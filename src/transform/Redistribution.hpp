#pragma once

#include "matrix/FetchedRows.hpp"
#include "matrix/ValueCopy.hpp"
#include "transform/Transform.hpp"

namespace iSchur::Details {

/// Destinations by which neighbouring ranks send their cells to the first of their group, of `groups` at
/// most.
std::vector<int> groupLeader(const Distribution& cells, int groups);

/// A copy of a matrix in which the cells have moved to other ranks, where they ascend by label. As a Shuffle
/// it moves vectors.
class Redistribution : public Shuffle, public Transform {
 public:
  /// Collective. `destination` names a rank for each local cell. The copy has the current values.
  Redistribution(const MatrixPtr& source, const std::vector<int>& destination);

  MatrixPtr matrix() const override { return matrix_; }
  bool refresh() override;
  void enter(In r, Out inner, bool /*transposed*/) const override { forward(r, inner); }
  void leave(In inner, Out z, bool /*transposed*/) const override { backward(inner, z); }
  UserData carry(UserData data) const override;
  std::size_t bytes() const override;

  /// A vector at its new places.
  std::vector<double> moved(const std::vector<double>& vector) const;

 private:
  Redistribution(const MatrixPtr& source, const std::vector<Global>& origins);
  void copyValues();

  MatrixPtr source_;
  std::unique_ptr<FetchedRows> rows_;
  std::vector<Index> arrivedAs_;  // the row of rows_ for each local cell
  std::shared_ptr<DistributedMatrix> matrix_;
  ValueCopy copy_;
};

/// Collective. Whether any cell of any rank has another rank as its destination.
bool movesAnything(const Communicator& comm, const std::vector<int>& destination);

/// Collective. Runs what `make` returns on a moved copy of `A`.
MethodPtr makeMoved(const MatrixPtr& A, const std::vector<int>& destination,
                    const std::function<MethodPtr(const Redistribution&)>& make);

}  // namespace iSchur::Details
