#pragma once

#include "solver/Input.hpp"

namespace iSchur::Details {

/// Compressed rows as a program without Tpetra has them. It owns the pattern, and borrows the values.
class ArrayMatrix {
 public:
  /// Columns are local: this rank's rows first, and then `others`, which holds their global numbers.
  struct Pattern {
    Kernels::LargeVector<std::size_t> offsets{0};
    Kernels::LargeVector<int> columns;
    std::vector<Global> others;
  };

  /// `blockSize` is that of UserRows::entryBlockSize.
  ArrayMatrix(Communicator comm, Pattern pattern, int blockSize, bool blocksByColumns = false);

  /// Collective. From global columns, where both arrays count from `base`. Throws Error for a bad one.
  template <class T>
  static Pattern toLocal(const Communicator& comm, Global rows, const T* offsets, const T* columns, int base);

  /// Of a local vector.
  std::size_t length() const { return input_.rows.numRows * std::max(input_.rows.entryBlockSize, 1); }
  std::size_t numEntries() const { return input_.rows.numEntries(); }

  Input withValues(In values) const;

  /// For rows of blocks that lie apart.
  Input withRows(const double* const* rowValues) const;

 private:
  Input input_;
};

}  // namespace iSchur::Details
