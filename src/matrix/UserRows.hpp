// The rows that an application holds.
#pragma once

#include "matrix/DistributedMatrix.hpp"

namespace iSchur::Details {

/// One rank's rows of the application's matrix, in place. Columns are in any order, and may repeat.
struct UserRows {
  std::size_t numRows = 0;
  const std::size_t* offsets = nullptr;
  const int* columns = nullptr;
  const double* values = nullptr;
  const double* const* rowValues = nullptr;  ///< in place of `values`, for rows that lie apart

  /// 0 where an entry is a number. Else an entry is a block of this size, and a row is a cell.
  int entryBlockSize = 0;

  bool blocksByColumns = false;

  /// Keep the values and the pattern alive, where the door does not.
  std::shared_ptr<const void> owner;
  std::shared_ptr<void> patternOwner;
  std::size_t ownedBytes = 0;  ///< where the arrays are a copy

  const double* valuesOf(std::size_t row) const {
    const std::size_t b = std::max(entryBlockSize, 1);
    return rowValues != nullptr ? rowValues[row] : values + offsets[row] * b * b;
  }
  std::size_t numEntries() const { return numRows > 0 ? offsets[numRows] : 0; }
};

/// How the rows, numbered consecutively over the ranks, appear as columns and to the user.
struct RowNumbering {
  Distribution rows;
  Kernels::LargeVector<Global> ofColumn;
  std::function<Global(std::size_t)> userId;  ///< of a local scalar row
};

}  // namespace iSchur::Details
