#include "io/MatrixTarget.hpp"

#include <algorithm>
#include <numeric>

#include "io/Refusal.hpp"
#include "kernels/HugePages.hpp"

namespace iSchur::IO::Details {
namespace {

/// A stable counting sort of `items` by `rows`. `offsets` serves as the cursors, and is put back.
template <class Item>
void scatter(std::vector<Item>& items, const std::vector<int>& rows, std::vector<std::size_t>& offsets) {
  std::vector<Item> grouped;
  Kernels::reserveLarge(grouped, items.size());
  grouped.resize(items.size());
  for (std::size_t k = 0; k < items.size(); ++k) grouped[offsets[rows[k]]++] = items[k];
  std::copy_backward(offsets.begin(), offsets.end() - 1, offsets.end());
  offsets[0] = 0;
  items = std::move(grouped);
}

}  // namespace

void MatrixTarget::prepare() {
  const Header& file = header();
  if (system_ && file.rows != file.columns) {
    refuse("the matrix is rectangular, ", file.rows, " x ", file.columns,
           "; a linear system needs a square one");
  }
  constexpr double peakPerEntry = 2 * sizeof(int) + 2 * sizeof(double);
  requireMemory(peakPerEntry * static_cast<double>(mostEntries()) +
                sizeof(std::size_t) * static_cast<double>(file.rows));
}

void MatrixTarget::store(int row, int column, double value) {
  if (value == 0 && header().dense) return;
  // The header is believed once the file has shown some substance. Even then, reserved pages are not touched.
  constexpr std::size_t substance = 4096;
  if (rows_.size() == substance) {
    Kernels::reserveLarge(rows_, mostEntries());
    Kernels::reserveLarge(matrix_.columns, mostEntries());
    Kernels::reserveLarge(matrix_.values, mostEntries());
  }
  rows_.push_back(row);
  matrix_.columns.push_back(column);
  matrix_.values.push_back(value);
}

SparseRows MatrixTarget::take() {
  matrix_.globalRows = header().rows;
  matrix_.globalColumns = header().columns;
  matrix_.blockSize = header().blockSize;
  if (system_) refuseEmptyRow();
  groupByRow();
  sortAndSumRows();
  return std::move(matrix_);
}

void MatrixTarget::refuseEmptyRow() const {
  // n entries leave one of the first n + 1 rows empty, however many more the header claims.
  std::vector<char> filled(std::min<std::size_t>(header().rows, rows_.size() + 1));
  for (const std::size_t row : rows_) {
    if (row < filled.size()) filled[row] = 1;
  }
  const auto empty = std::find(filled.begin(), filled.end(), 0);
  if (empty != filled.end())
    refuse("row ", empty - filled.begin() + 1, " is empty, so the matrix is singular");
}

void MatrixTarget::groupByRow() {
  auto& offsets = matrix_.offsets;
  offsets.assign(header().rows + 1, 0);
  for (const std::size_t row : rows_) ++offsets[row + 1];
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  if (!std::is_sorted(rows_.begin(), rows_.end())) {
    scatter(matrix_.values, rows_, offsets);
    scatter(matrix_.columns, rows_, offsets);
  }
  rows_ = std::vector<int>();
}

void MatrixTarget::sortAndSumRows() {
  auto& columns = matrix_.columns;
  auto& values = matrix_.values;
  struct Entry {
    int column;
    std::size_t place;  ///< keeps repeated entries in the file's order, so that their sum is defined
    double value;
  };
  std::vector<Entry> entries;
  std::size_t kept = 0;
  for (std::size_t row = 0, begin = 0; row < matrix_.numRows(); ++row) {
    const std::size_t end = matrix_.offsets[row + 1];
    if (!std::is_sorted(columns.begin() + begin, columns.begin() + end)) {
      entries.clear();
      for (std::size_t k = begin; k < end; ++k) entries.push_back({columns[k], k, values[k]});
      std::sort(entries.begin(), entries.end(), [](const Entry& a, const Entry& b) {
        return a.column != b.column ? a.column < b.column : a.place < b.place;
      });
      for (std::size_t k = begin; k < end; ++k) {
        columns[k] = entries[k - begin].column;
        values[k] = entries[k - begin].value;
      }
    }
    for (std::size_t k = begin; k < end; ++k) {
      if (k > begin && columns[k] == columns[kept - 1]) {
        checkSum(row, columns[k], values[kept - 1] += values[k]);
      } else {
        columns[kept] = columns[k];
        values[kept++] = values[k];
      }
    }
    matrix_.offsets[row + 1] = kept;
    begin = end;
  }
  columns.resize(kept);
  values.resize(kept);
  if (kept < values.capacity() / 4 * 3) {
    columns.shrink_to_fit();
    values.shrink_to_fit();
  }
}

}  // namespace iSchur::IO::Details
