#include "transform/cells/Regrouping.hpp"

#include <numeric>

#include "matrix/Repeated.hpp"
#include "matrix/Sorted.hpp"

namespace iSchur::Details {
namespace {

constexpr std::uint16_t far = UINT16_MAX;

}  // namespace

/// Calls visit(row of the cell, whether it was fetched, its first entry, its last) for each row but a
/// padding.
template <class Visit>
void Regrouping::forEachRow(Index cell, const Visit& visit) const {
  const Kernels::Pattern& local = scalar_.matrix()->local();
  const Index numOwn = local.numRows();
  for (int r = 0; r < size_; ++r) {
    const Index row = from_[static_cast<std::size_t>(cell) * size_ + r];
    if (row >= numOwn) {
      visit(r, true, fetched_->offsets()[row - numOwn], fetched_->offsets()[row - numOwn + 1]);
    } else if (row >= 0) {
      visit(r, false, local.begin(row), local.end(row));
    }
  }
}

Regrouping::Regrouping(const MatrixPtr& source, const CellTable& table)
    : source_(source),
      scalar_(source),
      size_(table.size),
      rows_(scalar_.matrix()->cells(), table.each(&Member::row), 1),
      columns_(scalar_.matrix()->cells(), table.each(&Member::column), 1) {
  const DistributedMatrix& A = *scalar_.matrix();
  LocalColumns origins = toLocalColumns(A.cells(), table.each(&Member::row));
  from_ = std::move(origins.columns);
  fetched_.emplace(scalar_.matrix(), origins.ghosts);
  fetchedValues_.resize(fetched_->columns().size());

  const Distribution cells(A.comm(), table.numCells());
  std::vector<Global> numbers(table.members.size());
  std::iota(numbers.begin(), numbers.end(), cells.first() * size_);
  numbers = columns_.backwardEach(numbers);
  std::vector<Global> wanted = fetched_->columns();
  sortUnique(wanted);
  const std::vector<Global> ofWanted = Plan(A.cells(), wanted, 0).fetchEach(numbers);
  numbers = A.withGhosts(std::move(numbers));
  const auto newColumn = [&](bool fetched, Index entry) {
    return fetched ? ofWanted[positionIn(wanted, fetched_->columns()[entry])]
                   : numbers[A.local().column(entry)];
  };

  std::vector<Index> offsets{0};
  std::vector<std::size_t> paddings;
  std::vector<Global> columns, row, labels;
  const std::vector<Global> rowLabels = rows_.forwardEach(A.labels(), Global{INT64_MAX});
  const std::size_t b = size_;
  A.comm().agree([&] {
    for (Index cell = 0; cell < table.numCells(); ++cell) {
      row.assign(1, cells.first() + cell);
      forEachRow(cell, [&](int, bool fetched, Index first, Index last) {
        for (Index entry = first; entry < last; ++entry) row.push_back(newColumn(fetched, entry) / size_);
      });
      sortUnique(row);
      firstPlace_.push_back(places_.size());
      forEachRow(cell, [&](int r, bool fetched, Index first, Index last) {
        for (Index entry = first; entry < last; ++entry) {
          const Global column = newColumn(fetched, entry);
          const std::size_t place = (positionIn(row, column / size_) * b + r) * b + column % size_;
          if (place >= far) farPlaces_.emplace_back(places_.size(), place);
          places_.push_back(static_cast<std::uint16_t>(std::min<std::size_t>(place, far)));
        }
      });
      const std::size_t diagonal = columns.size() + positionIn(row, cells.first() + cell);
      for (std::size_t r = 0, c = 0; r < b; ++r) {
        if (table.cell(cell)[r].row >= 0) continue;
        while (table.cell(cell)[c].column >= 0) ++c;
        paddings.push_back((diagonal * b + r) * b + c++);
      }
      columns.insert(columns.end(), row.begin(), row.end());
      offsets.push_back(static_cast<Index>(columns.size()));
      labels.push_back(*std::min_element(rowLabels.data() + cell * b, rowLabels.data() + (cell + 1) * b));
    }
    places_.shrink_to_fit();
  });
  fetched_->dropColumns();
  matrix_ = DistributedMatrix::fromGlobalColumns(cells, size_, offsets, columns, std::move(labels));
  const Array<double>& values = matrix_->local().values;
  std::fill_n(values.data(), values.size(), 0.0);
  for (const std::size_t place : paddings) values[place] = 1;
  copyValues();
}

bool Regrouping::refresh() {
  copy_.run(source_->device(), *source_, *matrix_, [&] { copyValues(); });
  return false;
}

void Regrouping::copyValues() {
  scalar_.refresh();
  fetched_->fetchValues(fetchedValues_.data());
  const Kernels::BlockMatrix& copy = matrix_->overwrite();
  const double* own = scalar_.matrix()->local().values.data();
  Kernels::forEachSlice("iSchur::regroup::copy", copy.numRows(), [&](Index begin, Index end) {
    for (Index cell = begin; cell < end; ++cell) {
      double* target = copy.values.data() + static_cast<std::size_t>(copy.begin(cell)) * size_ * size_;
      const std::uint16_t* place = places_.data() + firstPlace_[cell];
      forEachRow(cell, [&](int, bool fetched, Index first, Index last) {
        const double* values = fetched ? fetchedValues_.data() : own;
        for (Index entry = first; entry < last; ++entry, ++place) {
          const auto farPlace = [&] {
            const std::pair<std::size_t, std::size_t> key(place - places_.data(), 0);
            return std::lower_bound(farPlaces_.begin(), farPlaces_.end(), key)->second;
          };
          target[*place != far ? *place : farPlace()] = values[entry];
        }
      });
    }
  });
}

void Regrouping::enter(In r, Out inner, bool transposed) const {
  (transposed ? columns_ : rows_).forward(r, inner);
}

void Regrouping::leave(In inner, Out z, bool transposed) const {
  (transposed ? rows_ : columns_).backward(inner, z);
}

UserData Regrouping::carry(UserData data) const {
  if (data.partition) {
    const std::size_t rows = scalar_.matrix()->numRows(), given = data.partition->size();
    std::vector<int> ofRow(rows);
    for (std::size_t row = 0; row < rows; ++row) ofRow[row] = (*data.partition)[row / (rows / given)];
    ofRow = rows_.forwardEach(ofRow, -1);
    data.partition->resize(matrix_->numCells());
    for (std::size_t cell = 0; cell < data.partition->size(); ++cell)
      (*data.partition)[cell] =
          *std::max_element(ofRow.data() + cell * size_, ofRow.data() + (cell + 1) * size_);
  }
  for (Vectors* vectors : {&data.coarseVectors, &data.nearNullSpace})
    for (auto& vector : *vectors) vector = columns_.forwardEach(vector);
  if (!data.fieldNames.empty()) data.rowKinds = columns_.forwardEach(*data.rowKinds, 0);
  if (data.filter) data.filter = columns_.forwardEach(*data.filter, 1.0);
  if (data.weights) data.weights = [this, given = data.weights] { return rows_.forwardEach(given()); };
  return data;
}

std::vector<int> Regrouping::ofEachRow(const std::vector<int>& ofCell) const {
  return rows_.backwardEach(repeatEach(ofCell, size_));
}

std::vector<int> Regrouping::asRowCells(const std::vector<int>& parts) const {
  if (matrix_->cells().globalSize() > INT32_MAX) return {};
  std::vector<Index> order(parts.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](Index a, Index b) { return parts[a] < parts[b]; });
  std::vector<int> numbers(from_.size());
  auto next = static_cast<int>(matrix_->cells().first());
  for (const std::size_t cell : order) std::fill_n(&numbers[cell * size_], size_, next++);
  const std::vector<int> ofRow = rows_.backwardEach(numbers);
  return matrix_->comm().any(ofRow != columns_.backwardEach(numbers)) ? std::vector<int>() : ofRow;
}

std::vector<Global> Regrouping::rowsIn(const std::vector<Global>& cells) const {
  std::vector<Global> origins(scalar_.matrix()->numRows()), rows;
  std::iota(origins.begin(), origins.end(), scalar_.matrix()->cells().first());
  origins = rows_.forwardEach(origins, Global{-1});
  const Plan plan(matrix_->cells(), cells, 0);
  for (int r = 0; r < size_; ++r)
    for (const Global row : plan.fetchEachOf([&](std::size_t cell) { return origins[cell * size_ + r]; }))
      if (row >= 0) rows.push_back(row);
  sortUnique(rows);
  return rows;
}

std::size_t Regrouping::bytes() const {
  return scalar_.bytes() + rows_.bytes() + columns_.bytes() + fetched_->bytes() + matrix_->bytes() +
         copy_.bytes() + Kernels::bytesOf(from_, places_, firstPlace_, farPlaces_, fetchedValues_);
}

}  // namespace iSchur::Details
