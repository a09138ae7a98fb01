#include "engine/Engine.hpp"

#include <numeric>

#include "matching/Matching.hpp"
#include "matrix/Sorted.hpp"
#include "parameters/Table.hpp"

namespace iSchur::Details {
namespace {

/// Decides what the values of the matrix have no say in.
Options decide(Options options, const UserData& data) {
  if (options.matching == Switch::Auto)
    options.matching = options.method == MethodKind::Pbilum ? Switch::On : Switch::Off;
  if (options.coarse != Coarse::Auto) return options;
  if (!data.coarseVectors.empty()) {
    options.coarse = Coarse::Constant;
  } else if (options.method == MethodKind::Pbilum || options.matching == Switch::On) {
    options.coarse = Coarse::None;
  }
  return options;
}

void checkPartition(const DistributedMatrix& A, const std::vector<int>& partition) {
  const std::string subject = "iSchur: \"ischur: partition\" on rank " + std::to_string(A.comm().rank());
  if (partition.size() != static_cast<std::size_t>(A.numCells()))
    throw Error(subject + " has " + std::to_string(partition.size()) + " entries, but that rank has " +
                std::to_string(A.numCells()) + " cells of block size " + std::to_string(A.blockSize()) + ".");
  const auto negative =
      std::find_if(partition.begin(), partition.end(), [](int number) { return number < 0; });
  if (negative != partition.end())
    throw Error(subject + " holds the negative number " + std::to_string(*negative) +
                ". Subdomains count from 0.");
}

/// The ranks take equal runs of consecutive subdomains.
std::vector<int> dealOut(const Communicator& comm, std::vector<int> numbers) {
  const Global count =
      1 + comm.max(Global{numbers.empty() ? 0 : *std::max_element(numbers.begin(), numbers.end())});
  for (int& number : numbers) number = static_cast<int>(number * Global{comm.size()} / count);
  return numbers;
}

}  // namespace

Engine::Engine(const MatrixPtr& A, const Options& options, const UserData& data)
    : source_(A), working_(A), options_(decide(options, data)), weights_(data.weights) {
  A->comm().agree([&] {
    checkConsistency(options_, data, A->blockSize());
    if (data.partition) checkPartition(*A, *data.partition);
  });
  const UserData local = moveIfNeeded(data, findPartition(data));
  const Global subdomains = A->comm().sum(Global{Partition(*local.partition).size()});
  options_.subdomains = static_cast<int>(std::max<Global>(subdomains, 1));

  const auto compose = [this, local](const MatrixPtr& B) {
    UserData forB = local;
    // The matched matrix is scalar.
    const std::size_t rowsPerCell = working_->blockSize() / B->blockSize();
    forB.partition->resize(B->numCells());
    for (std::size_t i = 0; rowsPerCell > 1 && i < forB.partition->size(); ++i)
      (*forB.partition)[i] = (*local.partition)[i / rowsPerCell];
    Options settings = options_;
    if (rowsPerCell > 1) settings.pressureIndex = -1;
    auto composite = std::make_unique<Composite>(B, settings, std::move(forB));
    composite_ = composite.get();
    return composite;
  };
  body_ = options_.matching == Switch::On ? makeMatched(working_, options_, compose) : compose(working_);
}

/// Sets partition_, and returns the rank that each local cell goes to.
std::vector<int> Engine::findPartition(const UserData& data) {
  const DistributedMatrix& A = *source_;
  const Communicator& comm = A.comm();
  if (data.partition) {
    partition_ = *data.partition;
    return options_.repartition ? dealOut(comm, partition_) : findHomes(comm, partition_);
  }
  // PBILUM works rank by rank, so subdomains matter to it only in a coarse space.
  const bool byRank = options_.method == MethodKind::Pbilum && options_.coarse == Coarse::None;
  const int parts = !byRank                ? options_.subdomains
                    : options_.repartition ? comm.size()
                                           : A.cells().activeRanks();
  if (options_.repartition || isNested(options_.method) || (parts > 0 && parts < A.cells().activeRanks())) {
    partition_ = cutWhole(A, parts > 0 ? parts : static_cast<int>(comm.sum(Global{Kernels::concurrency()})),
                          options_.weightedCut, isNested(options_.method));
    return dealOut(comm, partition_);
  }
  partition_ = cutEachRank(A, parts, options_.weightedCut);
  return {};
}

UserData Engine::moveIfNeeded(UserData data, const std::vector<int>& homes) {
  const Communicator& comm = source_->comm();
  data.partition = partition_;
  if (!comm.any(std::any_of(homes.begin(), homes.end(), [&](int rank) { return rank != comm.rank(); })))
    return data;
  moved_ = std::make_unique<Redistribution>(source_, homes);
  moved_->refresh();
  working_ = moved_->matrix();
  movedIn_.resize(working_->numRows());
  movedOut_.resize(working_->numRows());
  data.partition = moved_->forwardEach(partition_);
  for (auto& vector : data.coarseVectors) vector = moved(vector);
  if (data.filter) data.filter = moved(*data.filter);
  if (data.weights) data.weights = movedWeights_ = std::make_shared<std::vector<double>>(working_->numRows());
  return data;
}

std::vector<double> Engine::moved(const std::vector<double>& vector) const {
  moved_->forward(vector.data(), movedIn_.data());
  return movedIn_;
}

void Engine::compute() {
  if (moved_) moved_->refresh();
  if (movedWeights_) *movedWeights_ = moved(*weights_);
  body_->compute();
}

template <class Step>
void Engine::onWorkingMatrix(const double* r, double* z, const Step& step) const {
  if (!moved_) return step(r, z);
  moved_->forward(r, movedIn_.data());
  step(movedIn_.data(), movedOut_.data());
  moved_->backward(movedOut_.data(), z);
}

void Engine::apply(const double* r, double* z, bool transposed) const {
  onWorkingMatrix(r, z, [&](const double* in, double* out) { body_->applyAs(in, out, transposed); });
}

void Engine::startingGuess(const double* r, double* z) const {
  onWorkingMatrix(r, z, [&](const double* in, double* out) {
    std::fill_n(out, working_->numRows(), 0.0);
    if (composite_ == body_.get()) composite_->addCoarseCorrection(in, out);
  });
}

Engine::CellSets Engine::cellSets() const {
  const DistributedMatrix& A = *working_;
  const Decomposition parts(A, Partition(moved_ ? moved_->forwardEach(partition_) : partition_),
                            options_.preset != Preset::Paper);
  std::vector<Global> origins(source_->numCells());
  std::iota(origins.begin(), origins.end(), source_->cells().first());
  if (moved_) origins = moved_->forwardEach(origins);

  CellSets sets;
  for (Index i = 0; i < parts.interiors.numEntries(); ++i)
    sets.interior.push_back(origins[parts.interiors.column(i)]);
  for (const Index cell : parts.interface) sets.interface.push_back(origins[cell]);
  std::vector<Global> extended = parts.extendedInterfaces.cells;
  sortUnique(extended);
  sets.extendedInterface = Plan(A.cells(), extended, 0).fetchEach(origins);
  return sets;
}

Report Engine::report(Global entries, Global bytes, Global zeroDiagonals) const {
  Tally tally;
  body_->tally(tally);
  if (moved_) bytes += static_cast<Global>(moved_->bytes() + Kernels::bytesOf(movedIn_, movedOut_));

  Report report;
  Global singleFactors = tally.singleFactors;
  report.entries = entries;
  report.zeroDiagonals = zeroDiagonals;
  report.bytes = tally.bytes + bytes;
  report.storedEntries = tally.storedEntries;
  report.perturbedPivots = tally.perturbedPivots;
  report.interfaceCells = tally.interfaceCells;
  report.levels = tally.levels;
  std::vector<Global> holders;
  for (const LevelReport& level : report.levels) holders.push_back(level.rows > 0 ? 1 : 0);
  std::vector<Global*> shares{&singleFactors,        &report.entries,       &report.zeroDiagonals,
                              &report.bytes,         &report.storedEntries, &report.perturbedPivots,
                              &report.interfaceCells};
  for (std::size_t i = 0; i < holders.size(); ++i)
    shares.insert(shares.end(),
                  {&report.levels[i].rows, &report.levels[i].entries, &report.levels[i].bytes, &holders[i]});
  std::vector<Global> sums(shares.size());
  std::transform(shares.begin(), shares.end(), sums.begin(), [](const Global* share) { return *share; });
  source_->comm().sumInPlace(sums.data(), static_cast<int>(sums.size()));
  for (std::size_t i = 0; i < sums.size(); ++i) *shares[i] = sums[i];
  for (std::size_t i = 0; i < holders.size(); ++i) report.levels[i].ranks = static_cast<int>(holders[i]);

  const Options& decided = composite_->decided();
  report.method = choiceName(decided, "ischur: method");
  report.coarse = choiceName(decided, "ischur: coarse");
  report.combine = choiceName(decided, "ischur: combine");
  report.precision = singleFactors > 0 ? "single" : "double";
  report.fillLevels = {decided.interiorLevel, decided.borderLevel, decided.productLevel,
                       decided.interfaceLevel};
  report.blockSize = source_->blockSize();
  report.rows = source_->cells().globalSize() * report.blockSize;
  report.pressureIndex = decided.pressureIndex;
  report.ranks = source_->comm().size();
  report.subdomains = decided.subdomains;
  return report;
}

}  // namespace iSchur::Details
