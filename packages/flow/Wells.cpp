#include "flow/Wells.hpp"

#include <algorithm>
#include <limits>
#include <map>
#include <numeric>
#include <stdexcept>

#include "matrix/Sorted.hpp"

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

std::vector<Origin::Term> probeExactly(const Communicator& comm, const BlockRows& A,
                                       const WellCells& scheduled,
                                       const std::function<void(const double*, double*)>& add) {
  const WellCells wells = joinOverlapping(scheduled);
  const std::size_t b = A.blockSize;
  Global longest = 0;
  for (const auto& well : wells) longest = std::max(longest, static_cast<Global>(well.size() * b));
  std::vector<double> x(A.numCells() * b, 0.0), y = x;
  std::vector<Origin::Term> terms;
  for (std::size_t k = 0, probes = comm.max(longest); k < probes; ++k) {
    for (const auto& well : wells)
      if (k / b < well.size()) x[well[k / b] * b + k % b] = 1;
    add(x.data(), y.data());
    for (const auto& well : wells) {
      for (std::size_t i = 0; i < well.size() * b; ++i) {
        const std::size_t row = well[i / b] * b + i % b;
        if (y[row] != 0 && k / b < well.size()) terms.push_back({row, well[k / b] * b + k % b, y[row]});
        x[row] = y[row] = 0;
      }
    }
  }
  return terms;
}

void MatrixWithWells::makeExact(System& system, const double* x, double* y) const {
  const std::size_t b = A_.blockSize;
  const double* block = probed_.data();
  auto target = targetCells_.begin();
  for (const Member& member : members_) {
    for (int run = 0; run < numRuns_; ++run, ++target)
      for (std::size_t r = 0; r < b; ++r, block += b)
        y[member.cell * b + r] -= std::inner_product(block, block + b, x + *target * b, 0.0);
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
  const WellCells& wells = wells_ = joinOverlapping(scheduled);
  std::size_t longest = 0;
  for (const auto& well : wells) longest = std::max(longest, well.size());
  numRuns_ = static_cast<int>(comm_.max(std::min<Global>(longest, mostRuns)));

  std::map<int, std::pair<const std::vector<int>*, int>> places;
  for (const auto& well : wells)
    for (std::size_t i = 0; i < well.size(); ++i) places[well[i]] = {&well, static_cast<int>(i)};

  members_.clear();
  targetCells_.clear();
  for (const auto& [cell, place] : places) {
    const auto& [well, position] = place;
    const int size = static_cast<int>(well->size());
    const int runLength = (size + numRuns_ - 1) / numRuns_;
    members_.push_back({cell, position / runLength, runLength == 1});
    // A run beyond this rank's cells may be another rank's part of the well.
    for (int first = 0; first < numRuns_ * runLength; first += runLength)
      targetCells_.push_back(first < size ? (*well)[std::min(first + position % runLength, size - 1)] : cell);
  }
  comm_.agree([&] { mergePatterns(); });
}

void MatrixWithWells::mergePatterns() {
  sum_ = {};
  sum_.blockSize = A_.blockSize;
  sum_.numColumns = A_.numColumns;
  sum_.columns.reserve(A_.columns.size() + targetCells_.size());
  targets_.clear();
  copies_.clear();
  auto member = members_.begin();
  std::size_t blocks = 0;
  std::vector<int> row;
  for (int cell = 0; cell < A_.numCells(); ++cell) {
    const int *first = A_.columns.data() + A_.offsets[cell], *last = A_.columns.data() + A_.offsets[cell + 1];
    row.assign(first, last);
    if (member != members_.end() && member->cell == cell) {
      const int* wanted = targetCells_.data() + targets_.size();
      row.insert(row.end(), wanted, wanted + numRuns_);
      sortUnique(row);
      const auto placeOf = [&](int column) { return blocks + positionIn(row, column); };
      std::transform(wanted, wanted + numRuns_, std::back_inserter(targets_), placeOf);
      std::transform(first, last, std::back_inserter(copies_), placeOf);
      blocks += row.size();
      ++member;
    }
    sum_.columns.insert(sum_.columns.end(), row.begin(), row.end());
    sum_.offsets.push_back(sum_.columns.size());
  }
  const std::size_t block = static_cast<std::size_t>(A_.blockSize) * A_.blockSize;
  values_.resize(blocks * block);
  probed_.resize(targets_.size() * block);
  sum_.values = A_.values;
  const double* next = values_.data();
  for (const Member& one : members_) {
    sum_.values[one.cell] = next;
    next += (sum_.offsets[one.cell + 1] - sum_.offsets[one.cell]) * block;
  }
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
  std::fill(values_.begin(), values_.end(), 0.0);
  auto copy = copies_.begin();
  for (const Member& member : members_)
    for (std::size_t k = 0; k < A_.offsets[member.cell + 1] - A_.offsets[member.cell]; ++k)
      std::copy_n(A_.values[member.cell] + k * block, block, values_.data() + *copy++ * block);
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
    double* kept = probed_.data() + (m * numRuns_ + run) * b * b + unknown;
    for (std::size_t row = 0; row < b; ++row) column[row * b] += kept[row * b] = y[first + row];
    x[first + unknown] = 0;
  }
}

}  // namespace iSchur::Details::Flow
