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

/// A cell with a longer row or column is a hub: a long well, or a constraint on all cells.
inline double hubLength(double meanLength) { return 40 + 5 * meanLength; }

/// Builds a Pattern row by row.
class PatternBuilder {
 public:
  void reserve(std::size_t rows, std::size_t entries);
  void add(Index column) { columns_.push_back(column); }
  void addRow(const Index* first, const Index* last) {
    columns_.insert(columns_.end(), first, last);
    endRow();
  }
  /// Adds rows, each of which is the one before it with all columns one higher.
  void moveOn(Index times);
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

  bool isZero(int b) const {
    for (int r = 0; r < b; ++r)
      for (int c = 0; c < b; ++c)
        if ((*this)(r, c) != 0) return false;
    return true;
  }
};

/// The blocks of one row, read in place.
struct BlockRow {
  const Index* columns;
  const double* values;
  std::size_t length, blockStride, rowStride, numValues;

  /// Its values, in the order of the layout.
  const double* begin() const { return values; }
  const double* end() const { return values + numValues; }

  BlockRef operator[](std::size_t k) const { return {values + k * blockStride, rowStride}; }

  /// The position of a column, or `length`.
  std::size_t find(Index column) const {
    std::size_t k = 0;
    while (k < length && columns[k] != column) ++k;
    return k;
  }
};

struct BlockMatrix : Pattern {
  int blockSize = 1;
  Layout layout = Layout::Blocks;
  Array<double> values;

  /// Where the rows lie apart, the first value of each, in place of `values`. Never for scalar rows.
  const double* const* rowValues = nullptr;

  BlockMatrix() = default;
  /// Has room for values in the layout Blocks, which are not set.
  BlockMatrix(const Pattern& pattern, int size)
      : Pattern(pattern),
        blockSize(size),
        values(allocate<double>("iSchur::matrix::values", pattern.columns.size() * size * size)) {}

  std::size_t numValues() const { return columns.size() * blockSize * blockSize; }

  /// A kernel that knows the block size at compile time passes it as `b`.
  BlockRow row(Index i, std::size_t b) const {
    const std::size_t first = begin(i), length = end(i) - first;
    const bool inBlocks = layout == Layout::Blocks || b == 1;
    return {columns.data() + first,
            b > 1 && rowValues != nullptr ? rowValues[i] : values.data() + first * b * b,
            length,
            inBlocks ? b * b : b,
            inBlocks ? b : b * length,
            length * b * b};
  }
  BlockRow row(Index i) const { return row(i, blockSize); }

  /// `entry` lies in row `i`.
  BlockRef block(Index i, Index entry, std::size_t b) const { return row(i, b)[entry - begin(i)]; }
  BlockRef block(Index i, Index entry) const { return block(i, entry, blockSize); }

  /// Copies a block to `target`, by rows.
  void copyBlock(Index row, Index entry, double* target) const {
    const BlockRef source = block(row, entry);
    for (int r = 0; r < blockSize; ++r)
      for (int c = 0; c < blockSize; ++c) *target++ = source(r, c);
  }
};

}  // namespace iSchur::Kernels
