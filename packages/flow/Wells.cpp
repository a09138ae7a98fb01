#include "flow/Wells.hpp"

#include <algorithm>
#include <limits>
#include <map>
#include <numeric>
#include <stdexcept>

namespace iSchur::Details::Flow {
namespace {

/// A well of more cells is probed in this many runs. On SPE9 and SPE10, three already give the iterations of
/// the exact W, and one gives half as many again.
constexpr int mostRuns = 6;

/// Wells that share a cell cannot be probed apart, and become one. The cells of each ascend.
WellCells joinOverlapping(const WellCells& wells) {
  std::map<int, int> parent;
  const auto root = [&](int cell) {
    while (parent[cell] != cell) cell = parent[cell] = parent[parent[cell]];
    return cell;
  };
  for (const auto& well : wells)
    for (const int cell : well) {
      parent.emplace(cell, cell);
      const int joined = root(well.front());
      parent[root(cell)] = joined;
    }
  std::map<int, std::vector<int>> byRoot;
  for (const auto& link : parent) byRoot[root(link.first)].push_back(link.first);
  WellCells joined;
  for (auto& group : byRoot) joined.push_back(std::move(group.second));
  return joined;
}

/// output += W input. A well whose equations cannot be solved throws on its own rank alone; this makes a NaN
/// of that, which all ranks then meet in their next reduction.
void addWellsOrNan(System& system, const BlockRows& A) {
  try {
    system.addWells();
  } catch (const std::runtime_error&) {
    std::fill_n(system.output(), static_cast<std::size_t>(A.numCells()) * A.blockSize,
                std::numeric_limits<double>::quiet_NaN());
  }
}

}  // namespace

void addWellsEverywhere(System& system, const BlockRows& A, const double* x, double* y) {
  const std::size_t size = static_cast<std::size_t>(A.numCells()) * A.blockSize;
  std::copy_n(x, size, system.input());
  std::copy_n(y, size, system.output());
  addWellsOrNan(system, A);
  std::copy_n(system.output(), size, y);
}

void MatrixWithWells::addWells(System& system, const double* x, double* y) const {
  const std::size_t b = A_.blockSize;
  for (const Member& member : members_) {
    std::copy_n(x + member.cell * b, b, system.input() + member.cell * b);
    std::copy_n(y + member.cell * b, b, system.output() + member.cell * b);
  }
  addWellsOrNan(system, A_);
  for (const Member& member : members_)
    std::copy_n(system.output() + member.cell * b, b, y + member.cell * b);
}

MatrixWithWells::MatrixWithWells(const BlockRows& A, System& system, Communicator comm)
    : A_(A), comm_(std::move(comm)), pressure_(system.pressureIndex()) {
  findPattern(system.scheduledWells());
}

void MatrixWithWells::findPattern(const WellCells& scheduled) {
  const WellCells wells = joinOverlapping(scheduled);
  std::size_t longest = 0;
  for (const auto& well : wells) longest = std::max(longest, well.size());
  numRuns_ = static_cast<int>(comm_.max(std::min<Global>(longest, mostRuns)));

  std::map<int, std::pair<const std::vector<int>*, int>> places;
  for (const auto& well : wells)
    for (std::size_t i = 0; i < well.size(); ++i) places[well[i]] = {&well, static_cast<int>(i)};

  members_.clear();
  std::vector<int> targetColumns;
  for (const auto& [cell, place] : places) {
    const auto& [well, position] = place;
    const int size = static_cast<int>(well->size());
    const int runLength = (size + numRuns_ - 1) / numRuns_;
    members_.push_back({cell, position / runLength, runLength == 1});
    // A run beyond this rank's cells may be another rank's part of the well.
    for (int first = 0; first < numRuns_ * runLength; first += runLength)
      targetColumns.push_back(first < size ? (*well)[std::min(first + position % runLength, size - 1)]
                                           : cell);
  }
  comm_.agree([&] { mergePatterns(targetColumns); });
}

void MatrixWithWells::mergePatterns(const std::vector<int>& targetColumns) {
  sum_ = {};
  sum_.blockSize = A_.blockSize;
  sum_.numColumns = A_.numColumns;
  sum_.columns.reserve(A_.columns.size() + targetColumns.size());
  targets_.clear();
  added_.clear();
  stretches_.assign(1, {0, 0, 0});
  auto member = members_.begin();
  std::vector<int> row;
  for (int cell = 0; cell < A_.numCells(); ++cell) {
    row.assign(A_.columns.data() + A_.offsets[cell], A_.columns.data() + A_.offsets[cell + 1]);
    if (member != members_.end() && member->cell == cell) {
      const int* wanted = targetColumns.data() + targets_.size();
      row.insert(row.end(), wanted, wanted + numRuns_);
      std::sort(row.begin(), row.end());
      row.erase(std::unique(row.begin(), row.end()), row.end());
      for (int run = 0; run < numRuns_; ++run)
        targets_.push_back(sum_.columns.size() +
                           (std::lower_bound(row.begin(), row.end(), wanted[run]) - row.begin()));
      ++member;
    }
    std::size_t from = A_.offsets[cell];
    for (const int column : row) {
      const std::size_t to = sum_.columns.size();
      sum_.columns.push_back(column);
      if (from < A_.offsets[cell + 1] && A_.columns[from] == column) {
        if (stretches_.back().to + stretches_.back().count != to) stretches_.push_back({from, to, 0});
        ++stretches_.back().count;
        ++from;
      } else {
        added_.push_back(to);
      }
    }
    sum_.offsets.push_back(sum_.columns.size());
  }
  values_.resize(sum_.columns.size() * A_.blockSize * A_.blockSize);
  sum_.values = values_.data();
}

/// The cells that W reaches and the pattern does not know. Leaves the input zero.
std::vector<int> MatrixWithWells::findStrayCells(System& system) const {
  const std::size_t b = A_.blockSize, size = A_.numColumns * b;
  double *x = system.input(), *y = system.output();
  std::fill_n(x, size, 1.0);
  std::fill_n(y, size, 0.0);
  addWellsOrNan(system, A_);
  std::fill_n(x, size, 0.0);
  for (const Member& member : members_) std::fill_n(y + member.cell * b, b, 0.0);
  std::vector<int> cells;
  for (std::size_t row = 0, owned = A_.numCells() * b; row < owned; ++row)
    if (std::abs(y[row]) > 0) cells.push_back(static_cast<int>(row / b));
  return cells;
}

bool MatrixWithWells::update(System& system) {
  const std::vector<int> strays = findStrayCells(system);
  const bool grows = comm_.any(!strays.empty());
  if (grows) {
    // Whatever the schedule says, no cell is a stray twice.
    WellCells wells = system.scheduledWells();
    for (const int cell : strays) wells.push_back({cell});
    for (const Member& member : members_) wells.push_back({member.cell});
    findPattern(wells);
  }
  const std::size_t block = static_cast<std::size_t>(A_.blockSize) * A_.blockSize;
  for (const Stretch& stretch : stretches_)
    std::copy_n(A_.values + stretch.from * block, stretch.count * block, values_.data() + stretch.to * block);
  for (const std::size_t entry : added_) std::fill_n(values_.data() + entry * block, block, 0.0);
  for (int run = 0; run < numRuns_; ++run)
    for (int unknown = 0; unknown < A_.blockSize; ++unknown) probe(system, run, unknown);
  return grows;
}

/// Only pressures are summed over a run: Flow's other unknowns may mean another thing in each cell.
void MatrixWithWells::probe(System& system, int run, int unknown) {
  const std::size_t b = A_.blockSize;
  double *x = system.input(), *y = system.output();
  for (const Member& member : members_) {
    x[member.cell * b + unknown] = member.run == run && (member.alone || unknown == pressure_) ? 1 : 0;
    std::fill_n(y + member.cell * b, b, 0.0);
  }
  addWellsOrNan(system, A_);
  for (std::size_t m = 0; m < members_.size(); ++m) {
    const std::size_t first = members_[m].cell * b;
    double* column = values_.data() + targets_[m * numRuns_ + run] * b * b + unknown;
    for (std::size_t row = 0; row < b; ++row) column[row * b] += y[first + row];
    x[first + unknown] = 0;
  }
}

}  // namespace iSchur::Details::Flow
