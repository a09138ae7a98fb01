#include "policy/FieldChoice.hpp"

#include <cmath>

#include "coarse/Components.hpp"
#include "decomposition/Partition.hpp"
#include "decomposition/Pieces.hpp"
#include "kernels/Scattered.hpp"
#include "parameters/Parse.hpp"
#include "policy/StatedFields.hpp"

namespace iSchur::Details {
namespace {

/// A body that is this many times as stiff as its surroundings turns almost freely, which no cycle of
/// constants sees.
constexpr double rigidInclusions = 1000;

template <class T>
std::vector<T> onField(const std::vector<T>& whole, const FieldTask& task) {
  std::vector<T> part;
  for (const Index row : task.fields.members(task.field)) part.push_back(whole[row]);
  return part;
}

/// The largest diagonal over the smallest, in a sample of the rows that couple.
double contrast(const DistributedMatrix& A) {
  const Kernels::BlockMatrix& local = A.local();
  double bounds[] = {0, 0};
  for (const Index row : Kernels::Scattered(A.numCells(), Kernels::sample)) {
    const Index at = local.find(row, row);
    if (at < 0 || std::count_if(local.row(row).begin(), local.row(row).end(),
                                [](double value) { return value != 0; }) < 2)
      continue;
    bounds[0] = std::max(bounds[0], std::abs(local.values[at]));
    bounds[1] = std::max(bounds[1], 1 / std::abs(local.values[at]));
  }
  A.comm().maxInPlace(bounds, 2);
  return bounds[0] * bounds[1];
}

/// The keys for the factors hold for all fields. Those that speak of cells or of a coarse space are for the
/// whole.
Options inherit(const FieldTask& task, const Options& whole, const UserData& wholeData) {
  Options options;
  for (const auto level :
       {&Options::interiorLevel, &Options::borderLevel, &Options::productLevel, &Options::interfaceLevel})
    options.*level = whole.*level;
  options.execution = whole.execution;
  options.order = whole.order;
  options.cycle.smoother = whole.cycle.smoother;
  options.cycle.smootherDegree = whole.cycle.smootherDegree;
  options.precision = whole.precision;
  options.singularPivot = whole.singularPivot;
  options.memoryLimit = whole.memoryLimit;
  options.partitioner = whole.partitioner;
  options.pbilum = whole.pbilum;
  if (task.role == FieldTask::Role::Stiff || whole.patches == Switch::Off) options.patches = whole.patches;
  const Communicator& comm = task.matrix->comm();
  const Global parts = comm.sum(Global{Partition(*wholeData.partition).size()});
  if (parts > comm.sum(Global{Kernels::concurrency()})) options.subdomains = static_cast<int>(parts);
  return options;
}

Recipe solveExactly() {
  Recipe recipe{Options()};
  const std::string reason = "Each well is solved exactly, on one rank.";
  recipe.settle(&Options::method, MethodKind::Schwarz, reason);
  recipe.settle(&Options::localSolver, LocalSolver::Exact, reason);
  recipe.settle(&Options::overlap, 0, reason);
  recipe.settle(&Options::coarse, Coarse::None, reason);
  recipe.settle(&Options::blockSize, 1, reason);
  recipe.settle(&Options::regroup, Switch::Off, reason);
  recipe.settle(&Options::repartition, Truth::No, reason);
  return recipe;
}

}  // namespace

UserData dataFor(const FieldTask& task, const UserData& whole) {
  UserData data;
  data.depth = whole.depth + 1;
  data.hasWellTerms = task.role == FieldTask::Role::Rock;
  if (task.role == FieldTask::Role::Wells) {
    data.partition = keepPiecesWhole(*task.matrix);
    return data;
  }
  data.fieldNames = whole.fieldNames;
  if (!whole.fieldNames.empty()) data.rowKinds = onField(*whole.rowKinds, task);
  for (const std::vector<double>& vector : whole.nearNullSpace) {
    std::vector<double> part = onField(vector, task);
    if (task.matrix->comm().any(
            std::any_of(part.begin(), part.end(), [](double value) { return value != 0; })))
      data.nearNullSpace.push_back(std::move(part));
  }
  return data;
}

Recipe recipeFor(const FieldTask& task, const Options& whole, const UserData& wholeData,
                 const std::vector<int>& stated) {
  if (task.role == FieldTask::Role::Wells) return solveExactly();
  Options options = inherit(task, whole, wholeData);
  for (const int field : stated) {
    const GivenValues keys = keysOf(field, whole, wholeData);
    if (stated.size() == 1) options = toOptions(keys, options);
    if (stated.size() > 1 && !keys.empty()) options.ofFields[wholeData.fieldNames[field]] = keys;
  }
  Recipe recipe(options);
  if (task.role == FieldTask::Role::Rock) return recipe;
  recipe.settle(&Options::repartition, Truth::No, "A field lies where the whole matrix does.");
  if (!options.ofFields.empty()) return recipe;
  if (task.role == FieldTask::Role::Easy) {
    recipe.settle(&Options::blockSize, 1, "Single rows will do for a matrix that is much like its diagonal.");
    recipe.settle(&Options::coarse, Coarse::None,
                  "A matrix that is much like its diagonal has no smooth errors.");
    return recipe;
  }
  const DistributedMatrix& A = *task.matrix;
  const Components components = findComponents(A);
  if (components.count == 1) return recipe;
  const bool areCells = components.areCells;  // else runs would pass for cells, and mix the components
  recipe.settle(&Options::blockSize, areCells ? components.count : 1,
                areCells ? "The rows lie in nodes of that many." : "Some nodes lack rows.");
  if (const double ratio = contrast(A); ratio > rigidInclusions)
    recipe.settle(&Options::patches, Switch::On,
                  "The stiffness varies " + figure(ratio) + "-fold, so stiff parts can turn almost freely.");
  return recipe;
}

}  // namespace iSchur::Details
