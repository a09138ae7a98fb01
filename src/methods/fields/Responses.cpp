#include "methods/fields/Responses.hpp"

#include "decomposition/Pieces.hpp"
#include "matrix/FetchedRows.hpp"
#include "matrix/Sorted.hpp"

namespace iSchur::Details {
namespace {

/// For each local row of K, the ascending global columns that B has in the piece of which it is the lowest.
std::vector<std::vector<Global>> gatherColumns(const Distribution& rows, const RectangularMatrix& B,
                                               const std::vector<Global>& pieces) {
  Mail<std::array<Global, 2>> outgoing;
  for (Index row = 0; row < rows.localSize(); ++row)
    for (Index entry = B.local().begin(row); entry < B.local().end(row); ++entry)
      outgoing[rows.owner(pieces[row])].push_back({pieces[row], B.globalColumn(B.local().column(entry))});
  std::vector<std::vector<Global>> columns(rows.localSize());
  for (const auto& [from, arrived] : rows.comm().deliver(outgoing))
    for (const auto& [piece, column] : arrived) columns[piece - rows.first()].push_back(column);
  for (std::vector<Global>& list : columns) sortUnique(list);
  return columns;
}

}  // namespace

Responses::Responses(const DistributedMatrix& K, const RectangularMatrix& B, const Distribution& domain)
    : B_(B) {
  const std::vector<Global> pieces = findPieces(K);
  std::vector<Global> present = pieces, offered;
  sortUnique(present);
  std::vector<Index> offsets{0};
  for (const std::vector<Global>& list : gatherColumns(K.cells(), B, pieces)) {
    offered.insert(offered.end(), list.begin(), list.end());
    offsets.push_back(static_cast<Index>(offered.size()));
  }
  const FetchedLists lists = fetchLists(K.comm(), Plan(K.cells(), present, 0),
                                        Kernels::toArray("iSchur::responses::lists", offsets));
  const std::vector<Global> columns = lists.items.fetchEach(offered);
  LocalColumns local = toLocalColumns(domain, columns);

  Kernels::PatternBuilder pattern;
  K.comm().agree([&] {
    for (Index row = 0; row < K.numCells(); ++row) {
      const Index* range = &lists.offsets[positionIn(present, pieces[row])];
      const Global *first = columns.data() + range[0], *last = columns.data() + range[1];
      for (Index entry = B.local().begin(row); entry < B.local().end(row); ++entry) {
        const Global* found = std::lower_bound(first, last, B.globalColumn(B.local().column(entry)));
        places_.push_back(pattern.numEntries() + static_cast<Index>(found - first));
      }
      pattern.addRow(local.columns.data() + range[0], local.columns.data() + range[1]);
      longestRow_ = std::max<Global>(longestRow_, last - first);
    }
  });
  longestRow_ = K.comm().max(longestRow_);
  X_.emplace(domain, pattern.finish("iSchur::responses::pattern"), std::move(local.ghosts));
}

void Responses::compute(const Method& inverse) {
  const Kernels::BlockMatrix& X = X_->overwrite();
  std::fill_n(X.values.data(), X.numEntries(), 0.0);
  for (std::size_t entry = 0; entry < places_.size(); ++entry)
    X.values[places_[entry]] += B_.local().values[entry];
  std::vector<double> load(X.numRows()), response(X.numRows());
  for (Index k = 0; k < longestRow_; ++k) {
    const auto has = [&](Index row) { return k < X.end(row) - X.begin(row); };
    for (Index row = 0; row < X.numRows(); ++row) load[row] = has(row) ? X.values[X.begin(row) + k] : 0;
    inverse.apply(load.data(), response.data());
    for (Index row = 0; row < X.numRows(); ++row)
      if (has(row)) X.values[X.begin(row) + k] = response[row];
  }
}

}  // namespace iSchur::Details
