#include <cmath>

#include <optional>
#include "coarse/CoarseSolvers.hpp"
#include "fine/IncompleteSchur.hpp"
#include "kernels/Aggregation.hpp"
#include "kernels/Product.hpp"

namespace iSchur::Details {
namespace {

/// Piecewise constants correct a smooth error by too little, and this weight makes up for it.
/// After a single visit the weights of two levels multiply, and their product must stay below 2.
constexpr double overcorrection = 1.5, mildOvercorrection = 1.25;

/// With fewer rows, a rank spends its time on messages, and a subdomain is mostly interface.
constexpr Global rowsWorthSplitting = 2000;

constexpr int mostLevels = 30;

struct Recipe {
  Options smoother;
  bool smooths;
  Global bottomRows;
  MethodFactory makeBottom;
  int depth = 0;
};

MethodPtr makeLevel(const MatrixPtr& A, const Partition& partition, const Recipe& recipe);

/// One cycle: smooth, correct on the aggregates, and smooth again. It is its own mirror image, so its
/// transpose takes the same steps.
class Level : public Method {
 public:
  Level(const MatrixPtr& A, MethodPtr smoother, const Partition& partition,
        const Kernels::Aggregates& aggregates, const Recipe& recipe)
      : A_(A), smoother_(std::move(smoother)), recipe_(recipe) {
    const Distribution cells(A->comm(), aggregates.count);
    std::vector<Index> columnOf = aggregates.of;
    LocalColumns remote = toLocalColumns(cells, A->halo().fetchEachOf([&](Index cell) {
      return columnOf[cell] == Kernels::noAggregate ? -1 : cells.first() + columnOf[cell];
    }));
    columnOf.insert(columnOf.end(), remote.columns.begin(), remote.columns.end());
    galerkin_.emplace(A->local(), columnOf, aggregates.count,
                      aggregates.count + static_cast<Index>(remote.ghosts.size()));
    coarse_ = std::make_shared<DistributedMatrix>(cells, Kernels::BlockMatrix(galerkin_->pattern(), 1),
                                                  std::move(remote.ghosts));
    inheritSubdomains(partition, aggregates);

    // A second visit is affordable only where the rows shrink fast, and it doubles the exchanges of all
    // levels below, so from the third level on only every other one makes it.
    const bool exact = cells.globalSize() <= recipe.bottomRows;
    const bool shrinksFast = A->cells().globalSize() >= 3 * cells.globalSize();
    visitTwice_ = smoother_ && !exact && shrinksFast && (recipe.depth == 1 || recipe.depth % 2 == 0);
    if (smoother_) weight_ = exact || visitTwice_ ? overcorrection : shrinksFast ? mildOvercorrection : 1;
    for (auto* vector : {&residual_, &correction_})
      *vector = Kernels::allocate<double>("iSchur::cycle::fine", smoother_ ? A->numRows() : 0);
    for (auto& vector : coarseWork_)
      vector = Kernels::allocate<double>("iSchur::cycle::coarse", aggregates.count);
  }

  void compute() override {
    if (smoother_) smoother_->compute();
    galerkin_->compute(A_->local(), coarse_->local().values.data());
    if (!next_) next_ = makeLevel(coarse_, Partition(coarseSubdomains_), recipe_);
    next_->compute();
  }

  void apply(const double* r, double* z) const override { cycle(r, z, false); }
  void applyTranspose(const double* r, double* z) const override { cycle(r, z, true); }
  bool hasTranspose() const override { return !next_ || next_->hasTranspose(); }

  void tally(Tally& tally) const override {
    if (smoother_) smoother_->tally(tally);
    tally.bytes += static_cast<Global>(galerkin_->bytes() + Kernels::bytesOf(residual_, correction_));
    tally.storedEntries += coarse_->local().numEntries();
    const std::size_t bytes = coarse_->bytes() + coarseWork_.size() * Kernels::bytesOf(coarseWork_[0]);
    tallyLevel(tally, *coarse_, static_cast<Global>(bytes), *next_);
  }

 private:
  /// An aggregate is in the subdomain of one of its cells, and subdomains that have become small merge.
  void inheritSubdomains(const Partition& partition, const Kernels::Aggregates& aggregates) {
    const Global groups =
        std::clamp<Global>(aggregates.count / rowsWorthSplitting, 1, std::max(partition.size(), 1));
    const Global first = Distribution(A_->comm(), groups).first();
    coarseSubdomains_.resize(aggregates.count);
    for (Index cell = 0; cell < A_->numCells(); ++cell)
      if (aggregates.of[cell] != Kernels::noAggregate)
        coarseSubdomains_[aggregates.of[cell]] =
            static_cast<int>(groups > 1 ? first + partition.of[cell] * groups / partition.size() : first);
  }

  void cycle(const double* r, double* z, bool transposed) const {
    if (!smoother_) {
      std::fill_n(z, A_->numRows(), 0.0);
      return correct(r, z, transposed);
    }
    smoother_->applyAs(r, z, transposed);
    A_->residual(r, z, residual_.data(), transposed);
    correct(residual_.data(), z, transposed);
    A_->residual(r, z, residual_.data(), transposed);
    smoother_->applyAs(residual_.data(), correction_.data(), transposed);
    Kernels::update(A_->numRows(), 1, correction_.data(), 1, z);
  }

  void correct(const double* r, double* z, bool transposed) const {
    const auto& [rc, e, rest, more] = coarseWork_;
    galerkin_->restrict(r, rc.data());
    next_->applyAs(rc.data(), e.data(), transposed);
    if (visitTwice_) {
      coarse_->residual(rc.data(), e.data(), rest.data(), transposed);
      next_->applyAs(rest.data(), more.data(), transposed);
      Kernels::update(e.size(), 1, more.data(), 1, e.data());
    }
    galerkin_->prolong(weight_, e.data(), z);
  }

  MatrixPtr A_;
  MethodPtr smoother_, next_;
  Recipe recipe_;
  std::optional<Kernels::GalerkinProduct> galerkin_;
  std::shared_ptr<DistributedMatrix> coarse_;
  std::vector<int> coarseSubdomains_;
  bool visitTwice_ = false;
  double weight_ = 1;
  Array<double> residual_, correction_;
  std::array<Array<double>, 4> coarseWork_;
};

MethodPtr gather(const MatrixPtr& A, int ranks, const Recipe& recipe) {
  return makeGathered(A, ranks, [recipe](const MatrixPtr& moved) {
    return makeLevel(moved, Partition(std::vector<int>(moved->numCells(), moved->comm().rank())), recipe);
  });
}

MethodPtr coarsen(const MatrixPtr& A, const DecompositionPtr& parts, Recipe recipe) {
  const Global rows = A->cells().globalSize();
  const double halvings =
      std::ceil(std::log2(static_cast<double>(rows) / static_cast<double>(recipe.bottomRows)));
  // Below the top, rows have more neighbours and aggregates grow faster, so two passes do.
  const int passes =
      recipe.smooths ? (recipe.depth == 0 ? 3 : 2) : std::clamp(static_cast<int>(halvings), 1, 3);
  const Kernels::Aggregates aggregates = Kernels::findAggregates(A->local(), passes);
  const Global count = A->comm().sum(Global{aggregates.count});
  // At the top, a level of fill saves a fifth of the iterations; below, it costs more than it saves.
  recipe.smoother.interiorLevel = recipe.depth == 0 ? 1 : 0;
  const auto smoother = [&] { return makeIncompleteSchur(A, parts, recipe.smoother); };

  ++recipe.depth;
  if (count == 0 || recipe.depth > mostLevels) return smoother();
  if (5 * count <= 4 * rows)
    return std::make_unique<Level>(A, recipe.smooths ? smoother() : nullptr, parts->partition, aggregates,
                                   recipe);
  // The strong couplings run between ranks.
  const int ranks = A->cells().activeRanks();
  if (ranks > 2 && rows / ranks < 10 * rowsWorthSplitting) return gather(A, (ranks + 1) / 2, recipe);
  return rows <= 10 * recipe.bottomRows ? recipe.makeBottom(A) : smoother();
}

MethodPtr makeLevel(const MatrixPtr& A, const Partition& partition, const Recipe& recipe) {
  const Global rows = A->cells().globalSize();
  if (rows <= recipe.bottomRows) return recipe.makeBottom(A);
  // Only the bottom problem is ever whole on one rank.
  const Global ranks = std::max<Global>(rows / rowsWorthSplitting, 2);
  if (2 * ranks <= A->cells().activeRanks()) return gather(A, static_cast<int>(ranks), recipe);
  return coarsen(A, std::make_shared<Decomposition>(*A, partition, true), recipe);
}

}  // namespace

MethodPtr makeMultilevel(const MatrixPtr& A, const DecompositionPtr& decomposition, Coarse kind,
                         const Options& options, const MethodFactory& userSolver) {
  if (userSolver && kind == Coarse::Multilevel) return userSolver(A);
  Recipe recipe{Options(), kind == Coarse::Multilevel, options.coarseSize,
                userSolver ? userSolver : makeBottomSolver};
  if (recipe.bottomRows == 0) recipe.bottomRows = recipe.smooths ? 500 : 4000;
  // Without fill at the interface, a cut through strong couplings can double the iterations.
  recipe.smoother.borderLevel = recipe.smoother.productLevel = 1;
  recipe.smoother.precision = options.precision;
  recipe.smoother.symmetric = options.symmetric;
  recipe.smoother.memoryLimit = options.memoryLimit;
  if (A->cells().globalSize() <= recipe.bottomRows) return recipe.makeBottom(A);
  return coarsen(A, decomposition, recipe);
}

}  // namespace iSchur::Details
