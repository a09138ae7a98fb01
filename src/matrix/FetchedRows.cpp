#include "matrix/FetchedRows.hpp"

#include "iSchur_Error.hpp"

namespace iSchur::Details {

FetchedLists fetchLists(const Communicator& comm, const Plan& rows, const Array<Index>& offsets, int width) {
  struct Range {
    Global begin, end;
  };
  const Distribution items(comm, offsets.size() > 0 ? offsets(offsets.size() - 1) : 0);
  const std::vector<Range> ranges = rows.fetchEachOf([&](Index row) {
    return Range{items.first() + offsets(row), items.first() + offsets(row + 1)};
  });
  Global total = 0;
  for (const Range& range : ranges) total += range.end - range.begin;
  if (comm.any(total > INT32_MAX))
    throw Error("iSchur: a rank would hold more than 2^31 blocks. Use more ranks.");

  FetchedLists lists;
  std::vector<Global> wanted;
  wanted.reserve(total);
  for (const Range& range : ranges) {
    for (Global item = range.begin; item < range.end; ++item) wanted.push_back(item);
    lists.offsets.push_back(static_cast<Index>(wanted.size()));
  }
  lists.items = Plan(items, wanted, width);
  return lists;
}

FetchedRows::FetchedRows(MatrixPtr A, const std::vector<Global>& wanted) : A_(std::move(A)) {
  const Kernels::BlockMatrix& local = A_->pattern();
  const Plan rows(A_->cells(), wanted, 0);
  FetchedLists lists = fetchLists(A_->comm(), rows, local.offsets);
  offsets_ = std::move(lists.offsets);
  entries_ = std::move(lists.items);
  for (const Index row : rows.offered())
    for (Index entry = local.begin(row); entry < local.end(row); ++entry) offered_.add(row, entry);
  columns_ = entries_.fetchEachOf([&](Index entry) { return A_->globalCell(local.column(entry)); });
}

void FetchedRows::fetchValues(double* blocks) const {
  entries_.fetchPacked(
      static_cast<std::size_t>(A_->blockSize()) * A_->blockSize(),
      [&](Out packed) { offered_.gather(*A_, packed); }, blocks);
}

std::size_t FetchedRows::bytes() const {
  return entries_.bytes() + offered_.bytes() + Kernels::bytesOf(offsets_, columns_);
}

}  // namespace iSchur::Details
