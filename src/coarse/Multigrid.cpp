#include "coarse/Multigrid.hpp"

#include <cmath>
#include <deque>

#include "base/Phase.hpp"
#include "base/Staged.hpp"
#include "coarse/Balancing.hpp"
#include "coarse/Chebyshev.hpp"
#include "coarse/CoarseSolvers.hpp"
#include "coarse/Transfer.hpp"
#include "kernels/Product.hpp"
#include "matrix/Mirror.hpp"
#include "methods/ischur/IncompleteSchur.hpp"

namespace iSchur::Details {
namespace {

/// With fewer rows, a rank spends its time on messages, and a subdomain is mostly interface.
constexpr Global rowsWorthSplitting = 2000;

constexpr std::size_t mostLevels = 30;

/// Safe factors do not solve along strong lines as plain ones do, so their aggregates must not span couplings
/// that are weaker than this share of the others.
constexpr double leastForSafe = 0.6;

struct Level {
  MatrixPtr A;
  DecompositionPtr parts;  // null at the bottom
  Components components;   // like the parts, only until it is planned
  MethodPtr smoother;      // or the solver of the last level
  std::optional<Balancing> balancing;
  std::optional<Transfer> transfer;  // to the next level
  bool isPlanned = false, presmooths = false;
  double weight = 1;                // of the correction
  Work r, z, residual, correction;  // the top level has the caller's r and z

  Kernels::Scaling scaling() const { return balancing ? balancing->scaling() : Kernels::Scaling(); }
  Kernels::PlacedScaling placedScaling() const {
    return balancing ? balancing->placedScaling() : Kernels::PlacedScaling();
  }
};

/// Subdomains that are too small merge with those of the next numbers. `of` has one of `count` for each row.
DecompositionPtr decomposeMerged(const DistributedMatrix& A, std::vector<int> of, Index count) {
  const Global groups = std::clamp<Global>(A.numCells() / rowsWorthSplitting, 1, std::max(count, 1));
  const Global first = Distribution(A.comm(), groups).first();
  for (int& number : of) number = static_cast<int>(first + number * groups / std::max(count, 1));
  return std::make_shared<Decomposition>(A, Partition(of), true);
}

/// An aggregate is in the subdomain of one of its cells, unless it has moved to another rank.
DecompositionPtr inheritSubdomains(const Partition& fine, const Kernels::Aggregates& aggregates,
                                   const DistributedMatrix& coarse) {
  const bool inherits = coarse.numCells() == aggregates.count && fine.size() > 1;
  std::vector<int> of(coarse.numCells(), 0);
  for (std::size_t cell = 0; cell < aggregates.of.size() && inherits; ++cell)
    if (aggregates.of[cell] != Kernels::noAggregate) of[aggregates.of[cell]] = fine.of[cell];
  return decomposeMerged(coarse, std::move(of), inherits ? fine.size() : 1);
}

/// The interpolation stays within a component, so the mean number under a coarse row is its own.
Components inheritComponents(const Components& fine, const DistributedMatrix& A, const Transfer& transfer) {
  const auto restricted = [&](const std::vector<double>& values) {
    std::vector<double> sums(transfer.room(), 0.0);
    transfer.restrict(nullptr, values.data(), sums.data());
    return sums;
  };
  const std::vector<double> sums = restricted({fine.of.begin(), fine.of.end()}),
                            weights = restricted(std::vector(A.numRows(), 1.0));
  std::vector<char> of(transfer.coarse()->numRows());
  for (std::size_t row = 0; row < of.size(); ++row)
    of[row] = static_cast<char>(std::lround(sums[row] / weights[row]));
  return {fine.count, transfer.coarse()->withGhosts(std::move(of))};
}

class Multigrid : public Method {
 public:
  Multigrid(const MatrixPtr& A, const DecompositionPtr& parts, const Options& options,
            MethodFactory userSolver, Components components)
      : options_(options), device_(deviceOf(options)), userSolver_(std::move(userSolver)) {
    Level& top = levels_.emplace_back();
    top.A = A;
    top.components = std::move(components);
    const Partition& given = parts->partition;
    const bool areSmall = given.size() > std::max<Global>(A->numCells() / rowsWorthSplitting, 1);
    top.parts = A->comm().any(areSmall) ? decomposeMerged(*A, given.of, given.size()) : parts;
  }

  void compute() override {
    for (std::size_t depth = 0; depth < levels_.size(); ++depth) {
      Level& level = levels_[depth];
      const auto phase = Phase::ofLevel("iSchur::compute", depth);
      if (!level.isPlanned) {
        plan(depth);
      } else if (level.balancing) {
        level.balancing->refresh();
      }
      if (level.smoother) level.smoother->compute();
      if (level.transfer)
        level.transfer->compute(level.placedScaling(), options_.cycle.coarseLumping == Switch::On);
    }
  }

  void apply(In r, Out z) const override { cycle(0, r, z, false); }
  void applyTranspose(In r, Out z) const override { cycle(0, r, z, true); }
  bool hasTranspose() const override {
    return !levels_.back().smoother || levels_.back().smoother->hasTranspose();
  }

  void tally(Tally& tally) const override {
    for (const Level& level : levels_) {
      const bool isTop = &level == &levels_.front();
      Tally own;
      const std::size_t bytes = Kernels::bytesOf(level.r, level.z, level.residual, level.correction) +
                                (isTop ? 0 : level.A->bytes()) +
                                (level.transfer ? level.transfer->bytes() : 0) +
                                (level.balancing ? level.balancing->bytes() : 0);
      own.bytes = static_cast<Global>(bytes);
      own.storedEntries = (isTop ? 0 : level.A->pattern().numEntries()) +
                          static_cast<Global>(level.transfer ? level.transfer->storedEntries() : 0);
      if (!isTop) openLevel(tally, *level.A);
      addToLevel(tally, own, level.smoother.get());
    }
  }

 private:
  bool smooths() const { return options_.coarse == Coarse::Multilevel; }
  bool isBottom(Global rows) const { return rows <= options_.coarseSize; }

  MethodPtr makeBottom(const MatrixPtr& A) const {
    if (device_ == nullptr) return userSolver_ ? userSolver_(A) : makeBottomSolver(A);
    return userSolver_ ? std::make_unique<Staged>(userSolver_(A), A->numRows(), nullptr)
                       : makeBottomSolverFor(A, *device_);
  }

  /// Gives a level its smoother, and appends the next one unless this is the last.
  void plan(std::size_t depth) {
    Level& level = levels_[depth];
    const Global rows = level.A->cells().globalSize();
    if (isBottom(rows)) {
      level.smoother = makeBottom(level.A);
    } else {
      const Kernels::Couplings couplings = coarsen(depth);
      const bool isLeftToFinePart = depth == 0 && options_.cycle.topSmoother == Switch::Off;
      if (!level.smoother && !isLeftToFinePart && (smooths() || !level.transfer))
        level.smoother = makeSmoother(depth, couplings);
    }
    if (level.transfer && smooths()) shape(depth);
    level.parts.reset();
    level.components = {};
    level.isPlanned = true;
  }

  /// Returns the couplings that it has gone by.
  Kernels::Couplings coarsen(std::size_t depth) {
    Level& level = levels_[depth];
    const DistributedMatrix& A = *level.A;
    const Global rows = A.cells().globalSize();
    if (options_.balance > Balance::Weights || (options_.balance == Balance::Weights && depth == 0))
      level.balancing.emplace(level.A, options_.balance, options_.isSymmetric(), device_);
    Kernels::Couplings couplings = findCouplings(level);
    level.components.separate(couplings);
    const Kernels::Aggregates aggregates = Kernels::findAggregates(
        couplings, passes(depth), options_.cycle.safeSmoothers == Switch::On ? leastForSafe : 0,
        level.parts->partition.size());
    const Global count = A.comm().sum(Global{aggregates.count});

    // Where the rows hardly shrink, the strong couplings run between ranks, or there are none.
    const bool stalls = 5 * count > 4 * rows;
    const int ranks = A.cells().activeRanks();
    if (count == 0 || depth + 1 == mostLevels ||
        (stalls && (ranks == 1 || rows / ranks > 10 * rowsWorthSplitting))) {
      level.balancing.reset();
      if (count > 0 && rows <= Global{10} * options_.coarseSize) level.smoother = makeBottom(level.A);
      return couplings;
    }
    const Global wanted = std::min<Global>(
        std::max<Global>(count / rowsWorthSplitting, isBottom(count) ? 1 : 2), stalls ? ranks / 2 : ranks);
    level.transfer.emplace(level.A, couplings, aggregates, smoothing(depth), static_cast<int>(wanted),
                           device_);

    Level& next = levels_.emplace_back();
    next.A = level.transfer->coarse();
    if (!isBottom(count)) next.parts = inheritSubdomains(level.parts->partition, aggregates, *next.A);
    for (auto* vector : {&next.r, &next.z}) {
      *vector = {"iSchur::cycle::coarse", level.transfer->room()};
      Kernels::fill(vector->size(), 0, vector->on(device_));
    }
    if (level.components.count > 1)
      next.components = inheritComponents(level.components, *level.A, *level.transfer);
    return couplings;
  }

  /// Balanced rows have symmetric couplings already.
  Kernels::Couplings findCouplings(const Level& level) const {
    Kernels::BlockMatrix seen = level.A->local();
    const Strength strength = options_.cycle.strength;
    if (!level.balancing && (strength == Strength::Columns || strength == Strength::Mean))
      seen.values = mixWithMirror(*level.A, strength == Strength::Mean ? 0.5 : 1);
    return Kernels::findCouplings(seen, level.scaling());
  }

  int passes(std::size_t depth) const {
    if (smooths()) return depth == 0 ? options_.cycle.topPasses : options_.cycle.lowerPasses;
    const double excess = static_cast<double>(levels_[depth].A->cells().globalSize()) / options_.coarseSize;
    return std::clamp(static_cast<int>(std::ceil(std::log2(excess))), 1, 3);
  }

  /// The top level has most of the entries, so it drops most. The levels below need their weaker couplings.
  Kernels::Smoothing smoothing(std::size_t depth) const {
    if (!smooths() || options_.cycle.damping == 0) return {};
    const bool crossesRanks = !levels_[depth].balancing || levels_[depth].balancing->spansRanks();
    return depth == 0
               ? Kernels::Smoothing{options_.cycle.damping, 0.25, 0.2, 2, crossesRanks}
               : Kernels::Smoothing{options_.cycle.damping, 0.1, 0.1, Kernels::mostLinks, crossesRanks};
  }

  MethodPtr makeSmoother(std::size_t depth, const Kernels::Couplings& couplings) const {
    const Level& level = levels_[depth];
    if (options_.cycle.smoother == Smoother::Chebyshev)
      return makeChebyshev(level.A, couplings, options_.cycle.smootherDegree, level.placedScaling().columns,
                           device_);
    Options smoother;
    smoother.execution = device_ != nullptr ? options_.execution : Execution::Host;
    smoother.order = options_.order;
    smoother.interiorLevel = depth == 0 ? options_.cycle.smootherLevel : 0;
    // Without fill at the interface, a cut through strong couplings can double the iterations. The
    // rows of the levels below reach far enough as they are.
    smoother.borderLevel = smoother.productLevel = smoother.interfaceLevel = depth == 0 ? 1 : 0;
    smoother.precision = options_.precision;
    smoother.symmetric = options_.symmetric;
    smoother.combine = Combine::Enclosed;
    smoother.safeFactors = options_.cycle.safeSmoothers;
    smoother.memoryLimit = options_.memoryLimit;
    return makeIncompleteSchur(level.A, level.parts, smoother);
  }

  /// The weights of two levels multiply, and their product must stay below 2.
  void shape(std::size_t depth) {
    Level& level = levels_[depth];
    const CycleOptions& cycle = options_.cycle;
    const Global coarseRows = level.transfer->coarse()->cells().globalSize();
    const bool exact = isBottom(coarseRows), shrinksFast = level.A->cells().globalSize() >= 3 * coarseRows;
    level.presmooths =
        cycle.presmoothing == Presmoothing::All || (cycle.presmoothing == Presmoothing::Top && depth == 0);
    level.weight = exact ? cycle.overcorrection : shrinksFast ? (1 + cycle.overcorrection) / 2 : 1;
    if (level.smoother) {
      level.correction = {"iSchur::cycle::correction", level.A->numRows(), device_};
      if (level.presmooths || !level.smoother->worksInPlace())
        level.residual = {"iSchur::cycle::residual", level.A->numRows(), device_};
    }
  }

  /// Smooth, correct on the next level, and smooth again. A level may leave out the first step, and its
  /// transpose then leaves out the last.
  void cycle(std::size_t depth, In r, Out z, bool transposed) const {
    const Level& level = levels_[depth];
    const auto phase = Phase::ofLevel("iSchur::apply", depth);  // with those below it
    if (!level.transfer) {
      level.smoother ? level.smoother->applyAs(r, z, transposed) : Kernels::fill(level.A->numRows(), 0, z);
      return;
    }
    const bool before = level.smoother && (level.presmooths || transposed);
    if (before) {
      level.smoother->applyAs(r, z, transposed);
      level.A->residual(r, z, level.correction.on(device_), transposed);
    }
    auto [restricts, prolongs] = level.placedScaling();
    if (transposed) std::swap(restricts, prolongs);
    const Level& next = levels_[depth + 1];
    level.transfer->restrict(restricts, before ? In(level.correction.on(device_)) : r, next.r.on(device_));
    cycle(depth + 1, next.r.on(device_), next.z.on(device_), transposed);
    level.transfer->fetch(next.z.on(device_));
    const bool after = level.smoother && (!transposed || level.presmooths), onlyAfter = after && !before;
    // z is the prolonged error plus what the smoother makes of its residual, and starts as either of them.
    const Out error = onlyAfter ? level.correction.on(device_) : z;
    const Out smoothed = onlyAfter ? z : level.correction.on(device_);
    level.transfer->prolong(level.weight, prolongs, next.z.on(device_), before, error);
    if (!after) return;
    const Out rest = !transposed && level.smoother->worksInPlace() ? smoothed : level.residual.on(device_);
    level.A->residual(r, error, rest, transposed);
    level.smoother->applyAs(rest, smoothed, transposed);
    Kernels::update(level.A->numRows(), 1, level.correction.on(device_), 1, z);
  }

  Options options_;
  Device* device_;
  MethodFactory userSolver_;
  std::deque<Level> levels_;
};

}  // namespace

MethodPtr makeMultigrid(const MatrixPtr& A, const DecompositionPtr& parts, const Options& options,
                        const MethodFactory& userSolver, Components components) {
  return std::make_unique<Multigrid>(A, parts, options, userSolver, std::move(components));
}

}  // namespace iSchur::Details
