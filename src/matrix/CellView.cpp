#include "matrix/CellView.hpp"

#include <atomic>

#include "iSchur_Error.hpp"
#include "matrix/Sorted.hpp"

namespace iSchur::Details {
namespace {

void checkSizes(const UserRows& rows, int rank, int blockSize) {
  using std::to_string;
  if (rows.entryBlockSize > 0 && blockSize != rows.entryBlockSize)
    throw Error("iSchur: \"ischur: block size\" is " + to_string(blockSize) +
                ", but the BlockCrsMatrix has blocks of size " + to_string(rows.entryBlockSize) + ".");
  if (rows.entryBlockSize == 0 && rows.numRows % blockSize != 0)
    throw Error("iSchur: rank " + to_string(rank) + " has " + to_string(rows.numRows) +
                " rows, which is not a multiple of the block size " + to_string(blockSize) +
                ". Give each rank whole cells, or set another \"ischur: block size\".");
}

template <class T>
bool equal(const Array<T>& a, const Array<T>& b) {
  return std::equal(a.data(), a.data() + a.size(), b.data(), b.data() + b.size());
}

}  // namespace

CellView::CellView(const UserRows& rows, const RowNumbering& numbering, int blockSize)
    : rows_(rows), userId_(numbering.userId) {
  const Communicator& comm = numbering.rows.comm();
  comm.agree([&] { checkSizes(rows, comm.rank(), blockSize); });
  const Index b = rowsPerCell_ = rows.entryBlockSize > 0 ? 1 : blockSize;
  const Distribution cells(comm, static_cast<Global>(rows.numRows / b));

  const Global firstRow = numbering.rows.first();
  const auto isOwn = [&](Global row) { return static_cast<std::size_t>(row - firstRow) < rows.numRows; };
  std::vector<Global> ghosts, labels(cells.localSize());
  for (const Global row : numbering.ofColumn)
    if (!isOwn(row)) ghosts.push_back(row / b);
  sortUnique(ghosts);
  Kernels::BlockMatrix local;
  comm.agree([&] {
    if (rows.numRows + ghosts.size() * b > INT32_MAX)
      throw std::length_error("there are over 2^31 columns. Use more ranks.");
    placeOf_.reserve(numbering.ofColumn.size());
    for (const Global row : numbering.ofColumn)
      placeOf_.push_back(static_cast<Index>(
          isOwn(row) ? row - firstRow : rows.numRows + positionIn(ghosts, row / b) * b + row % b));
    local.blockSize = blockSize;
    inPlace_ = findFullBlocks(local);
    if (!inPlace_)
      local = {findBlocks(cells.localSize(), cells.localSize() + static_cast<Index>(ghosts.size())),
               blockSize};
  });
  if (inPlace_ && b == 1 && rows.patternOwner &&
      std::equal(rows.columns, rows.columns + rows.numEntries(), local.columns.data())) {
    local.columns = Array<Index>(const_cast<int*>(rows.columns), rows.numEntries(), rows.patternOwner);
    sharedBytes_ = Kernels::bytesOf(local.columns);
  }
  if (inPlace_) placeOf_ = Kernels::LargeVector<Index>();
  for (std::size_t cell = 0; cell < labels.size(); ++cell) labels[cell] = numbering.userId(cell * blockSize);
  matrix_ = std::make_shared<DistributedMatrix>(cells, local, std::move(ghosts), std::move(labels));
  refresh(rows);
}

// The values can stay where they are if all rows of a cell list the same whole cells, each once.
bool CellView::findFullBlocks(Kernels::BlockMatrix& local) const {
  const std::size_t b = rowsPerCell_, cells = rows_.numRows / b, blocks = rows_.numEntries() / (b * b);
  if (blocks * b * b != rows_.numEntries() || blocks > INT32_MAX || rows_.blocksByColumns) return false;
  if (rows_.rowValues != nullptr && rows_.entryBlockSize <= 1) return false;
  local.layout = b == 1 ? Kernels::Layout::Blocks : Kernels::Layout::ScalarRows;
  local.offsets = Kernels::allocate<Index>("iSchur::matrix::offsets", cells + 1);
  local.columns = Kernels::allocate<Index>("iSchur::matrix::columns", blocks);
  std::atomic<bool> areFull{true};
  Kernels::forEachSlice("iSchur::matrix::blocks", cells, [&](std::size_t cell, std::size_t end) {
    auto next = static_cast<Index>(cell > 0 ? rows_.offsets[cell * b] / (b * b) : 0);
    while (cell < end && takeFullBlocks(cell, local, next)) ++cell;
    if (cell < end) areFull = false;
  });
  local.offsets(cells) = static_cast<Index>(blocks);
  return areFull;
}

bool CellView::takeFullBlocks(std::size_t cell, const Kernels::Pattern& local, Index& next) const {
  const std::size_t b = rowsPerCell_, *offsets = rows_.offsets + cell * b, length = offsets[1] - offsets[0];
  const auto divisor = static_cast<std::uint32_t>(b);
  const int* row = rows_.columns + offsets[0];
  local.offsets(cell) = next;
  for (std::size_t r = 1; r < b; ++r)
    if (offsets[r + 1] - offsets[r] != length) return false;
  if (offsets[0] != next * b * b || !std::equal(row + length, row + b * length, row)) return false;
  Index* columns = local.columns.data() + next;
  for (std::size_t k = 0; k < length; k += b) {
    if (k + b > length || (k > 0 && row[k] <= row[k - b])) return false;
    const auto place = static_cast<std::uint32_t>(placeOf_[row[k]]);
    if (place % divisor != 0) return false;
    for (std::size_t c = 1; c < b; ++c)
      if (static_cast<std::size_t>(placeOf_[row[k + c]]) != place + c) return false;
    *columns++ = static_cast<Index>(place / divisor);
  }
  next = static_cast<Index>(columns - local.columns.data());
  return true;
}

Kernels::Pattern CellView::findBlocks(Index numCells, Index numColumns) const {
  const std::size_t b = rowsPerCell_;
  Kernels::PatternBuilder pattern;
  std::vector<Index> lastSeenIn(numColumns, -1), row;
  for (Index cell = 0; cell < numCells; ++cell) {
    row.clear();
    for (std::size_t entry = rows_.offsets[cell * b]; entry < rows_.offsets[(cell + 1) * b]; ++entry) {
      const Index column = placeOf_[rows_.columns[entry]] / rowsPerCell_;
      if (lastSeenIn[column] != cell) row.push_back(column);
      lastSeenIn[column] = cell;
    }
    std::sort(row.begin(), row.end());
    for (const Index column : row) pattern.add(column);
    pattern.endRow();
  }
  return pattern.finish("iSchur::matrix::pattern");
}

/// For each of some cells, calls start(cell), and then visit(address, place in the matrix) for its values.
template <class Start, class Visit>
void CellView::forEachValue(Index begin, Index end, const Start& start, const Visit& visit) const {
  const Kernels::BlockMatrix& local = matrix_->pattern();
  const std::size_t b = rowsPerCell_, size = static_cast<std::size_t>(local.blockSize) * local.blockSize;
  const std::size_t entrySize = size / (b * b), n = std::max(rows_.entryBlockSize, 0);
  Kernels::LargeVector<std::size_t> targets(matrix_->numColumns() *
                                            b);  // of each column, in a cell's first row
  const Index* placeOf = placeOf_.data();
  for (Index cell = begin; cell < end; ++cell) {
    for (Index entry = local.begin(cell); entry < local.end(cell); ++entry)
      for (std::size_t c = 0; c < b; ++c) targets[local.column(entry) * b + c] = entry * size + c;
    start(cell);
    for (std::size_t r = 0; r < b; ++r) {
      const double* source = rows_.valuesOf(cell * b + r);
      for (std::size_t k = rows_.offsets[cell * b + r], last = rows_.offsets[cell * b + r + 1]; k < last;
           ++k, source += entrySize) {
        const std::size_t target = targets[placeOf[rows_.columns[k]]] + r * b;
        if (entrySize == 1) {
          visit(source, target);
        } else if (rows_.blocksByColumns) {
          for (std::size_t i = 0; i < n; ++i)
            for (std::size_t j = 0; j < n; ++j) visit(source + j * n + i, target + i * n + j);
        } else {
          for (std::size_t v = 0; v < entrySize; ++v) visit(source + v, target + v);
        }
      }
    }
  }
}

void CellView::gather() {
  const Kernels::BlockMatrix& local = matrix_->overwrite();
  const std::size_t size = static_cast<std::size_t>(local.blockSize) * local.blockSize;
  double* const values = local.values.data();
  // A cell that has just been cleared is still in the cache.
  const auto clear = [&](Index cell) {
    std::fill(values + local.begin(cell) * size, values + local.end(cell) * size, 0.0);
  };
  const auto add = [=](const double* source, std::size_t place) { values[place] += *source; };
  Kernels::forEachSlice("iSchur::matrix::gather", local.numRows(),
                        [&](Index begin, Index end) { forEachValue(begin, end, clear, add); });
}

std::vector<char> CellView::storedValues() const {
  if (hasFullBlocks()) return {};
  std::vector<char> stored(matrix_->pattern().numValues(), 0);
  forEachValue(
      0, matrix_->numCells(), [](Index /*cell*/) {},
      [&](const double* /*source*/, std::size_t place) { stored[place] = 1; });
  return stored;
}

void CellView::gatherOnDevice(Device& device) {
  const std::size_t size = matrix_->pattern().numValues();
  if (!targets_) {
    std::vector<Index> places(rows_.numValues());
    const auto note = [&](const double* source, std::size_t place) {
      places[source - rows_.values.address()] = static_cast<Index>(place);
    };
    forEachValue(
        0, matrix_->numCells(), [](Index /*cell*/) {}, note);
    targets_.emplace(std::move(places), 1);
  }
  const Out values = matrix_->overwrite(device).values.data();
  Kernels::fill(size, 0, values);
  targets_->add(1, rows_.values, values);
}

bool CellView::hasSameBlocks(const CellView& other) const {
  const DistributedMatrix &a = *matrix_, &b = *other.matrix_;
  return a.blockSize() == b.blockSize() && a.cells().first() == b.cells().first() &&
         a.ghosts() == b.ghosts() && equal(a.pattern().offsets, b.pattern().offsets) &&
         equal(a.pattern().columns, b.pattern().columns) && a.labels() == b.labels();
}

void CellView::follow(CellView other) {
  matrix_->overwrite() = other.matrix_->pattern();  // lets go of the arrays that the user had before
  other.matrix_ = matrix_;
  *this = std::move(other);
}

void CellView::refresh(const UserRows& rows) {
  rows_ = rows;
  Device* const device = rows.values.device();
  if (!inPlace_) {
    const bool isNumberable = std::max(matrix_->pattern().numValues(), userEntries()) <= INT32_MAX;
    if (device != nullptr && isNumberable) return gatherOnDevice(*device);
    rows_ = rows.onHost();
    return gather();
  }
  if (device != nullptr) return matrix_->lookAt(rows.values);
  // Nothing writes through this view.
  matrix_->overwrite().values =
      Array<double>(const_cast<double*>(rows.values.host()), rows.rowValues != nullptr ? 0 : userEntries());
  matrix_->local().rowValues = rows.rowValues;
}

Kernels::ValueSurvey CellView::checkValues(Device* device) const {
  const Kernels::ValueSurvey survey = matrix_->surveyValues(device);
  matrix_->comm().agree([&] {
    const auto row = [&](std::int64_t local) {
      return "iSchur: row " + std::to_string(userId_(local)) + " of the matrix (by global id, on rank " +
             std::to_string(matrix_->comm().rank()) + ")";
    };
    if (survey.firstNotFinite >= 0) throw Error(row(survey.firstNotFinite) + " holds a NaN or an infinity.");
    if (survey.firstEmpty >= 0)
      throw Error(row(survey.firstEmpty) + " is empty or all zeros, so the matrix is singular.");
  });
  return survey;
}

std::vector<Global> CellView::userIdsOf(std::vector<Global> cells) const {
  const std::size_t b = matrix_->blockSize();
  std::sort(cells.begin(), cells.end());
  const Plan plan(matrix_->cells(), cells, 0);
  std::vector<Global> ids(cells.size() * b);
  for (std::size_t k = 0; k < b; ++k) {
    const auto rows = plan.fetchEachOf([&](std::size_t cell) { return userId_(cell * b + k); });
    for (std::size_t i = 0; i < rows.size(); ++i) ids[i * b + k] = rows[i];
  }
  return ids;
}

std::size_t CellView::bytes() const {
  return (inPlace_ && rows_.values.device() == nullptr ? matrix_->patternBytes() : matrix_->bytes()) +
         (targets_ ? targets_->bytes() : 0) + Kernels::bytesOf(placeOf_) + rows_.ownedBytes - sharedBytes_;
}

}  // namespace iSchur::Details
