// Sparse matrices where the kernels of packages/device can read them: on a device, or for null on the host.
#pragma once

#include "device/Sparse.hpp"
#include "kernels/BlockMatrix.hpp"
#include "kernels/Buffer.hpp"

namespace iSchur::Kernels {

class PlacedPattern {
 public:
  PlacedPattern(Device* device, Pattern pattern, Index numColumns);

  Device* device() const { return device_; }
  const Pattern& host() const { return host_; }
  Index numColumns() const { return numColumns_; }

  Portable::Read<Index> offsets() const { return offsets_.read(); }
  Portable::Read<Index> columns() const { return columns_.read(); }

  /// The first call builds it.
  Portable::ByColumn byColumn() const;

  std::size_t bytes() const { return bytesOf(offsets_, columns_, columnOffsets_, rows_, entries_); }

 private:
  Device* device_;
  Pattern host_;
  Index numColumns_;
  Buffer<Index> offsets_, columns_;
  mutable Buffer<Index> columnOffsets_, rows_, entries_;
};

using PlacedPatternPtr = std::shared_ptr<const PlacedPattern>;

/// The row of each entry.
LargeVector<Index> rowsOfEntries(const Pattern& pattern);

template <class T>
struct PlacedMatrix {
  PlacedPatternPtr pattern;
  int blockSize = 1;
  Buffer<T> values;
  Layout layout = Layout::Blocks;

  PlacedMatrix() = default;

  /// The values are not set.
  PlacedMatrix(PlacedPatternPtr given, int b)
      : pattern(std::move(given)),
        blockSize(b),
        values(pattern->device(), "iSchur::placed::values", pattern->host().columns.size() * b * b) {}
  PlacedMatrix(Device* device, const Pattern& host, Index numColumns, int b = 1)
      : PlacedMatrix(std::make_shared<PlacedPattern>(device, host, numColumns), b) {}

  Index numRows() const { return pattern->host().numRows(); }

  Portable::Matrix<T> view() const {
    return {pattern->offsets(), pattern->columns(), values.read(),
            numRows(),          blockSize,          layout == Layout::ScalarRows};
  }

  Portable::Operator<T> as(bool transposed) const {
    return {view(), transposed ? pattern->byColumn() : Portable::ByColumn()};
  }

  /// y = A x or A^T x, to which the caller may add before it is launched. The columns from `own` on lie in
  /// `ghosts`.
  Portable::Multiply<T> product(In x, Out y, In ghosts = {}, Index own = INT32_MAX) const {
    return {as(false), numRows(), {x.read(), ghosts.read(), own}, {y.write()}};
  }
  Portable::Multiply<T> transposeProduct(In x, Out y, Out ghosts = {}, Index own = INT32_MAX) const {
    return {as(true), pattern->numColumns(), {x.read()}, {y.write(), ghosts.write(), own}};
  }

  std::size_t bytes() const { return pattern ? pattern->bytes() + values.bytes() : 0; }
};

/// Gives `placed`, which is on a device, the values of a matrix with its pattern.
void upload(const BlockMatrix& A, PlacedMatrix<double>& placed);

/// Launches a range kernel for scalar rows, or for a null device runs it on the host's threads.
template <class Kernel>
void launchOrRun(Device* device, const Kernel& kernel) {
  if (device != nullptr) return launch(*device, kernel);
  forEachSlice(Kernel::name, kernel.count(), [&](std::size_t item, std::size_t end) {
    for (; item < end; ++item) kernel.template run<1>(item);
  });
}

}  // namespace iSchur::Kernels
