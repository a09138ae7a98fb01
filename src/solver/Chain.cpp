#include "solver/Chain.hpp"

#include <numeric>

#include "base/Phase.hpp"
#include "matrix/Sorted.hpp"
#include "policy/Spread.hpp"
#include "policy/Structure.hpp"
#include "solver/Composite.hpp"
#include "transform/matching/Matching.hpp"

namespace iSchur::Details {
namespace {

const std::string cutting = "iSchur::symbolic::partition";

}  // namespace

Chain::Chain(const MatrixPtr& A, Recipe recipe, const UserData& data)
    : source_(A), recipe_(std::move(recipe)) {
  chooseStructure(recipe_, *A, data);
  const int parts = data.partition ? A->cells().activeRanks() : partsFor(recipe_.options(), *A);
  const std::optional<std::vector<int>> better = chooseSpread(recipe_, *A, data);
  const std::vector<int> homes = better ? *better : cut(data);
  UserData withCut = data;
  if (!better && !movesAnything(A->comm(), homes)) {
    withCut.partition = partition_;
    body_ = makeBody(A, withCut);
  } else {
    body_ = makeMoved(A, homes, [&](const Redistribution& move) {
      move_ = &move;
      if (better) partition_ = move.backwardEach(cutEachRank(*move.matrix(), parts, recipe_.options()));
      withCut.partition = partition_;
      return makeBody(move.matrix(), move.carry(withCut));
    });
  }
  noteSubdomains(recipe_, *A, data, subdomains_);
}

/// Sets partition_, and returns the rank that each local cell goes to.
std::vector<int> Chain::cut(const UserData& data) {
  const Phase phase(cutting);
  const DistributedMatrix& A = *source_;
  const Communicator& comm = A.comm();
  const Options& options = recipe_.options();
  const int parts = partsFor(options, A);
  switch (cutFor(options, A, data)) {
    case Cut::Given:
      partition_ = *data.partition;
      return options.repartitions() ? dealOut(comm, partition_) : findHomes(comm, partition_);
    case Cut::Whole:
      partition_ = cutWhole(A, parts, options);
      return dealOut(comm, partition_);
    case Cut::EachRank:
      partition_ = cutEachRank(A, parts, options);
  }
  return {};
}

MethodPtr Chain::makeBody(const MatrixPtr& A, const UserData& data) {
  const Options& options = recipe_.options();
  subdomains_ =
      static_cast<int>(std::max<Global>(A->comm().sum(Global{Partition(*data.partition).size()}), 1));
  const bool matches = options.matching == Switch::On;
  if (!matches || matchesFinePartAlone(options, A->blockSize(), data))
    return std::make_unique<Composite>(A, recipe_, data, matches);
  return makeMatched(A, options, [this, data](const Transform& matched) {
    return std::make_unique<Composite>(matched.matrix(), recipe_, matched.carry(data), false);
  });
}

std::vector<Global> Chain::cellsIn(CellSet set) const {
  const DistributedMatrix& A = move_ != nullptr ? *move_->matrix() : *source_;
  const auto moved = [&](const auto& values) {
    return move_ != nullptr ? move_->forwardEach(values) : values;
  };
  const Decomposition parts(A, Partition(moved(partition_)), recipe_.options().liftHubs);
  std::vector<Global> origins(source_->numCells()), cells;
  std::iota(origins.begin(), origins.end(), source_->cells().first());
  if (set == CellSet::ExtendedInterface) cells = parts.extendedInterfaces.cells;
  for (Index i = 0; set == CellSet::Interior && i < parts.interiors.numEntries(); ++i)
    cells.push_back(A.globalCell(parts.interiors.column(i)));
  for (std::size_t i = 0; set == CellSet::Interface && i < parts.interface.size(); ++i)
    cells.push_back(A.globalCell(parts.interface[i]));
  sortUnique(cells);
  return Plan(A.cells(), cells, 0).fetchEach(moved(origins));
}

}  // namespace iSchur::Details
