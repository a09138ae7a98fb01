#include "policy/PressurePlace.hpp"

#include <numeric>

#include "kernels/Survey.hpp"

namespace iSchur::Details {
namespace {

/// On a grid, a pressure gets back a sixth or more of a change in it.
constexpr double plainTrip = 0.05;

/// A temperature can get back more than a pressure, but not this many times as much.
constexpr double lead = 30;

int strongest(const std::vector<double>& trips) {
  return static_cast<int>(std::max_element(trips.begin(), trips.end()) - trips.begin());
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
  return counts;
}

/// Every flux depends on the pressure, and only some on a saturation. Round trips break the ties.
int findPressure(const DistributedMatrix& A, const std::vector<double>& dependents, Index cell) {
  std::vector<double> scores = Kernels::roundTrips(A.local(), cell);
  for (std::size_t k = 0; k < scores.size(); ++k)
    scores[k] = dependents[cell * scores.size() + k] + scores[k] / (1 + scores[k]);
  return strongest(scores);
}

}  // namespace

bool PressurePlaces::vary() const { return elsewhere > 0.02; }

PressurePlaces surveyPressurePlaces(const DistributedMatrix& A, Index cells) {
  const int b = A.blockSize();
  std::vector<double> counts(std::size_t{2} * b,
                             0.0);  // for each place, the cells that it wins, and loses by far
  for (const Index cell : Kernels::Scattered(A.numCells(), cells)) {
    const std::vector<double> trips = Kernels::roundTrips(A.local(), cell);
    const int best = strongest(trips);
    if (!(trips[best] > plainTrip)) continue;
    counts[best] += 1;
    for (int k = 0; k < b; ++k) counts[b + k] += static_cast<double>(lead * trips[k] < trips[best]);
  }
  A.comm().sumInPlace(counts.data(), 2 * b);
  const int usual = strongest({counts.begin(), counts.begin() + b});
  // One or two cells of a small sample prove nothing.
  const double dissent = counts[b + usual] > 2 ? counts[b + usual] : 0;
  return {usual, dissent / std::max(1.0, std::accumulate(counts.begin(), counts.begin() + b, 0.0))};
}

void alignPressures(CellTable& table, const DistributedMatrix& A, int wanted, bool byKind) {
  const PressurePlaces places = surveyPressurePlaces(A, 2000);
  const int target = wanted >= 0 && wanted < table.size ? wanted : places.usual;
  const std::vector<double> dependents = countDependents(A);
  for (Index i = 0; i < table.numCells(); ++i) {
    Member* cell = table.cell(i);
    const auto isStated = [&](const Member& member) {
      return byKind && member.row >= 0 && member.kind == wanted;
    };
    auto place = static_cast<int>(std::find_if(cell, cell + table.size, isStated) - cell);
    if (place == table.size && (places.vary() || table.isShort(i))) {
      place = findPressure(A, dependents, i);
    } else if (place == table.size) {
      place = byKind ? places.usual : target;
    }
    std::swap(cell[place], cell[target]);
  }
}

}  // namespace iSchur::Details
