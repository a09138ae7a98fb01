#include "methods/fields/SchurComplement.hpp"

#include "device/Catalogue.hpp"
#include "matrix/Sorted.hpp"

namespace iSchur::Details {

template <class Visit>
void SchurComplement::forEachInB(Index row, const Visit& visit) const {
  const Kernels::Pattern& local = B_->pattern();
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
    ghostB_ = fetchLists(rows.comm(), ghostRows_, B->pattern().offsets, 1);
    fetched =
        ghostB_.items.fetchEachOf([&](Index entry) { return B->globalColumn(B->pattern().column(entry)); });
    reached.insert(reached.end(), fetched.begin(), fetched.end());
    reached.insert(reached.end(), B->ghosts().begin(), B->ghosts().end());
  }
  Kernels::BlockMatrix local;
  fields.whole().local();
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

void SchurComplement::compute(std::vector<double> weights, Device* device) {
  const std::vector<double> ghostWeights = ghostRows_.fetchEach(weights);
  weights.insert(weights.end(), ghostWeights.begin(), ghostWeights.end());
  if (device == nullptr) return computeOnHost(weights, update_);
  placed_.copyOfD.run(device, fields_.whole(), *matrix_, [&] { computeOnHost({}, Update::None); });
  if (update_ != Update::None) updateOnDevice(weights, *device);
}

void SchurComplement::computeOnHost(const std::vector<double>& weights, Update update) {
  const Array<double> values = update != Update::None ? B_->local().values : Array<double>();
  const std::vector<double> fetched =
      update != Update::None ? ghostB_.items.fetchEachOf([&](Index entry) { return values[entry]; })
                             : std::vector<double>();
  fields_.whole().local();
  Kernels::BlockMatrix& S = matrix_->overwrite();
  if (S.values.size() == 0) S = {S, 1};
  Kernels::forEachSlice("iSchur::schur::compute", own_, [&](Index row, Index end) {
    std::vector<double> sums(matrix_->numColumns(), 0.0);
    const auto forEachTerm = [&, own = fields_.rows(1 - field_).localSize()](const auto& visit) {
      fields_.forEachEntry(field_, row, 1 - field_, [&](Index k, double c) {
        const double factor = c * weights[k];
        forEachInB(k, [&](Index column, std::size_t entry) {
          visit(column, factor * (k < own ? values[entry] : fetched[entry - values.size()]));
        });
      });
    };
    for (; row < end; ++row) {
      fields_.forEachEntry(field_, row, field_,
                           [&](Index column, double value) { sums[columnOfD(column)] += value; });
      updateSchurRow(update, row, forEachTerm, [&](Index column, double amount) { sums[column] -= amount; });
      for (Index entry = S.begin(row); entry < S.end(row); ++entry)
        S.values[entry] = std::exchange(sums[S.column(entry)], 0.0);
    }
  });
}

void SchurComplement::updateOnDevice(const std::vector<double>& weights, Device& device) {
  auto& [copyOfD, copyOfC, C, B, placedWeights] = placed_;
  if (!C) {
    const auto others = static_cast<Index>(weights.size());
    C.emplace(Distribution(Communicator::self(), others), fields_.couplingPattern(field_),
              std::vector<Global>());
    Kernels::PatternBuilder pattern;
    for (Index row = 0; row < others; ++row) {
      forEachInB(row, [&](Index column, std::size_t /*entry*/) { pattern.add(column); });
      pattern.endRow();
    }
    B = {&device, pattern.finish("iSchur::schur::pattern"), matrix_->numColumns() + 1};
    placedWeights = {&device, "", weights.size()};
  }
  copyOfC.run(&device, fields_.whole(), *C,
              [&, &block = *C] { fields_.fillCoupling(field_, block.overwrite()); });
  const Kernels::Buffer<double>& own = B_->on(&device).values;
  own.give(B.values.data());
  ghostB_.items.fetch(own.data(), B.values.data() + own.size());
  placedWeights.take(weights.data());
  const Kernels::PlacedMatrix<double>& S = matrix_->overwrite(device);
  launch(device, Portable::SchurRows{update_, S.view(), C->on(&device).view(), B.view(), placedWeights.read(),
                                     S.values.write()});
}

std::size_t SchurComplement::bytes() const {
  return matrix_->bytes() + ghostRows_.bytes() + ghostB_.items.bytes() +
         Kernels::bytesOf(ghostB_.offsets, ghostsOfD_, ghostsOfB_, fetchedColumns_, placed_.weights) +
         placed_.copyOfD.bytes() + placed_.copyOfC.bytes() + (placed_.C ? placed_.C->bytes() : 0) +
         placed_.B.bytes();
}

}  // namespace iSchur::Details
