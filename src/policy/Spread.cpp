#include "policy/Spread.hpp"

#include <cmath>

#include "decomposition/CellGraph.hpp"
#include "decomposition/Partition.hpp"
#include "kernels/Scattered.hpp"
#include "kernels/Strengths.hpp"
#include "policy/Layout.hpp"
#include "policy/Structure.hpp"

namespace iSchur::Details {
namespace {

/// Fewer cells are solved at once, however they are dealt.
constexpr int fewestToMove = 500;

/// A move doubles the memory, so a distribution is doubted only if it parts this many times what cubes would.
constexpr double badlyDealt = 2;

/// And it is given up only for a cut that is this many times better.
constexpr double worthMoving = 1.5;

/// What a cut does to the cells that have couplings, as shares of their number.
struct Parted {
  double cells = 0;     ///< that have a neighbour on another side; for cubes, six times the next
  double strength = 0;  ///< of a cell's couplings, to another side
  double squares = 0;   ///< the same of its square
  double coupled = 0;   ///< their number

  double badness() const { return std::max(strength, cells / 6); }
};

Parted measure(const DistributedMatrix& A, const std::vector<int>& sideOfCell) {
  const std::vector<int> sides = A.withGhosts(sideOfCell);
  const auto isAcross = [&](Index cell, Index column) { return sides[cell] != sides[column]; };
  const Kernels::BlockMatrix& local = A.local();
  const std::vector<Index> border = findBorder(local, sides);
  double sums[4] = {};
  auto& [coupled, cells, strength, squares] = sums;
  for (Index cell = 0; cell < A.numCells(); ++cell)
    coupled += static_cast<int>(local.end(cell) - local.begin(cell) > 1);
  const auto count = static_cast<Index>(border.size());
  const Index sampled = std::min(count, Kernels::sample);
  cells = count;
  for (const Index i : Kernels::Scattered(count, sampled)) {
    const Index cell = border[i];
    const std::vector<float> strengths = Kernels::rowStrengths(local, cell);
    double across = 0, all = 0;
    for (Index entry = local.begin(cell); entry < local.end(cell); ++entry) {
      all += strengths[entry - local.begin(cell)];
      if (isAcross(cell, local.column(entry))) across += strengths[entry - local.begin(cell)];
    }
    const double share = all > 0 ? across / all : 0;
    strength += share * count / sampled;
    squares += share * share * count / sampled;
  }
  A.comm().sumInPlace(sums, 4);
  if (coupled == 0) return {};
  return {cells / coupled, strength / coupled, squares / coupled, coupled};
}

std::optional<std::vector<int>> findBetterRanks(Recipe& recipe, const DistributedMatrix& A) {
  const auto describe = [](const Parted& parted) {
    return percent(parted.strength) + " of the couplings' strength, at " + percent(parted.cells) +
           " of the cells";
  };
  const int ranks = A.cells().activeRanks();
  const Parted given = measure(A, std::vector<int>(A.numCells(), A.comm().rank()));
  const std::string finding = "The ranks part " + describe(given);
  if (given.coupled < fewestToMove || given.badness() <= badlyDealt * std::cbrt(ranks / given.coupled)) {
    recipe.choose(&Options::repartition, Truth::No, finding + ", which will do.");
    return std::nullopt;
  }
  std::vector<int> homes = dealOut(A.comm(), cutWhole(A, ranks, recipe.options()));
  const Parted found = measure(A, homes);
  const bool moves = worthMoving * found.badness() < given.badness();
  recipe.choose(&Options::repartition, moves ? Truth::Yes : Truth::No,
                finding + ", and a new cut " + describe(found) + ".");
  return moves ? std::optional(std::move(homes)) : std::nullopt;
}

}  // namespace

Placement choosePlacement(Recipe& recipe, const DistributedMatrix& A, const UserData& data) {
  const Communicator& comm = A.comm();
  const Options& options = recipe.options();
  choosePartitioner(recipe);
  if (data.partition) comm.agree([&] { checkPartition(A, *data.partition); });
  const int parts = partsFor(options, A, data), ranks = A.cells().activeRanks();
  if (!data.partition &&
      (options.repartitions() || isNested(options.method) || (parts > 0 && parts < ranks))) {
    const std::vector<int> partition = cutWhole(A, parts, options);
    return {dealOut(comm, partition), partition};
  }
  // A partition that gives each rank's cells the number of the rank says no more than the distribution does.
  const auto isOwn = [&](int subdomain) { return subdomain != comm.rank(); };
  if (recipe.isOpen(&Options::repartition) && ranks > 1 && !isNested(options.method) &&
      !(data.partition && comm.any(std::any_of(data.partition->begin(), data.partition->end(), isOwn))) &&
      hasValues(A))
    if (auto better = findBetterRanks(recipe, A)) return {std::move(*better), std::nullopt};
  if (!data.partition) return {};
  return {options.repartitions() ? dealOut(comm, *data.partition) : findHomes(comm, *data.partition),
          data.partition};
}

double partedStrength(const DistributedMatrix& A, const std::vector<int>& partition) {
  return measure(A, partition).squares;
}

}  // namespace iSchur::Details
