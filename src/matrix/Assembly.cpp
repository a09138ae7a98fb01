#include "matrix/Assembly.hpp"

#include "matrix/Sorted.hpp"

namespace iSchur::Details {
namespace {

/// The distinct columns of this rank's rows, ascending.
struct OwnRows {
  Global first;
  std::vector<Index> offsets{0};
  std::vector<Global> columns;

  OwnRows(const Distribution& cells, const Assembly::Positions& positions) : first(cells.first()) {
    Kernels::LargeVector<Index> rows;
    rows.reserve(positions.size());
    for (const auto& [row, column] : positions)
      rows.push_back(cells.owns(row) ? static_cast<Index>(row - first) : -1);
    const Kernels::Pattern byRow = Kernels::groupBy("iSchur::assembly::rows", rows.data(),
                                                    static_cast<Index>(rows.size()), cells.localSize());
    for (Index row = 0; row < byRow.numRows(); ++row) {
      for (Index i = byRow.begin(row); i < byRow.end(row); ++i)
        columns.push_back(positions[byRow.column(i)].second);
      std::sort(columns.begin() + offsets.back(), columns.end());
      columns.erase(std::unique(columns.begin() + offsets.back(), columns.end()), columns.end());
      offsets.push_back(static_cast<Index>(columns.size()));
    }
  }

  Index entry(const Assembly::Position& at) const {
    const Global row = at.first - first;
    return static_cast<Index>(
        std::lower_bound(columns.begin() + offsets[row], columns.begin() + offsets[row + 1], at.second) -
        columns.begin());
  }
};

}  // namespace

Assembly::Assembly(const Distribution& cells, int blockSize, const Positions& positions,
                   std::vector<Global> labels) {
  std::vector<Position> remote;
  for (const Position& at : positions)
    if (!cells.owns(at.first)) remote.push_back(at);
  sortUnique(remote);
  Mail<Position> outgoing;
  for (const Position& at : remote) outgoing[cells.owner(at.first)].push_back(at);
  const Mail<Position> incoming = cells.comm().deliver(outgoing);

  Positions all = positions;
  for (const auto& [from, added] : incoming) all.insert(all.end(), added.begin(), added.end());
  const OwnRows rows(cells, all);
  matrix_ =
      DistributedMatrix::fromGlobalColumns(cells, blockSize, rows.offsets, rows.columns, std::move(labels));

  // Positions and entries are in the same order, so the answers ascend as a Plan needs.
  const Distribution entries(cells.comm(), rows.offsets.back());
  Mail<Global> answers;
  for (const auto& [from, added] : incoming)
    for (const Position& at : added) answers[from].push_back(entries.first() + rows.entry(at));
  std::vector<Global> wanted;
  for (const auto& [from, numbers] : cells.comm().deliver(answers))
    wanted.insert(wanted.end(), numbers.begin(), numbers.end());
  remoteEntries_ = Plan(entries, wanted, blockSize * blockSize);
  const std::size_t block = std::size_t{1} * blockSize * blockSize;
  remote_ = {"iSchur::assembly::remote", wanted.size() * block};

  std::vector<Index> targets(positions.size());
  Kernels::forEachSlice("iSchur::assembly::targets", positions.size(), [&](std::size_t i, std::size_t end) {
    for (; i < end; ++i) {
      const Position& at = positions[i];
      targets[i] = cells.owns(at.first) ? rows.entry(at) : rows.offsets.back() + positionIn(remote, at);
    }
  });
  targets_ = {std::move(targets), block, rows.offsets.back()};
}

void Assembly::sum(In blocks) {
  const Out values = blocks.device() != nullptr ? matrix_->overwrite(*blocks.device()).values.data()
                                                : Out(matrix_->overwrite().values.data());
  const Out remote = remote_.beside(blocks);
  Kernels::fill(matrix_->pattern().numValues(), 0, values);
  Kernels::fill(remote_.size(), 0, remote);
  targets_.add(1, blocks, values, remote);
  remoteEntries_.accumulate(remote, values);
}

std::size_t Assembly::bytes() const {
  return matrix_->bytes() + remoteEntries_.bytes() + targets_.bytes() + remote_.bytes();
}

}  // namespace iSchur::Details
