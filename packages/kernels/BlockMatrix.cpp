#include "kernels/BlockMatrix.hpp"

#include <stdexcept>
#include <utility>

namespace iSchur::Kernels {

void PatternBuilder::reserve(std::size_t rows, std::size_t entries) {
  offsets_.reserve(rows + 1);
  columns_.reserve(entries);
}

void PatternBuilder::moveOn(Index times) {
  const std::size_t first = columns_.size(), length = first - begin(numRows() - 1),
                    end = first + length * times;
  requireNumberable(end);
  columns_.resize(end);
  Index* const columns = columns_.data();
  for (std::size_t entry = first; entry < end; ++entry) columns[entry] = columns[entry - length] + 1;
  for (Index row = 1; row <= times; ++row) offsets_.push_back(static_cast<Index>(first + length * row));
}

void PatternBuilder::throwTooLarge() {
  throw std::length_error("a pattern would pass 2^31 blocks. Use more ranks or less fill.");
}

Pattern groupBy(const char* label, const Index* groupOf, Index count, Index groups) {
  const auto offsets = filled<Index>(label, groups + 1, 0);
  Index* next = offsets.data() + 1;
  for (Index i = 0; i < count; ++i)
    if (groupOf[i] >= 0) ++next[groupOf[i]];
  Index total = 0;
  for (Index g = 0; g < groups; ++g) {
    const Index size = std::exchange(next[g], total);
    total += size;
  }
  const auto items = allocate<Index>(label, total);
  for (Index i = 0; i < count; ++i)
    if (groupOf[i] >= 0) items.data()[next[groupOf[i]]++] = i;
  return {offsets, items};
}

}  // namespace iSchur::Kernels
