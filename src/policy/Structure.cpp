#include "policy/Structure.hpp"

#include "decomposition/GraphPartitioner.hpp"

namespace iSchur::Details {
namespace {

using std::to_string;

void checkConsistency(const Options& options, const UserData& data, int blockSize) {
  if (options.pressureIndex >= blockSize)
    throw Error("iSchur: \"ischur: pressure index\" is " + to_string(options.pressureIndex) +
                ", but it counts from 0 and the block size is " + to_string(blockSize) + ".");
  if (const UnknownSet& named = options.ellipticUnknowns; !named.empty() && named.back() >= blockSize)
    throw Error("iSchur: \"ischur: elliptic unknowns\" names " + to_string(named.back()) +
                ", but they count from 0 and the block size is " + to_string(blockSize) + ".");
  if (data.weights && options.ellipticUnknowns == allTogether())
    throw Error(
        "iSchur: \"ischur: restriction weights\" sum the equations of a cell, which \"ischur: elliptic "
        "unknowns\" = \"together\" keeps apart.");
  if (!data.coarseVectors.empty() && options.coarse != Coarse::Constant)
    throw Error(
        "iSchur: \"ischur: coarse vectors\" needs \"ischur: coarse\" to be \"constant\" or \"auto\".");
  if (data.weights && actsOnSubdomains(options.coarse))
    throw Error(
        "iSchur: \"ischur: restriction weights\" is for the coarse spaces \"aggregates\" and "
        "\"multilevel\".");
  if (!options.ofFields.empty() && options.method != MethodKind::Fields)
    throw Error("iSchur: \"ischur: field " + options.ofFields.begin()->first +
                "\" needs \"ischur: method\" to be \"fields\" or \"auto\".");
  if (data.filter && options.method != MethodKind::Nff)
    throw Error("iSchur: \"ischur: filter vector\" is for the method \"NFF\".");
  if (data.filter && options.matching == Switch::On)
    throw Error(
        "iSchur: a matching permutes and scales the matrix, so your filter vector would not fit it. Set "
        "\"ischur: matching\" to \"off\".");
}

}  // namespace

void checkPartition(const DistributedMatrix& A, const std::vector<int>& partition) {
  const std::string subject = "iSchur: \"ischur: partition\" on rank " + to_string(A.comm().rank());
  if (partition.size() != static_cast<std::size_t>(A.numCells()))
    throw Error(subject + " has " + to_string(partition.size()) + " entries, but that rank has " +
                to_string(A.numCells()) + " cells of block size " + to_string(A.blockSize()) + ".");
  const auto negative =
      std::find_if(partition.begin(), partition.end(), [](int number) { return number < 0; });
  if (negative != partition.end())
    throw Error(subject + " holds the negative number " + to_string(*negative) +
                ". Subdomains count from 0.");
}

namespace {

void chooseTransforms(Recipe& recipe) {
  if (recipe.options().method == MethodKind::Fields)
    return recipe.choose(&Options::matching, Switch::Off, "Each field has one if it needs one.");
  if (recipe.options().method != MethodKind::Pbilum)
    return recipe.choose(&Options::matching, Switch::Off,
                         "Block factors pivot within each cell, and need none.");
  recipe.choose(&Options::matching, Switch::On,
                "PBILUM's scalar factors need large entries on the diagonal.");
  const bool matched = recipe.options().matching == Switch::On;
  recipe.choose(&PbilumOptions::scaling, matched ? NormScaling::Off : NormScaling::On,
                matched ? "The matching scales the matrix already."
                        : "Entries are dropped by their size, and no matching scales them.");
}

void chooseCoarseSpace(Recipe& recipe, const UserData& data) {
  const Options& options = recipe.options();
  if (!data.coarseVectors.empty()) {
    recipe.choose(&Options::coarse, Coarse::Constant,
                  "There are " + to_string(data.coarseVectors.size()) + " coarse vectors of your own.");
  } else if (standsAlone(options.method)) {
    recipe.choose(
        &Options::coarse, Coarse::None,
        options.method == MethodKind::Fields ? "Each field has its own." : "PBILUM has levels of its own.");
  } else if (options.matching == Switch::On) {
    recipe.choose(&Options::coarse, Coarse::None,
                  "A matrix that needs a matching is not taken for elliptic.");
  } else if (!recipe.isOpen(&Options::coarse)) {
    recipe.choose(&Options::coarse, options.coarse, "");
  }
}

}  // namespace

void choosePartitioner(Recipe& recipe) {
  if (!Communicator::isMpiRunning()) {
    recipe.choose(&Options::partitioner, Partitioner::Connected,
                  "The others need MPI, which is not running.");
  } else if (canRun(Partitioner::Scotch)) {
    recipe.choose(&Options::partitioner, Partitioner::Scotch,
                  "Zoltan2 has Scotch, whose cuts are the smallest.");
  } else {
    recipe.choose(&Options::partitioner, Partitioner::Zoltan, "This build has no Scotch.");
  }
  if (!canRun(recipe.options().partitioner))
    throw Error(
        "iSchur: \"ischur: partitioner\" names one that cannot run: scotch needs a Zoltan2 that was built "
        "with Scotch, and scotch and zoltan need MPI to be initialized.");
}

void chooseCombination(Recipe& recipe, const UserData& data) {
  const Options& options = recipe.options();
  if (options.isSymmetric()) {
    const bool smooths = options.method == MethodKind::ISchur && !data.coarseSolver &&
                         actsOnPressure(options.coarse) && options.coarse != Coarse::Aggregates;
    recipe.choose(&Options::combine, smooths ? Combine::Enclosed : Combine::Balanced,
                  "The steps must read the same from either end.");
  } else if (options.cycle.topSmoother == Switch::Off && recipe.isOpen(&Options::coarse)) {
    recipe.choose(&Options::combine, Combine::Enclosed, "The fine part is the cycle's top smoother.");
  } else {
    recipe.choose(&Options::combine, Combine::Multiplicative, "One step of each kind costs least.");
  }
}

void chooseStructure(Recipe& recipe, const DistributedMatrix& A, const UserData& data) {
  chooseTransforms(recipe);
  chooseCoarseSpace(recipe, data);
  chooseCombination(recipe, data);
  A.comm().agree([&] { checkConsistency(recipe.options(), data, A.blockSize()); });
}

// PBILUM works rank by rank, so subdomains matter to it only in a coarse space.
int partsFor(const Options& options, const DistributedMatrix& A, const UserData& data) {
  const bool worksByRank = options.method == MethodKind::Pbilum && data.coarseVectors.empty() &&
                           (options.coarse == Coarse::Auto || options.coarse == Coarse::None);
  if (!worksByRank && !data.partition) return options.subdomains;
  return options.repartitions() && !data.partition ? A.comm().size() : A.cells().activeRanks();
}

void noteSubdomains(Recipe& recipe, const DistributedMatrix& A, const UserData& data, Global subdomains) {
  if (subdomains <= 1) recipe.omit(&Options::partitioner);
  const int ranks = A.cells().activeRanks();
  recipe.choose(&Options::subdomains, static_cast<int>(subdomains),
                data.partition ? "The given partition has that many."
                               : (subdomains > ranks
                                      ? "There is one for each thread that has cells enough, on each of the "
                                      : "There is one for each of the ") +
                                     to_string(ranks) + " ranks with rows.");
}

void notePrecision(Recipe& recipe, bool anyInFloats) {
  const Options& options = recipe.options();
  const bool byLevels = options.method != MethodKind::Pbilum &&
                        (options.method == MethodKind::ISchur || options.localSolver != LocalSolver::Exact);
  recipe.choose(&Options::precision, anyInFloats ? Precision::Single : Precision::Double,
                anyInFloats ? "Floats halve the memory traffic, and are used where no pivot loses 6 digits."
                : byLevels  ? "In floats the factors would overflow, or a pivot has lost 6 digits."
                            : "Exact and threshold factors are always stored in doubles.");
}

bool choosesUnderMatching(const Options& options, int blockSize, const UserData& data) {
  const bool onPressure = actsOnPressure(options.coarse) && (blockSize > 1 || data.weights);
  return options.matching == Switch::On && !onPressure && data.coarseVectors.empty();
}

}  // namespace iSchur::Details
