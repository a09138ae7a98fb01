#include "krylov/Equations.hpp"

#include <cmath>
#include <numeric>

namespace iSchur::Details {
namespace {

/// For each group, the local rows with the largest residuals, the largest last.
std::vector<std::vector<std::size_t>> findLargest(const Equations& equations, const double* r,
                                                  std::size_t count) {
  const Fields& groups = *equations.groups;
  std::vector<std::vector<std::size_t>> largest(groups.members().size());
  std::vector<double> least(largest.size(), 0.0);
  for (std::size_t i = 0; i < equations.rows; ++i) {
    if (!(std::abs(r[i]) > least[groups[i]])) continue;
    std::vector<std::size_t>& rows = largest[groups[i]];
    rows.insert(std::find_if(rows.begin(), rows.end(),
                             [&](std::size_t j) { return std::abs(r[j]) >= std::abs(r[i]); }),
                i);
    if (rows.size() > count) rows.erase(rows.begin());
    if (rows.size() == count) least[groups[i]] = std::abs(r[rows.front()]);
  }
  return largest;
}

/// Adds to each group the worst row that is left on any rank, and takes it from `largest`.
void takeWorst(const Equations& equations, const double* r, double unit,
               std::vector<std::vector<std::size_t>>& largest, std::vector<EquationResidual>& found) {
  const auto count = static_cast<int>(largest.size());
  const auto overRanks = [&](int width, const auto& value) {
    std::vector<double> values(largest.size() * width, -HUGE_VAL);
    for (std::size_t i = 0; i < values.size(); ++i)
      if (!largest[i / width].empty()) values[i] = value(i / width, largest[i / width].back(), i % width);
    equations.comm.maxInPlace(values.data(), count * width);
    return values;
  };
  const auto idOf = [&](std::size_t row) { return static_cast<double>(equations.idOf(row)); };
  const auto sizes =
      overRanks(1, [&](std::size_t, std::size_t row, std::size_t) { return std::abs(r[row]); });
  const auto ids = overRanks(1, [&](std::size_t g, std::size_t row, std::size_t) {
    return std::abs(r[row]) == sizes[g] ? idOf(row) : -HUGE_VAL;
  });
  const auto places =
      !equations.hasPlaces
          ? std::vector<double>()
          : overRanks(3, [&](std::size_t g, std::size_t row, std::size_t axis) {
              return idOf(row) == ids[g] ? equations.places[row / equations.blockSize * 3 + axis] : 0;
            });
  for (std::size_t g = 0; g < largest.size(); ++g) {
    if (!(sizes[g] > 0)) continue;
    RowResidual& worst = found[g].worst.emplace_back();
    worst.row = static_cast<Global>(ids[g]);
    worst.cell = worst.row / equations.blockSize;
    worst.residual = sizes[g] / unit;
    for (std::size_t axis = 0; axis < 3 && equations.hasPlaces; ++axis)
      worst.place[axis] = static_cast<int>(places[3 * g + axis]);
    if (!largest[g].empty() && idOf(largest[g].back()) == ids[g]) largest[g].pop_back();
  }
}

}  // namespace

std::vector<double> Equations::normsOf(const double* v) const {
  std::vector<double> norms = groups->sizesOf(v);
  for (std::size_t g = 0; g < norms.size(); ++g) norms[g] *= std::sqrt(groups->members()[g]);
  return norms;
}

std::vector<EquationResidual> Equations::describe(const double* r, const double* b, int count,
                                                  const std::vector<std::vector<double>>& history) const {
  const std::vector<double> ofR = normsOf(r), ofB = normsOf(b);
  const double whole =
      std::accumulate(ofB.begin(), ofB.end(), 0.0, [](double x, double y) { return std::hypot(x, y); });
  const double unit = whole > 0 ? whole : 1;
  std::vector<EquationResidual> all(ofR.size()), present;
  auto largest = findLargest(*this, r, count);
  for (int taken = 0; taken < count; ++taken) takeWorst(*this, r, unit, largest, all);
  for (std::size_t g = 0; g < all.size(); ++g) {
    if (groups->members()[g] == 0) continue;
    EquationResidual& one = present.emplace_back(
        EquationResidual{names[g], ofR[g] / unit, ofB[g] / unit, std::move(all[g].worst), {}});
    for (const std::vector<double>& norms : history) one.history.push_back(norms[g] / unit);
  }
  return present;
}

}  // namespace iSchur::Details
