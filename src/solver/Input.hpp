#pragma once

#include "base/UserData.hpp"
#include "matrix/UserRows.hpp"

namespace iSchur::Details {

/// A matrix as a door hands it to the Solver. Rows are numbered consecutively over the ranks, in the order of
/// `rows`. The functions are called only during the call that was given this, and on all ranks together.
struct Input {
  Communicator comm = Communicator::self();

  /// The values may be read in place until the Solver gets another Input.
  UserRows rows;

  /// That on which the application keeps its data, if any. `rows` may still have a copy on the host.
  Device* device = nullptr;

  /// A door changes this whenever the pattern or the numbering may have changed on this rank. The Solver then
  /// compares, and keeps its symbolic work if they are the same after all.
  long long stamp = 0;

  /// For each local column of `rows`, the consecutive number of the row with that index.
  std::function<Kernels::LargeVector<Global>(const Distribution& rows)> numberColumns;

  /// What the user calls a local scalar row; it orders the interface and names rows in messages. It is kept
  /// until the stamp changes. Default: the consecutive number.
  std::function<Global(std::size_t)> userId;

  /// Read at each initialization. Optional.
  std::function<UserData()> data;
};

}  // namespace iSchur::Details
