#include "methods/fields/SchurComplement.hpp"

#include "matrix/Sorted.hpp"

namespace iSchur::Details {

template <class Visit>
void SchurComplement::forEachInB(Index row, const Visit& visit) const {
  const Kernels::Pattern& local = B_->local();
  if (row < local.numRows()) {
    for (Index entry = local.begin(row); entry < local.end(row); ++entry) {
      const Index column = local.column(entry);
      visit(column < own_ ? column : ghostsOfB_[column - own_], std::size_t{1} * entry);
    }
    return;
  }
  const Index* offsets = &ghostB_.offsets[row - local.numRows()];
  for (Index entry = offsets[0]; entry < offsets[1]; ++entry)
    visit(fetchedColumns_[entry], local.columns.size() + entry);
}

SchurComplement::SchurComplement(const TwoFields& fields, int field, Update update,
                                 const RectangularMatrix* B)
    : fields_(fields), field_(field), update_(update), B_(B), own_(fields.rows(field).localSize()) {
  const Distribution& rows = fields.rows(field);
  std::vector<Global> fetched, reached = fields.ghosts(field);
  if (update != Update::None) {
    ghostRows_ = Plan(fields.rows(1 - field), fields.ghosts(1 - field), 0);
    ghostB_ = fetchLists(rows.comm(), ghostRows_, B->local().offsets);
    fetched =
        ghostB_.items.fetchEachOf([&](Index entry) { return B->globalColumn(B->local().column(entry)); });
    reached.insert(reached.end(), fetched.begin(), fetched.end());
    reached.insert(reached.end(), B->ghosts().begin(), B->ghosts().end());
  }
  Kernels::BlockMatrix local;
  std::vector<Global> ghosts = foreignAmong(rows, reached);
  rows.comm().agree([&] {
    numberColumns(fetched, ghosts);
    local = {findPattern(own_ + static_cast<Index>(ghosts.size())), 1};
    ghosts = keepUsedGhosts(local, own_, ghosts);
    numberColumns(fetched, ghosts);
  });
  matrix_ =
      std::make_shared<DistributedMatrix>(rows, std::move(local), std::move(ghosts), fields.labels(field));
}

void SchurComplement::numberColumns(const std::vector<Global>& fetched, const std::vector<Global>& ghosts) {
  const Distribution& rows = fields_.rows(field_);
  const auto number = [&](const std::vector<Global>& ids) {
    std::vector<Index> columns;
    columns.reserve(ids.size());
    for (const Global id : ids)
      columns.push_back(rows.owns(id) ? static_cast<Index>(id - rows.first())
                                      : own_ + positionIn(ghosts, id));
    return columns;
  };
  ghostsOfD_ = number(fields_.ghosts(field_));
  fetchedColumns_ = number(fetched);
  if (update_ != Update::None) ghostsOfB_ = number(B_->ghosts());
}

Kernels::Pattern SchurComplement::findPattern(Index columns) const {
  const Kernels::Slices slices(own_);
  std::vector<Kernels::PatternBuilder> parts(slices.count());
  Kernels::forEachTask("iSchur::schur::pattern", slices.count(), [&](Index s) {
    std::vector<Index> seenIn(columns, -1), found(columns + 1);
    for (Index row = slices.begin(s); row < slices.end(s); ++row) {
      Index* next = found.data();
      const auto note = [&](Index column, std::size_t /*entry*/ = 0) {
        *next = column;
        next += static_cast<int>(std::exchange(seenIn[column], row) != row);
      };
      fields_.forEachEntry(field_, row, field_, [&](Index column, double) { note(columnOfD(column)); });
      if (update_ != Update::None) note(row);
      if (update_ >= Update::Magnitudes)
        fields_.forEachEntry(field_, row, 1 - field_, [&](Index k, double) { forEachInB(k, note); });
      if (!std::is_sorted(found.data(), next)) std::sort(found.data(), next);
      parts[s].addRow(found.data(), next);
    }
  });
  return Kernels::PatternBuilder::join("iSchur::schur::pattern", std::move(parts),
                                       [](Index) { return [](Index column) { return column; }; });
}

void SchurComplement::compute(const std::vector<double>& weights) {
  const std::vector<double> ghostWeights = ghostRows_.fetchEach(weights);
  const std::vector<double> fetched =
      ghostB_.items.fetchEachOf([&](Index entry) { return B_->local().values[entry]; });
  Kernels::BlockMatrix& S = matrix_->overwrite();
  if (S.values.size() == 0) S = {S, 1};
  Kernels::forEachSlice("iSchur::schur::compute", own_, [&](Index row, Index end) {
    std::vector<double> sums(matrix_->numColumns(), 0.0);
    // Calls visit(column, term) for the terms of the row of C W B.
    const auto forEachTerm = [&, own = static_cast<Index>(weights.size())](const auto& visit) {
      const Array<double>& values = B_->local().values;
      fields_.forEachEntry(field_, row, 1 - field_, [&](Index k, double c) {
        const double factor = c * (k < own ? weights[k] : ghostWeights[k - own]);
        forEachInB(k, [&](Index column, std::size_t entry) {
          visit(column, factor * (k < own ? values[entry] : fetched[entry - values.size()]));
        });
      });
    };
    for (; row < end; ++row) {
      fields_.forEachEntry(field_, row, field_,
                           [&](Index column, double value) { sums[columnOfD(column)] += value; });
      double diagonal = 0;
      if (update_ == Update::Product) {
        forEachTerm([&](Index column, double term) { sums[column] -= term; });
      } else if (update_ != Update::None) {
        forEachTerm([&](Index column, double term) { diagonal += column == row ? term : 0; });
        sums[row] -= diagonal;
      }
      if (update_ == Update::Magnitudes)
        forEachTerm([&](Index column, double term) { sums[column] -= std::copysign(term, diagonal); });
      for (Index entry = S.begin(row); entry < S.end(row); ++entry)
        S.values[entry] = std::exchange(sums[S.column(entry)], 0.0);
    }
  });
}

std::size_t SchurComplement::bytes() const {
  return matrix_->bytes() + ghostRows_.bytes() + ghostB_.items.bytes() +
         Kernels::bytesOf(ghostB_.offsets, ghostsOfD_, ghostsOfB_, fetchedColumns_);
}

}  // namespace iSchur::Details
