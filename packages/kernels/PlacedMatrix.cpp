#include "kernels/PlacedMatrix.hpp"

namespace iSchur::Kernels {

PlacedPattern::PlacedPattern(Device* device, Pattern pattern, Index numColumns)
    : device_(device), host_(std::move(pattern)), numColumns_(numColumns) {
  const auto place = [&](const Array<Index>& values) {
    return device != nullptr ? Buffer<Index>::of(device, values) : Buffer<Index>::over(values);
  };
  offsets_ = place(host_.offsets);
  columns_ = place(host_.columns);
}

Portable::ByColumn PlacedPattern::byColumn() const {
  if (columnOffsets_.size() == 0) {
    const Pattern entries =
        groupBy("iSchur::placed::columns", host_.columns.data(), host_.numEntries(), numColumns_);
    const LargeVector<Index> rowOf = rowsOfEntries(host_);
    LargeVector<Index> rows(rowOf.size());
    for (Index k = 0; k < entries.numEntries(); ++k) rows[k] = rowOf[entries.column(k)];
    columnOffsets_ = Buffer<Index>::of(device_, entries.offsets);
    entries_ = Buffer<Index>::of(device_, entries.columns);
    rows_ = Buffer<Index>::of(device_, rows);
  }
  return {columnOffsets_.read(), rows_.read(), entries_.read()};
}

LargeVector<Index> rowsOfEntries(const Pattern& pattern) {
  LargeVector<Index> rows(pattern.numEntries());
  for (Index row = 0; row < pattern.numRows(); ++row)
    std::fill(rows.begin() + pattern.begin(row), rows.begin() + pattern.end(row), row);
  return rows;
}

void upload(const BlockMatrix& A, PlacedMatrix<double>& placed) {
  placed.layout = A.layout;
  if (A.rowValues == nullptr) return placed.values.take(A.values.data());
  constexpr std::size_t parcel = 1 << 19;  // values, which stay in the cache on their way
  LargeVector<double> packed;
  Out next = placed.values.data();
  for (Index row = 0; row < A.numRows(); ++row) {
    packed.insert(packed.end(), A.row(row).begin(), A.row(row).end());
    if (packed.size() < parcel && row + 1 < A.numRows()) continue;
    copy(packed.size(), packed.data(), next);
    next = next + packed.size();
    packed.clear();
  }
}

}  // namespace iSchur::Kernels
