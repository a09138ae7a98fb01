// A sparse matrix of square blocks on one rank.
#pragma once

#include <limits>

#include "kernels/Array.hpp"

namespace iSchur::Kernels {

/// Compressed rows. The columns of a row are distinct and in any order; the diagonal may be missing.
struct Pattern {
  Array<Index> offsets;
  Array<Index> columns;

  Index numRows() const { return offsets.size() == 0 ? 0 : static_cast<Index>(offsets.size() - 1); }
  Index numEntries() const { return static_cast<Index>(columns.size()); }
  Index begin(Index row) const { return offsets.data()[row]; }
  Index end(Index row) const { return offsets.data()[row + 1]; }
  Index column(Index entry) const { return columns.data()[entry]; }
  std::size_t bytes() const { return bytesOf(offsets, columns); }

  /// The entry at (row, wanted), or -1.
  Index find(Index row, Index wanted) const {
    for (Index entry = begin(row); entry < end(row); ++entry)
      if (column(entry) == wanted) return entry;
    return -1;
  }

  /// Whether mirrorOf() can search this column's row: it lies here, and is not so long that a search for
  /// each of its entries would take long.
  bool hasShortRow(Index column) const {
    return column < numRows() && end(column) - begin(column) <= longRow;
  }

  /// The entry at (column, row), or -1 if there is none or no short row to look in.
  Index mirrorOf(Index row, Index column) const { return hasShortRow(column) ? find(column, row) : -1; }

  static constexpr Index longRow = 1000;
};

/// Builds a Pattern row by row.
class PatternBuilder {
 public:
  void reserve(std::size_t rows, std::size_t entries);
  void add(Index column) { columns_.push_back(column); }
  void addRow(const Index* first, const Index* last) {
    columns_.insert(columns_.end(), first, last);
    endRow();
  }
  /// Throws std::length_error beyond what Index can number.
  void endRow() {
    requireNumberable(columns_.size());
    offsets_.push_back(numEntries());
  }

  Index numRows() const { return static_cast<Index>(offsets_.size() - 1); }
  Index numEntries() const { return static_cast<Index>(columns_.size()); }
  Index begin(Index row) const { return offsets_[row]; }
  Index end(Index row) const { return offsets_[row + 1]; }
  Index column(Index entry) const { return columns_[entry]; }

  Pattern finish(const char* label) const { return {toArray(label, offsets_), toArray(label, columns_)}; }

  /// The rows of all parts in turn, copied in parallel. Those of part p have their columns mapped by
  /// the function renumbering(p).
  template <class Renumbering>
  static Pattern join(const char* label, std::vector<PatternBuilder> parts, const Renumbering& renumbering);

 private:
  static void requireNumberable(std::size_t entries) {
    if (entries > static_cast<std::size_t>(std::numeric_limits<Index>::max())) throwTooLarge();
  }
  [[noreturn]] static void throwTooLarge();

  LargeVector<Index> offsets_{0}, columns_;
};

template <class Renumbering>
Pattern PatternBuilder::join(const char* label, std::vector<PatternBuilder> parts,
                             const Renumbering& renumbering) {
  std::vector<Index> firstRow{0}, firstEntry{0};
  for (const PatternBuilder& part : parts) {
    requireNumberable(firstEntry.back() + part.columns_.size());
    firstRow.push_back(firstRow.back() + part.numRows());
    firstEntry.push_back(firstEntry.back() + part.numEntries());
  }
  Pattern joined{allocate<Index>(label, firstRow.back() + 1), allocate<Index>(label, firstEntry.back())};
  joined.offsets(0) = 0;
  forEachTask("iSchur::pattern::join", static_cast<Index>(parts.size()), [&](Index p) {
    const PatternBuilder part = std::move(parts[p]);
    std::transform(part.offsets_.begin() + 1, part.offsets_.end(), joined.offsets.data() + firstRow[p] + 1,
                   [&](Index offset) { return offset + firstEntry[p]; });
    std::transform(part.columns_.begin(), part.columns_.end(), joined.columns.data() + firstEntry[p],
                   renumbering(p));
  });
  return joined;
}

/// Row g lists, ascending, the items i below `count` with groupOf[i] = g. A negative group is none.
Pattern groupBy(const char* label, const Index* groupOf, Index count, Index groups);

/// How the values of one block row lie. Both of Tpetra's layouts are here, so that neither needs a copy.
enum class Layout {
  Blocks,     ///< block after block, each by rows
  ScalarRows  ///< scalar row after scalar row, as in a CrsMatrix whose blocks are full
};

/// One block, read in place.
struct BlockRef {
  const double* data;
  std::size_t rowStride;
  double operator()(int r, int c) const { return data[r * rowStride + c]; }
};

struct BlockMatrix : Pattern {
  int blockSize = 1;
  Layout layout = Layout::Blocks;
  Array<double> values;

  BlockMatrix() = default;
  /// Has room for values in the layout Blocks, which are not set.
  BlockMatrix(const Pattern& pattern, int size)
      : Pattern(pattern),
        blockSize(size),
        values(allocate<double>("iSchur::matrix::values", pattern.columns.size() * size * size)) {}

  /// `entry` lies in `row`. A kernel that knows the block size at compile time passes it as `b`.
  BlockRef block(Index row, Index entry, std::size_t b) const {
    if (layout == Layout::Blocks) return {values.data() + entry * b * b, b};
    const std::size_t first = begin(row);
    return {values.data() + first * b * b + (entry - first) * b, (end(row) - first) * b};
  }
  BlockRef block(Index row, Index entry) const { return block(row, entry, blockSize); }

  /// Copies a block to `target`, by rows.
  void copyBlock(Index row, Index entry, double* target) const {
    const BlockRef source = block(row, entry);
    for (int r = 0; r < blockSize; ++r)
      for (int c = 0; c < blockSize; ++c) *target++ = source(r, c);
  }
};

}  // namespace iSchur::Kernels
