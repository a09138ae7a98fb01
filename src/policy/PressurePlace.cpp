#include "policy/PressurePlace.hpp"

#include <numeric>

#include "kernels/Sampling.hpp"
#include "parallel/Shuffle.hpp"

namespace iSchur::Details {
namespace {

using Kernels::glance, Kernels::sample;

/// On a grid, a pressure gets back a sixth or more of a change in it.
constexpr double plainTrip = 0.05;

/// A temperature can get back more than a pressure, but not this many times as much.
constexpr double lead = 30;

/// In any Jacobian, this share of the cells may seem to have the pressure in another place.
constexpr double oddCells = 0.02;

int strongest(const double* scores, int size) {
  return static_cast<int>(std::max_element(scores, scores + size) - scores);
}

PressurePlaces samplePlaces(const DistributedMatrix& A, int enough) {
  const int b = A.blockSize();
  std::vector<double> counts(std::size_t{2} * b, 0.0);  // the cells that each place wins, and loses by far
  for (const Index cell : Kernels::Scattered(A.numCells())) {
    if (A.local().end(cell) - A.local().begin(cell) <= 1) continue;
    if (enough-- == 0) break;
    const std::vector<double> trips = Kernels::roundTrips(A.local(), cell);
    const int best = strongest(trips.data(), b);
    if (!(trips[best] > plainTrip)) continue;
    counts[best] += 1;
    for (int k = 0; k < b; ++k) counts[b + k] += static_cast<double>(lead * trips[k] < trips[best]);
  }
  A.comm().sumInPlace(counts.data(), 2 * b);
  const int usual = strongest(counts.data(), b);
  return {usual, counts[b + usual] / std::max(1.0, std::accumulate(counts.begin(), counts.begin() + b, 0.0))};
}

/// For each unknown, the equations of other cells that depend on it.
std::vector<double> countDependents(const DistributedMatrix& A) {
  const Kernels::BlockMatrix& local = A.local();
  const std::size_t b = A.blockSize();
  std::vector<double> counts(A.numColumns() * b, 0.0);
  for (Index cell = 0; cell < A.numCells(); ++cell)
    for (Index entry = local.begin(cell); entry < local.end(cell); ++entry)
      for (int r = 0; r < A.blockSize() && local.column(entry) != cell; ++r)
        for (int c = 0; c < A.blockSize(); ++c)
          counts[local.column(entry) * b + c] += static_cast<double>(local.block(cell, entry)(r, c) != 0);
  A.halo().accumulate(counts.data() + A.numRows(), counts.data());
  counts.resize(A.numRows());
  return counts;
}

}  // namespace

PressurePlaces surveyPressurePlaces(const DistributedMatrix& A) {
  PressurePlaces places = samplePlaces(A, glance);
  if (places.elsewhere > 0) places = samplePlaces(A, sample);
  return {places.usual, places.elsewhere > oddCells ? places.elsewhere : 0};
}

// Every flux depends on the pressure, and only some on a saturation. So an unknown scores the equations that
// depend on it, and round trips break the ties.
bool alignPressures(CellTable& table, const DistributedMatrix& rows, const DistributedMatrix* cells,
                    int wanted, bool byKind) {
  const int b = table.size;
  std::vector<double> totals(b, 0.0), scores = cells ? countDependents(*cells)
                                                     : Shuffle(rows.cells(), table.each(&Member::column), 0)
                                                           .forwardEach(countDependents(rows), -1.0);
  for (std::size_t k = 0; k < scores.size(); ++k) totals[k % b] += scores[k];
  rows.comm().sumInPlace(totals.data(), b);

  const PressurePlaces places =
      cells ? surveyPressurePlaces(*cells) : PressurePlaces{strongest(totals.data(), b)};
  const int target = wanted >= 0 && wanted < b ? wanted : places.usual;
  const auto isStated = [&](const Member& one) { return byKind && one.row >= 0 && one.kind == wanted; };
  bool moves = false;
  for (Index i = 0; i < table.numCells(); ++i) {
    Member* cell = table.cell(i);
    auto place = static_cast<int>(std::find_if(cell, cell + b, isStated) - cell);
    if (place == b && (places.elsewhere > 0 || table.isShort(i))) {
      double* own = &scores[cell - table.cell(0)];
      const std::vector<double> trips =
          cells ? Kernels::roundTrips(cells->local(), i) : std::vector<double>();
      for (std::size_t k = 0; k < trips.size(); ++k) own[k] += trips[k] / (1 + trips[k]);
      for (int k = 0; k < b; ++k) own[k] = cell[k].column < 0 ? -1 : own[k];
      place = own[strongest(own, b)] > own[target] ? strongest(own, b) : target;
    } else if (place == b) {
      place = byKind && cells ? places.usual : target;
    }
    std::swap(cell[place], cell[target]);
    moves = moves || place != target;
  }
  return rows.comm().any(moves);
}

}  // namespace iSchur::Details
