#include "methods/pbilum/Reduction.hpp"

#include "methods/pbilum/InnerIteration.hpp"

namespace iSchur::Details::Pbilum {

Reduction::Reduction(const MatrixPtr& A, std::vector<Index> candidates, const Stage& stage)
    : stage_(stage), candidates_(std::move(candidates)) {
  const PbilumOptions& options = stage_.options;
  // Compensation needs a sweep across the grid. In a scattered order it makes the last pivots vanish.
  const bool natural = std::is_sorted(candidates_.begin(), candidates_.end());
  rule_ = {options.dropTolerance,
           options.multiplierRule,
           options.rowFill,
           options.pivotThreshold,
           natural ? options.compensation : 0,
           stage_.last,
           stage_.bytesLeft};
  report_ = {A->numCells(), A->local().numEntries(), 0, static_cast<int>(A->numCells() > 0)};
  {
    const LocalProblem problem = localProblem(*A);
    stage_.budget->spendOn(*A, [&](Meter& meter) {
      meter.isPaced = natural && stage_.depth == 0 && stage_.mayGiveUpSweep;
      factors_ = factorWithDropping(problem, rule_, guardFor(*A, problem), meter);
      if (!meter.isStopped()) prepareSweeps(problem);
    });
    if (!stage_.last) sum_.emplace(*A, problem, factors_);
  }
  if (options.freezePattern)
    A_ = A;
  else
    candidates_ = std::vector<Index>();
  if (sum_ && sum_->rows().globalSize() > 0) makeNextLevel(A->cells().globalSize());
}

LocalProblem Reduction::localProblem(const DistributedMatrix& A) const {
  if (!stage_.last) return restrictedProblem(A, candidates_);
  LocalProblem problem;
  A.comm().agree([&] { problem = diagonalBlock(A, candidates_, stage_.options.perturbation); });
  return problem;
}

PivotGuard Reduction::guardFor(const DistributedMatrix& A, const LocalProblem& problem) const {
  return {*stage_.smallestNorm, stage_.refuseSingular, [&](Index row) { return A.label(problem.own[row]); }};
}

bool Reduction::hasOriginalCouplings() const {
  return !stage_.last && stage_.options.couplings == Couplings::Original;
}

bool Reduction::iteratesOnSchur() const {
  return !stage_.last && stage_.depth == 0 && stage_.options.schurSteps > 0;
}

void Reduction::prepareSweeps(const LocalProblem& problem) {
  const Index pivots = factors_.numPivots();
  if (hasOriginalCouplings()) {
    if (stage_.options.freezePattern) whole_ = factors_;
    factors_.takeOriginalCouplings(problem);
    saved_.resize(pivots);
  }
  rows_.resize(problem.own.size());
  columns_.resize(problem.own.size());
  for (Index i = 0; i < problem.numOwn(); ++i) {
    rows_[i] = problem.own[factors_.rowAt[i]];
    columns_[i] = problem.own[factors_.columnAt[i]];
  }
  work_.resize(problem.numColumns());
  reduced_.resize(problem.rows.numRows() - pivots);
  if (!iteratesOnSchur()) return;
  remainder_ = factors_.submatrix(problem, pivots, problem.rows.numRows(), 0, problem.numColumns());
  productWork_.resize(work_.size() + reduced_.size());
}

void Reduction::makeNextLevel(Global rows) {
  const PbilumOptions& options = stage_.options;
  auto schur = sum_->assemble(factors_, options.schurDropFactor * options.dropTolerance);
  if (options.freezePattern)
    schur_ = schur;
  else
    factors_.schur = GrowingRows();
  Stage following = stage_;
  ++following.depth;
  following.rowsBefore = rows;
  following.bytesLeft -= static_cast<double>(bytes() + schur->bytes());
  next_ = makeHierarchy(schur, following);
  if (!iteratesOnSchur()) return;
  next_ = makeInnerIteration(
      sum_->rows(), [this](const double* y, double* product) { multiplySchur(y, product); }, std::move(next_),
      options.innerTolerance, options.schurSteps);
}

void Reduction::compute() {
  const LocalProblem problem = localProblem(*A_);
  A_->comm().agree([&] {
    if (whole_) factors_ = *whole_;
    refactor(problem, rule_, guardFor(*A_, problem), factors_);
    prepareSweeps(problem);
  });
  if (!next_) return;
  sum_->refill(factors_, *schur_);
  next_->compute();
}

// Equation (4). With G and W, the first solve with U and the second with L are already in the couplings.
void Reduction::apply(In r, Out z) const {
  double* x = work_.data();
  for (std::size_t i = 0; i < rows_.size(); ++i) x[i] = r[rows_[i]];
  std::copy_n(x, saved_.size(), saved_.data());
  factors_.solveLower(x);
  if (hasOriginalCouplings()) factors_.solveUpper(x);
  if (next_) solveReduced(x);
  std::copy(saved_.begin(), saved_.end(), x);
  substituteBack(x);
  for (std::size_t i = 0; i < columns_.size(); ++i) z[columns_[i]] = x[i];
}

void Reduction::solveReduced(double* x) const {
  const Index own = sum_->rows().localSize();
  double* y = x + factors_.numPivots();
  double* g = reduced_.data();
  for (Index i = 0; i < factors_.below.numRows(); ++i) g[i] = (i < own ? y[i] : 0) - factors_.below.dot(i, x);
  sum_->foreign().accumulate(g + own, g);
  next_->apply(g, y);
  sum_->ghosts().fetch(y, y + own);
}

void Reduction::substituteBack(double* x) const {
  if (hasOriginalCouplings()) {
    for (Index i = 0; i < factors_.numPivots(); ++i) x[i] -= factors_.right.dot(i, x);
    factors_.solveLower(x);
  }
  factors_.solveUpper(x);
}

// Section 3.4: S y = C y + E u, where u = -B^-1 F y.
void Reduction::multiplySchur(const double* y, double* product) const {
  const Index own = sum_->rows().localSize();
  double* x = productWork_.data();
  double* terms = x + work_.size();
  std::fill_n(x, factors_.numPivots(), 0.0);
  std::copy_n(y, own, x + factors_.numPivots());
  sum_->ghosts().fetch(y, x + factors_.numOwn());
  substituteBack(x);
  for (Index i = 0; i < remainder_.numRows(); ++i) terms[i] = remainder_.dot(i, x);
  sum_->foreign().accumulate(terms + own, terms);
  std::copy_n(terms, own, product);
}

void Reduction::applyTranspose(In r, Out z) const {
  double* x = work_.data();
  for (std::size_t i = 0; i < columns_.size(); ++i) x[i] = r[columns_[i]];
  std::fill(x + columns_.size(), x + work_.size(), 0.0);
  factors_.solveUpperTransposed(x);
  if (hasOriginalCouplings()) {
    factors_.solveLowerTransposed(x);
    for (Index i = 0; i < factors_.numPivots(); ++i) {
      factors_.right.subtract(i, x[i], x);
      x[i] = r[columns_[i]];
    }
  }
  if (next_) solveReducedTransposed(x);
  if (hasOriginalCouplings()) factors_.solveUpperTransposed(x);
  factors_.solveLowerTransposed(x);
  for (std::size_t i = 0; i < rows_.size(); ++i) z[rows_[i]] = x[i];
}

void Reduction::solveReducedTransposed(double* x) const {
  const Index own = sum_->rows().localSize();
  double* g = x + factors_.numPivots();
  double* y = reduced_.data();
  sum_->ghosts().accumulate(g + own, g);
  next_->applyTranspose(g, y);
  sum_->foreign().fetch(y, y + own);
  for (Index i = 0; i < factors_.below.numRows(); ++i) factors_.below.subtract(i, y[i], x);
  std::copy_n(y, own, g);
}

std::size_t Reduction::bytes() const {
  return factors_.bytes() + remainder_.bytes() + (whole_ ? whole_->bytes() : 0) + (sum_ ? sum_->bytes() : 0) +
         (schur_ ? schur_->bytes() : 0) +
         Kernels::bytesOf(candidates_, rows_, columns_, work_, saved_, reduced_, productWork_);
}

void Reduction::tally(Tally& tally) const {
  tally.storedEntries +=
      static_cast<Global>(factors_.numEntries() - factors_.schur.numEntries() + remainder_.numEntries());
  tally.bytes += static_cast<Global>(bytes());
  tally.perturbedPivots += factors_.perturbedPivots;
  if (stage_.depth > 0) tally.levels.emplace_back(report_).bytes = static_cast<Global>(bytes());
  if (next_) next_->tally(tally);
}

}  // namespace iSchur::Details::Pbilum
