// The rows that an application holds.
#pragma once

#include "matrix/DistributedMatrix.hpp"

namespace iSchur::Details {

/// One rank's rows of the application's matrix, in place. Columns are in any order, and may repeat.
struct UserRows {
  std::size_t numRows = 0;
  const std::size_t* offsets = nullptr;
  const int* columns = nullptr;
  In values;                                 ///< the pattern is on the host, wherever these are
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
    return rowValues != nullptr ? rowValues[row] : values.address() + offsets[row] * b * b;
  }
  std::size_t numEntries() const { return numRows > 0 ? offsets[numRows] : 0; }
  std::size_t numValues() const { return numEntries() * std::max(entryBlockSize * entryBlockSize, 1); }

  /// With a copy of the values, if they lie on a device.
  UserRows onHost() const { return values.device() != nullptr ? copiedTo(nullptr) : *this; }

  /// With a copy of `values` in that space.
  UserRows copiedTo(Device* device) const {
    const auto copy = std::make_shared<Kernels::Buffer<double>>(device, "iSchur::rows::values", numValues());
    copy->take(values);
    UserRows rows = *this;
    rows.values = copy->data();
    rows.owner = copy;
    rows.ownedBytes += copy->bytes();
    return rows;
  }
};

/// How the rows, numbered consecutively over the ranks, appear as columns and to the user.
struct RowNumbering {
  Distribution rows;
  Kernels::LargeVector<Global> ofColumn;
  std::function<Global(std::size_t)> userId;  ///< of a local scalar row
};

}  // namespace iSchur::Details
