#include "cli/Layout.hpp"

#include <algorithm>
#include <numeric>

#include "cli/Ranks.hpp"

namespace iSchur::Cli {

Layout Layout::consecutive(const std::vector<int>& cellsOfRank, int blockSize) {
  Layout layout;
  layout.blockSize_ = blockSize;
  int first = 0;
  for (const int count : cellsOfRank) {
    std::vector<int>& cells = layout.cells_.emplace_back(count);
    std::iota(cells.begin(), cells.end(), first);
    first += count;
  }
  return layout;
}

Layout Layout::even(long long cells, int ranks, int blockSize) {
  std::vector<int> counts(ranks);
  for (int rank = 0; rank < ranks; ++rank)
    counts[rank] = static_cast<int>(cells * (rank + 1) / ranks - cells * rank / ranks);
  return consecutive(counts, blockSize);
}

Layout Layout::bySubdomain(const std::vector<int>& partition, int ranks, int blockSize) {
  Layout layout;
  layout.blockSize_ = blockSize;
  layout.cells_.resize(ranks);
  const long long subdomains =
      partition.empty() ? 0 : *std::max_element(partition.begin(), partition.end()) + 1;
  for (std::size_t cell = 0; cell < partition.size(); ++cell)
    layout.cells_[1LL * partition[cell] * ranks / subdomains].push_back(static_cast<int>(cell));
  return layout;
}

std::vector<int> Layout::rowsOf(int rank) const {
  std::vector<int> rows;
  rows.reserve(cells_[rank].size() * blockSize_);
  for (const int cell : cells_[rank])
    for (int k = 0; k < blockSize_; ++k) rows.push_back(cell * blockSize_ + k);
  return rows;
}

std::vector<int> Layout::handOutRowNumbers() const {
  return scatter([&](int rank) { return rowsOf(rank); });
}

IO::SparseRows Layout::handOut(const IO::SparseRows& matrix) const {
  const auto offsetsOf = [&](int rank) {
    std::vector<std::size_t> offsets{0};
    for (const int row : rowsOf(rank))
      offsets.push_back(offsets.back() + matrix.offsets[row + 1] - matrix.offsets[row]);
    return offsets;
  };
  const auto entriesOf = [&](int rank, const auto& all) {
    std::decay_t<decltype(all)> entries;
    entries.reserve(offsetsOf(rank).back());
    for (const int row : rowsOf(rank))
      entries.insert(entries.end(), all.data() + matrix.offsets[row], all.data() + matrix.offsets[row + 1]);
    return entries;
  };
  IO::SparseRows share;
  share.globalRows = share.globalColumns = fromRoot(matrix.globalRows);
  share.offsets = scatter(offsetsOf);
  share.columns = scatter([&](int rank) { return entriesOf(rank, matrix.columns); });
  share.values = scatter([&](int rank) { return entriesOf(rank, matrix.values); });
  return share;
}

IO::DenseColumns Layout::handOut(const IO::DenseColumns& vectors) const {
  IO::DenseColumns share;
  share.columns = fromRoot(static_cast<long long>(vectors.columns));
  share.values = scatter([&](int rank) {
    const std::vector<int> rows = rowsOf(rank);
    std::vector<double> values;
    values.reserve(rows.size() * vectors.columns);
    for (std::size_t column = 0; column < vectors.columns; ++column)
      for (const int row : rows) values.push_back(vectors.values[column * vectors.rows + row]);
    return values;
  });
  share.rows = share.values.size() / std::max<std::size_t>(share.columns, 1);
  return share;
}

std::vector<int> Layout::handOut(const std::vector<int>& valueOfCell) const {
  return scatter([&](int rank) {
    std::vector<int> values = cells_[rank];
    for (int& value : values) value = valueOfCell[value];
    return values;
  });
}

int closeGaps(std::vector<int>& partition) {
  std::vector<int> used = partition;
  std::sort(used.begin(), used.end());
  used.erase(std::unique(used.begin(), used.end()), used.end());
  for (int& subdomain : partition)
    subdomain = static_cast<int>(std::lower_bound(used.begin(), used.end(), subdomain) - used.begin());
  return static_cast<int>(used.size());
}

}  // namespace iSchur::Cli
