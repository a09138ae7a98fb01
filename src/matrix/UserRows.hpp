// From the rows that an application holds to cells.
#pragma once

#include "matrix/DistributedMatrix.hpp"

namespace iSchur::Details {

/// One rank's rows of the application's matrix, in place. Columns are in any order, and may repeat.
struct UserRows {
  std::size_t numRows = 0;
  const std::size_t* offsets = nullptr;
  const int* columns = nullptr;
  const double* values = nullptr;

  /// 0 where an entry is a number. Else an entry is a block of this size, by rows, and a row is a cell.
  int entryBlockSize = 0;

  /// Keeps the arrays alive, so that the same address means the same array.
  std::shared_ptr<const void> owner;
  std::size_t ownedBytes = 0;  ///< where the arrays are a copy

  std::size_t numEntries() const { return numRows > 0 ? offsets[numRows] : 0; }
};

/// How the rows, numbered consecutively over the ranks, appear as columns and to the user.
struct RowNumbering {
  Distribution rows;
  Kernels::LargeVector<Global> ofColumn;
  std::function<Global(std::size_t)> userId;  ///< of a local scalar row
};

/// Collective. The number of unknowns per cell that the pattern suggests.
int detectBlockSize(const UserRows& rows, const RowNumbering& numbering);

/// The application's matrix as a DistributedMatrix: its own values where their layout allows, and else a
/// copy.
class CellView {
 public:
  /// Collective. `blockSize` 0 means detectBlockSize().
  CellView(const UserRows& rows, const RowNumbering& numbering, int blockSize);

  MatrixPtr matrix() const { return matrix_; }

  /// Whether `rows` has the very arrays of the pattern that this was made from.
  bool sharesPattern(const UserRows& rows) const;

  /// Whether `other` has the same cells and blocks on this rank.
  bool hasSameBlocks(const CellView& other) const;

  /// Reads through `other`, which has the same blocks, from now on. matrix() stays the same object.
  void follow(CellView other);

  /// Takes the values of `rows`, for which sharesPattern() holds.
  void refresh(const UserRows& rows);

  /// Collective. Throws Error for a row that is empty or not finite. Returns this rank's zero diagonal
  /// blocks.
  Index checkValues(const std::function<Global(std::size_t)>& userId) const;

  std::size_t userEntries() const;
  std::size_t bytes() const;

 private:
  bool findFullBlocks(Kernels::BlockMatrix& local) const;
  Kernels::Pattern findBlocks(Index numCells, Index numColumns) const;
  void gather();

  UserRows rows_;
  int rowsPerCell_ = 1;
  bool inPlace_ = false;
  Kernels::LargeVector<Index>
      placeOf_;  // for each of the user's columns: local column * rowsPerCell_ + unknown
  std::shared_ptr<DistributedMatrix> matrix_;
};

}  // namespace iSchur::Details
