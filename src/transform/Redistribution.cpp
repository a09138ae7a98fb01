#include "transform/Redistribution.hpp"

#include <numeric>

#include "matrix/Sorted.hpp"

namespace iSchur::Details {
namespace {

/// The global cells that come to this rank, by ascending label.
std::vector<Global> findOrigins(const DistributedMatrix& source, const std::vector<int>& destination) {
  Mail<std::pair<Global, Global>> leaving;
  for (Index cell = 0; cell < source.numCells(); ++cell)
    leaving[destination[cell]].emplace_back(source.label(cell), source.globalCell(cell));
  std::vector<std::pair<Global, Global>> arriving;
  for (const auto& [from, cells] : source.comm().deliver(leaving))
    arriving.insert(arriving.end(), cells.begin(), cells.end());
  std::sort(arriving.begin(), arriving.end());
  std::vector<Global> origins;
  origins.reserve(arriving.size());
  for (const auto& [label, cell] : arriving) origins.push_back(cell);
  return origins;
}

}  // namespace

std::vector<int> groupLeader(const Distribution& cells, int groups) {
  if (cells.localSize() == 0) return {};
  return std::vector<int>(cells.localSize(), cells.onFewerRanks(groups).owner(cells.first()));
}

Redistribution::Redistribution(const MatrixPtr& source, const std::vector<int>& destination)
    : Redistribution(source, findOrigins(*source, destination)) {
  copyValues();
}

Redistribution::Redistribution(const MatrixPtr& source, const std::vector<Global>& origins)
    : Shuffle(source->cells(), origins, source->blockSize()), source_(source) {
  std::vector<Global> wanted = origins;
  std::sort(wanted.begin(), wanted.end());
  rows_ = std::make_unique<FetchedRows>(source, wanted);

  const Distribution cells(source->comm(), static_cast<Global>(origins.size()));
  std::vector<Global> numbers(origins.size());
  std::iota(numbers.begin(), numbers.end(), cells.first());
  std::vector<Global> oldColumns = rows_->columns();
  sortUnique(oldColumns);
  const std::vector<Global> newColumns =
      Plan(source->cells(), oldColumns, 0).fetchEach(backwardEach(numbers));

  std::vector<Index> offsets{0};
  std::vector<Global> columns;
  columns.reserve(rows_->columns().size());
  for (const Global origin : origins) {
    const Index row = arrivedAs_.emplace_back(positionIn(wanted, origin));
    for (Index entry = rows_->offsets()[row]; entry < rows_->offsets()[row + 1]; ++entry)
      columns.push_back(newColumns[positionIn(oldColumns, rows_->columns()[entry])]);
    offsets.push_back(static_cast<Index>(columns.size()));
  }
  rows_->dropColumns();
  matrix_ = DistributedMatrix::fromGlobalColumns(cells, source->blockSize(), offsets, columns,
                                                 forwardEach(source->labels()));
}

bool Redistribution::refresh() {
  copy_.run(source_->device(), *source_, *matrix_, [&] { copyValues(); });
  return false;
}

void Redistribution::copyValues() {
  const Kernels::BlockMatrix& local = matrix_->overwrite();
  if (std::is_sorted(arrivedAs_.begin(), arrivedAs_.end())) return rows_->fetchValues(local.values.data());
  const auto arrived = Kernels::allocate<double>("iSchur::redistribution::arrived", local.values.size());
  rows_->fetchValues(arrived.data());
  const std::size_t block = static_cast<std::size_t>(local.blockSize) * local.blockSize;
  for (Index cell = 0; cell < local.numRows(); ++cell)
    std::copy_n(arrived.data() + rows_->offsets()[arrivedAs_[cell]] * block,
                (local.end(cell) - local.begin(cell)) * block,
                local.values.data() + local.begin(cell) * block);
}

std::vector<double> Redistribution::moved(const std::vector<double>& vector) const {
  std::vector<double> result(matrix_->numRows());
  forward(vector.data(), result.data());
  return result;
}

UserData Redistribution::carry(UserData data) const {
  if (data.partition) data.partition = forwardEach(*data.partition);
  for (Vectors* vectors : {&data.coarseVectors, &data.nearNullSpace})
    for (auto& vector : *vectors) vector = moved(vector);
  if (!data.fieldNames.empty()) {
    const std::vector<double> kinds = moved({data.rowKinds->begin(), data.rowKinds->end()});
    data.rowKinds.emplace(kinds.begin(), kinds.end());
  }
  if (data.wellRows) {
    const std::vector<double> marks = moved({data.wellRows->begin(), data.wellRows->end()});
    data.wellRows.emplace(marks.begin(), marks.end());
  }
  if (data.filter) data.filter = moved(*data.filter);
  if (data.weights) data.weights = [this, given = data.weights] { return moved(given()); };
  return data;
}

std::size_t Redistribution::bytes() const {
  return Shuffle::bytes() + rows_->bytes() + Kernels::bytesOf(arrivedAs_) + matrix_->bytes() + copy_.bytes();
}

bool movesAnything(const Communicator& comm, const std::vector<int>& destination) {
  return comm.any(
      std::any_of(destination.begin(), destination.end(), [&](int rank) { return rank != comm.rank(); }));
}

MethodPtr makeMoved(const MatrixPtr& A, const std::vector<int>& destination,
                    const std::function<MethodPtr(const Redistribution&)>& make) {
  auto move = std::make_unique<Redistribution>(A, destination);
  MethodPtr inner = make(*move);
  return std::make_unique<Transformed>(std::move(move), std::move(inner));
}

}  // namespace iSchur::Details
