#pragma once

#include <optional>

#include "kernels/Survey.hpp"
#include "matrix/UserRows.hpp"

namespace iSchur::Details {

/// The application's matrix as a DistributedMatrix: its own values where their layout allows, and else a
/// copy.
class CellView {
 public:
  /// Collective. It has the values of `rows`.
  CellView(const UserRows& rows, const RowNumbering& numbering, int blockSize);

  MatrixPtr matrix() const { return matrix_; }

  /// Whether `other` has the same cells and blocks on this rank.
  bool hasSameBlocks(const CellView& other) const;

  /// Reads through `other`, which has the same blocks, from now on. matrix() stays the same object.
  void follow(CellView other);

  /// Takes the values of `rows`, which has the pattern that this was made from.
  void refresh(const UserRows& rows);

  /// Says that the application may have changed values that are read in place.
  void doubtValues() {
    if (inPlace_) refresh(rows_);
  }

  /// Collective. Throws Error for a row that is empty or not finite.
  Kernels::ValueSurvey checkValues(Device* device) const;

  /// Whether the rows of each cell are stored with the same columns, as whole blocks.
  bool hasFullBlocks() const { return inPlace_ || rows_.entryBlockSize > 0; }

  /// Collective. The user's ids of the rows of some global cells, in the cells' ascending order.
  std::vector<Global> userIdsOf(std::vector<Global> cells) const;

  /// For each value of matrix(), whether the user stores it; empty if that holds for all.
  std::vector<char> storedValues() const;
  int entryBlockSize() const { return rows_.entryBlockSize; }
  const std::function<Global(std::size_t)>& userId() const { return userId_; }

  std::size_t userEntries() const { return rows_.numValues(); }
  std::size_t bytes() const;

 private:
  bool findFullBlocks(Kernels::BlockMatrix& local) const;
  bool takeFullBlocks(std::size_t cell, const Kernels::Pattern& local, Index& next) const;
  Kernels::Pattern findBlocks(Index numCells, Index numColumns) const;
  template <class Start, class Visit>
  void forEachValue(Index begin, Index end, const Start& start, const Visit& visit) const;
  void gather();
  void gatherOnDevice(Device& device);

  UserRows rows_;
  std::function<Global(std::size_t)> userId_;
  int rowsPerCell_ = 1;
  bool inPlace_ = false;
  std::size_t sharedBytes_ = 0;  // of the matrix's pattern, which are the user's
  Kernels::LargeVector<Index>
      placeOf_;  // for each of the user's columns: local column * rowsPerCell_ + unknown
  std::shared_ptr<DistributedMatrix> matrix_;
  std::optional<Kernels::Picks> targets_;  // of the user's values, if they lie on a device
};

}  // namespace iSchur::Details
