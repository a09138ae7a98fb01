#include "methods/fields/TwoFields.hpp"

namespace iSchur::Details {

TwoFields::TwoFields(MatrixPtr A, const std::vector<char>& fieldOf) : A_(std::move(A)) {
  for (const int field : {0, 1}) {
    std::vector<Index> rows =
        Kernels::itemsWhere("iSchur::fields::members", static_cast<Index>(fieldOf.size()),
                            [&](Index row) { return fieldOf[row] == field; });
    rows.shrink_to_fit();
    members_[field] = {std::move(rows), 1};
    rows_.emplace_back(A_->comm(), static_cast<Global>(members(field).size()));
  }
  // The halo takes whole cells of doubles. These hold a row's number in its field, inverted for field 1.
  std::vector<double> numbers(std::size_t{1} * A_->numColumns() * A_->blockSize());
  places_.resize(numbers.size());
  for (const int field : {0, 1}) {
    for (Index row = 0; row < rows_[field].localSize(); ++row) {
      places_[members(field)[row]] = row ^ -field;
      numbers[members(field)[row]] = static_cast<double>((rows_[field].first() + row) ^ -field);
    }
  }
  A_->halo().fetch(numbers.data(), numbers.data() + fieldOf.size());
  for (std::size_t column = fieldOf.size(); column < numbers.size(); ++column) {
    const int field = numbers[column] < 0 ? 1 : 0;
    places_[column] = numColumns(field) ^ -field;
    ghosts_[field].push_back(static_cast<Global>(numbers[column]) ^ -field);
  }
}

std::vector<Global> TwoFields::labels(int field) const {
  const int b = A_->blockSize();
  std::vector<Global> all;
  all.reserve(members(field).size());
  for (const Index row : members(field)) all.push_back(A_->label(row / b) + row % b);
  return all;
}

std::vector<double> TwoFields::diagonal(int field) const {
  const Index b = A_->blockSize();
  const Kernels::Pattern& pattern = A_->pattern();
  if (!diagonals_) {
    diagonals_.emplace();
    for (Index cell = 0; cell < A_->numCells(); ++cell)
      if (const Index entry = pattern.find(cell, cell); entry >= 0) diagonals_->add(cell, entry);
  }
  std::vector<double> blocks(diagonals_->size() * b * b), values(members(field).size(), 0.0);
  diagonals_->gather(*A_, blocks.data());
  for (std::size_t i = 0; i < diagonals_->size(); ++i)
    for (Index k = 0; k < b; ++k)
      if (const Index row = places_[diagonals_->row(i) * b + k] ^ -field; row >= 0)
        values[row] = blocks[(i * b + k) * b + k];
  if (A_->onlyHolder() == nullptr) diagonals_.reset();  // the host soon finds them again
  return values;
}

Kernels::Pattern TwoFields::couplingPattern(int field) const {
  Kernels::PatternBuilder builder;
  for (Index row = 0; row < rows_[field].localSize(); ++row) {
    forEachEntry(field, row, 1 - field, [&](Index column, double) { builder.add(column); });
    builder.endRow();
  }
  return builder.finish("iSchur::fields::coupling");
}

RectangularMatrix TwoFields::coupling(int field) const {
  Kernels::Pattern pattern;
  std::vector<Global> ghosts;
  A_->comm().agree([&] {
    pattern = couplingPattern(field);
    ghosts = keepUsedGhosts(pattern, rows_[1 - field].localSize(), ghosts_[1 - field]);
  });
  return {rows_[1 - field], pattern, std::move(ghosts)};
}

void TwoFields::fillCoupling(int field, const Kernels::BlockMatrix& block) const {
  A_->local();  // before the threads read it
  Kernels::forEachSlice("iSchur::fields::fill", block.numRows(), [&](Index row, Index end) {
    double* next = block.values.data() + block.begin(row);
    for (; row < end; ++row)
      forEachEntry(field, row, 1 - field, [&](Index, double value) { *next++ = value; });
  });
}

std::size_t TwoFields::bytes() const {
  return members_[0].bytes() + members_[1].bytes() + Kernels::bytesOf(ghosts_[0], ghosts_[1], places_) +
         (diagonals_ ? diagonals_->bytes() : 0);
}

std::vector<Global> keepUsedGhosts(const Kernels::Pattern& pattern, Index own,
                                   const std::vector<Global>& ghosts) {
  std::vector<Global> used;
  if (ghosts.empty()) return used;
  std::vector<Index> places(ghosts.size(), -1);
  for (Index entry = 0; entry < pattern.numEntries(); ++entry)
    if (pattern.column(entry) >= own) places[pattern.column(entry) - own] = 0;
  for (std::size_t i = 0; i < ghosts.size(); ++i) {
    if (places[i] < 0) continue;
    places[i] = own + static_cast<Index>(used.size());
    used.push_back(ghosts[i]);
  }
  for (Index entry = 0; entry < pattern.numEntries(); ++entry)
    if (pattern.column(entry) >= own) pattern.columns[entry] = places[pattern.column(entry) - own];
  return used;
}

}  // namespace iSchur::Details
