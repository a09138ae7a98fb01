#pragma once

#include "matrix/FetchedRows.hpp"
#include "parallel/Shuffle.hpp"

namespace iSchur::Details {

/// Destinations by which neighbouring ranks send their cells to the first of their group, of `groups` at
/// most.
std::vector<int> groupLeader(const Distribution& cells, int groups);

/// A copy of a matrix in which the cells have moved to other ranks, where they ascend by label. As a Shuffle
/// it moves vectors.
class Redistribution : public Shuffle {
 public:
  /// Collective. `destination` names a rank for each local cell. Values arrive with refresh().
  Redistribution(const MatrixPtr& source, const std::vector<int>& destination);

  MatrixPtr matrix() const { return matrix_; }

  /// Collective. Copies the source's current values.
  void refresh();

  std::size_t bytes() const;

 private:
  Redistribution(const MatrixPtr& source, const std::vector<Global>& origins);

  std::unique_ptr<FetchedRows> rows_;
  std::vector<Index> arrivedAs_;  // the row of rows_ for each local cell
  std::shared_ptr<DistributedMatrix> matrix_;
};

}  // namespace iSchur::Details
