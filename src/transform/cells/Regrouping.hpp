#pragma once

#include "matrix/FetchedRows.hpp"
#include "matrix/ValueCopy.hpp"
#include "transform/Transform.hpp"
#include "transform/cells/CellTable.hpp"
#include "transform/matching/ScalarCopy.hpp"

namespace iSchur::Details {

/// A copy of a matrix in the cells of a table. A padding is a unit row that nothing couples to.
class Regrouping : public Transform {
 public:
  /// Collective. The table numbers the scalar rows and columns of `source`. The copy has the current values.
  Regrouping(const MatrixPtr& source, const CellTable& table);

  MatrixPtr matrix() const override { return matrix_; }
  bool refresh() override;
  void enter(In r, Out inner, bool transposed) const override;
  void leave(In inner, Out z, bool transposed) const override;

  /// A partition may have an entry for each row of the source, or for each run of as many rows.
  UserData carry(UserData data) const override;
  std::size_t bytes() const override;

  /// Collective. From a number for each cell of the copy, that of each local row of the source.
  std::vector<int> ofEachRow(const std::vector<int>& ofCell) const;

  /// Collective. For each local row of the source, a number of its cell, which ascends with the cells'
  /// `parts`. Empty unless each row and the unknown of its number lie in one cell.
  std::vector<int> asRowCells(const std::vector<int>& parts) const;

  /// Collective. The source's rows in some global cells of the copy, which ascend.
  std::vector<Global> rowsIn(const std::vector<Global>& cells) const;

 private:
  template <class Visit>
  void forEachRow(Index cell, const Visit& visit) const;
  void copyValues();

  MatrixPtr source_;
  ScalarCopy scalar_;
  int size_;
  Shuffle rows_, columns_;
  std::optional<FetchedRows> fetched_;
  std::vector<Index> from_;  // for each row: a local one of the source, beyond those a fetched one, or -1
  std::shared_ptr<DistributedMatrix> matrix_;

  // Where each value of the source goes among those of its cell, in the order of the cells. The few places
  // that do not fit are listed with their value's position here.
  Kernels::LargeVector<std::uint16_t> places_;
  std::vector<std::size_t> firstPlace_;
  std::vector<std::pair<std::size_t, std::size_t>> farPlaces_;
  std::vector<double> fetchedValues_;
  ValueCopy copy_;
};

}  // namespace iSchur::Details
