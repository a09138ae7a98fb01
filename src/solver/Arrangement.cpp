#include "solver/Arrangement.hpp"

#include <numeric>

#include "base/Phase.hpp"
#include "decomposition/Decomposition.hpp"
#include "matrix/Repeated.hpp"
#include "matrix/Sorted.hpp"
#include "policy/Spread.hpp"
#include "policy/Structure.hpp"

namespace iSchur::Details {
namespace {

const std::string cutting = "iSchur::symbolic::partition";

/// A new cut pays once the old one parts this many times the strength that it did.
constexpr double agedCut = 1.5;

}  // namespace

Arrangement::Arrangement(Cells cells, Recipe& recipe, UserData data)
    : run_(cells.matrix->blockSize()),
      matrix_(std::move(cells.matrix)),
      staging_(matrix_->numRows()),
      data_(std::move(data)),
      regrouping_(cells.copy.get()) {
  if (cells.copy) {
    append(std::move(cells.copy));
  } else if (cells.wellRows && data_.partition) {
    const std::size_t runs = std::max<std::size_t>(data_.partition->size(), 1);
    data_.partition = repeatEach(*data_.partition, matrix_->numCells() / runs);
  }
  data_.wellRows = std::move(cells.wellRows);
  unmoved_ = matrix_;
  const Phase phase(cutting);
  Placement placement = choosePlacement(recipe, *matrix_, data_);
  if (movesAnything(matrix_->comm(), placement.ranks)) {
    auto move = std::make_unique<Redistribution>(matrix_, placement.ranks);
    move_ = move.get();
    if (placement.partition) placement.partition = move->forwardEach(*placement.partition);
    append(std::move(move));
  }
  if (!placement.partition) return;
  takePartition(std::move(*placement.partition));
  partsCut_ = -1;
}

void Arrangement::append(std::unique_ptr<Transform> transform) {
  matrix_ = transform->matrix();
  data_ = transform->carry(std::move(data_));
  const Work vector("iSchur::transform::vector", matrix_->numRows());
  links_.push_back({std::move(transform), vector, vector});
}

void Arrangement::takePartition(std::vector<int> partition) {
  partition_ = std::move(partition);
  if (move_ != nullptr) home_ = move_->backwardEach(partition_);
  subdomains_ =
      static_cast<int>(std::max<Global>(matrix_->comm().sum(Global{Partition(partition_).size()}), 1));
  parted_ = subdomains_ > 1 ? partedStrength(*matrix_, partition_) : 0;
}

// What a cut parts does not show that another would now part far less. Cutting within the ranks is cheap
// enough to find out.
bool Arrangement::hasCutAged(bool hasChangedInKind) const {
  if (hasChangedInKind && subdomains_ > matrix_->comm().size()) return true;
  return subdomains_ > 1 && !(partedStrength(*matrix_, partition_) <= agedCut * parted_);
}

void Arrangement::transpose() { matrix_ = transposition_.emplace(matrix_).matrix(); }

void Arrangement::refresh() {
  for (const Link& link : links_) link.transform->refresh();
  if (transposition_) transposition_->refresh();
}

UserData Arrangement::cutFor(const Options& options) {
  if (const int parts = partsFor(options, *matrix_, data_); partsCut_ != -1 && partsCut_ != parts) {
    const Phase phase(cutting);
    takePartition(cutEachRank(*matrix_, parts, options));
    partsCut_ = parts;
  }
  UserData data = data_;
  data.partition = partition_;
  return data;
}

std::size_t Arrangement::bytes() const {
  std::size_t sum = staging_.bytes() + (transposition_ ? transposition_->bytes() : 0);
  for (const Link& link : links_) sum += link.transform->bytes() + Kernels::bytesOf(link.r, link.z);
  return sum;
}

std::vector<int> Arrangement::partition() const {
  const std::vector<int>& ofCell = move_ != nullptr ? home_ : partition_;
  return isRegrouped() ? regrouping_->ofEachRow(ofCell) : ofCell;
}

std::vector<int> Arrangement::placesInCells(std::size_t rows, bool ofEquations) const {
  std::vector<int> places(unmoved_->numRows());
  for (auto cell = places.begin(); cell != places.end(); cell += unmoved_->blockSize())
    std::iota(cell, cell + unmoved_->blockSize(), 0);
  if (!isRegrouped()) return places;
  std::vector<double> inner(places.begin(), places.end()), outer(rows);
  regrouping_->leave(inner.data(), outer.data(), ofEquations);
  return {outer.begin(), outer.end()};
}

std::vector<Global> Arrangement::cellsIn(CellSet set, bool liftHubs) const {
  const DistributedMatrix& A = *matrix_;
  const Decomposition parts(A, Partition(partition_), liftHubs);
  std::vector<Global> origins(unmoved_->numCells()), cells;
  std::iota(origins.begin(), origins.end(), unmoved_->cells().first());
  if (set == CellSet::ExtendedInterface) cells = parts.extendedInterfaces.cells;
  for (Index i = 0; set == CellSet::Interior && i < parts.interiors.numEntries(); ++i)
    cells.push_back(A.globalCell(parts.interiors.column(i)));
  for (std::size_t i = 0; set == CellSet::Interface && i < parts.interface.size(); ++i)
    cells.push_back(A.globalCell(parts.interface[i]));
  sortUnique(cells);
  cells = Plan(A.cells(), cells, 0).fetchEach(move_ != nullptr ? move_->forwardEach(origins) : origins);
  if (!isRegrouped()) return cells;
  sortUnique(cells);
  cells = regrouping_->rowsIn(cells);
  for (Global& row : cells) row /= run_;
  sortUnique(cells);
  return cells;
}

}  // namespace iSchur::Details
