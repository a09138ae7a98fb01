#include "policy/Spread.hpp"

#include <cmath>

#include "decomposition/Partition.hpp"
#include "kernels/Strengths.hpp"
#include "kernels/Survey.hpp"
#include "policy/Layout.hpp"
#include "policy/Structure.hpp"

namespace iSchur::Details {
namespace {

/// Fewer cells are solved at once, however they lie.
constexpr double fewestCells = 500;

/// A move doubles the memory, so a cut is doubted only if it parts this many times what cubes would, and
/// replaced only by one that parts so much less.
constexpr double muchWorse = 2, muchBetter = 1.5;

constexpr Index sampledCells = 300;

/// What a cut does to the cells that have couplings, as shares of their number.
struct Parted {
  double cells = 0;     ///< that have a neighbour on another side
  double strength = 0;  ///< of a cell's couplings, to another side
  double ofCubes =
      0;  ///< the last, if each rank held a cube of an isotropic grid; `cells` is then six times it
  double coupled = 0;

  double badness() const { return std::max(strength, cells / 6); }
};

/// `isAcross(cell, column)` says whether the two lie on different sides.
template <class IsAcross>
Parted measure(const DistributedMatrix& A, const IsAcross& isAcross) {
  const Kernels::BlockMatrix& local = A.local();
  std::vector<Index> border;
  double sums[3] = {};
  auto& [coupled, cells, strength] = sums;
  for (Index cell = 0; cell < A.numCells(); ++cell) {
    const Index* columns = local.columns.data();
    coupled += static_cast<int>(local.end(cell) - local.begin(cell) > 1);
    if (std::any_of(columns + local.begin(cell), columns + local.end(cell),
                    [&](Index j) { return isAcross(cell, j); }))
      border.push_back(cell);
  }
  const auto count = static_cast<Index>(border.size());
  const Index sampled = std::min(count, sampledCells);
  cells = count;
  for (const Index i : Kernels::Scattered(count, sampled)) {
    const Index cell = border[i];
    const std::vector<float> strengths = Kernels::rowStrengths(local, cell);
    double across = 0, all = 0;
    for (Index entry = local.begin(cell); entry < local.end(cell); ++entry) {
      all += strengths[entry - local.begin(cell)];
      if (isAcross(cell, local.column(entry))) across += strengths[entry - local.begin(cell)];
    }
    if (all > 0) strength += across / all * count / sampled;
  }
  A.comm().sumInPlace(sums, 3);
  if (coupled == 0) return {};
  return {cells / coupled, strength / coupled, std::cbrt(A.cells().activeRanks() / coupled), coupled};
}

Parted measureRanks(const DistributedMatrix& A) {
  return measure(A, [cells = A.numCells()](Index, Index column) { return column >= cells; });
}

/// A partition that gives each rank's cells the number of the rank says no more than the distribution does.
bool mayMove(const Recipe& recipe, const DistributedMatrix& A, const UserData& data) {
  const int rank = A.comm().rank();
  if (!recipe.isOpen("repartition") || A.cells().activeRanks() < 2 || isNested(recipe.options().method))
    return false;
  const bool isOwn = data.partition ? std::any_of(data.partition->begin(), data.partition->end(),
                                                  [&](int J) { return J != rank; })
                                    : cutFor(recipe.options(), A, data) != Cut::EachRank;
  return !A.comm().any(isOwn) && hasValues(A);
}

bool isDoubtful(const Parted& parted) {
  return parted.coupled >= fewestCells && parted.badness() > muchWorse * parted.ofCubes;
}

}  // namespace

bool doubtsSpread(const Recipe& recipe, const DistributedMatrix& A, const UserData& data) {
  return mayMove(recipe, A, data) && isDoubtful(measureRanks(A));
}

std::optional<std::vector<int>> chooseSpread(Recipe& recipe, const DistributedMatrix& A,
                                             const UserData& data) {
  if (!mayMove(recipe, A, data)) return std::nullopt;
  const auto describe = [](const Parted& parted) {
    return percent(parted.strength) + " of the couplings' strength, at " + percent(parted.cells) +
           " of the cells";
  };
  const Parted given = measureRanks(A);
  const std::string finding = "The ranks part " + describe(given);
  if (!isDoubtful(given)) {
    recipe.choose("repartition", Truth::No, finding + ", which will do.");
    return std::nullopt;
  }
  std::vector<int> homes = dealOut(A.comm(), cutWhole(A, A.cells().activeRanks(), recipe.options()));
  homes = A.withGhosts(std::move(homes));
  const Parted found = measure(A, [&](Index cell, Index column) { return homes[cell] != homes[column]; });
  const bool moves = muchBetter * found.badness() < given.badness();
  recipe.choose("repartition", moves ? Truth::Yes : Truth::No,
                finding + ", and a new cut " + describe(found) + ".");
  homes.resize(A.numCells());
  return moves ? std::optional(std::move(homes)) : std::nullopt;
}

}  // namespace iSchur::Details
