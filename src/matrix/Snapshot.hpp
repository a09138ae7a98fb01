#pragma once

#include "matrix/DistributedMatrix.hpp"

namespace iSchur::Details {

/// The values that a matrix had at the last refresh(), for a method that multiplies by it in apply(). The
/// application may change or free its own at any time.
class Snapshot {
 public:
  /// Collective. The copy has the current values, on `device` if there is one.
  Snapshot(MatrixPtr source, Device* device)
      : source_(std::move(source)), copy_(source_->withBlockSize(source_->blockSize())), device_(device) {
    refresh();
  }

  MatrixPtr matrix() const { return copy_; }

  void refresh() {
    Kernels::BlockMatrix& to = copy_->overwrite();
    to.layout = source_->pattern().layout;
    if (device_ != nullptr) return copy_->overwrite(*device_).values.take(source_->on(device_).values.data());
    const Kernels::BlockMatrix& from = source_->local();
    const std::size_t blockValues = static_cast<std::size_t>(from.blockSize) * from.blockSize;
    Kernels::forEachSlice("iSchur::snapshot::copy", from.numRows(), [&](Index cell, Index end) {
      if (from.rowValues == nullptr && cell < end)
        return void(std::copy(from.row(cell).begin(), from.row(end - 1).end(),
                              to.values.data() + from.begin(cell) * blockValues));
      for (; cell < end; ++cell)
        std::copy(from.row(cell).begin(), from.row(cell).end(),
                  to.values.data() + from.begin(cell) * blockValues);
    });
  }

  std::size_t bytes() const { return copy_->haloBytes() + Kernels::bytesOf(copy_->pattern().values); }

 private:
  MatrixPtr source_;
  std::shared_ptr<DistributedMatrix> copy_;
  Device* device_;
};

}  // namespace iSchur::Details
