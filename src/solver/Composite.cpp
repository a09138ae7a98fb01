#include "solver/Composite.hpp"

#include "base/Phase.hpp"
#include "coarse/CoarseSolvers.hpp"
#include "coarse/Multigrid.hpp"
#include "policy/Cycle.hpp"
#include "solver/FineMethods.hpp"
#include "transform/matching/Matching.hpp"

namespace iSchur::Details {
namespace {

const std::string choosing = "iSchur::compute::choose", coarseValues = "iSchur::compute::coarse",
                  fineValues = "iSchur::compute::fine", finePattern = "iSchur::symbolic::fine";

/// One on unknown `index` of every cell.
std::vector<double> indicator(const DistributedMatrix& A, int index) {
  std::vector<double> vector(A.numRows(), 0.0);
  for (std::size_t row = index; row < vector.size(); row += A.blockSize()) vector[row] = 1;
  return vector;
}

}  // namespace

Composite::Composite(MatrixPtr A, Recipe& recipe, UserData data, bool matchesFine)
    : A_(std::move(A)), recipe_(recipe), data_(std::move(data)), matchesFine_(matchesFine) {
  const Coarse coarse = recipe.options().coarse;
  if (actsOnPressure(coarse)) review_.emplace(recipe.options());
  // Values will tell whether this is a reservoir; if it is not, compute() sets the fine part up again.
  chooseFinePart(recipe, *A_, review_ && A_->blockSize() > 1 && !recipe.options().isSymmetric());
  setUpFine();
  if (actsOnSubdomains(coarse)) setUpSubdomainSpace();
}

const DecompositionPtr& Composite::decomposition() {
  if (!decomposition_) decomposition_ = decompose(*A_, recipe_.options(), data_);
  return decomposition_;
}

void Composite::setUpFine() {
  const Options& options = recipe_.options();
  const std::pair form(options.interiorLevel, options.safeFactors);
  if (fine_ && fineForm_ == form) return;
  const Phase phase(finePattern);
  fine_.reset();
  fineForm_ = form;
  if (matchesFine_) {
    fine_ = makeMatched(A_, options, [this, options](const Transform& matched) {
      return makeFineMethod(matched.matrix(), options, matched.carry(data_), nullptr);
    });
  } else {
    fine_ =
        makeFineMethod(A_, options, data_, options.method == MethodKind::ISchur ? decomposition() : nullptr);
  }
}

void Composite::setUpSubdomainSpace() {
  const bool unity = recipe_.options().coarse == Coarse::Unity;
  Vectors shapes = data_.coarseVectors;
  if (unity) shapes.emplace_back(A_->numRows(), 1.0);
  if (shapes.empty())
    for (int index = 0; index < A_->blockSize(); ++index) shapes.push_back(indicator(*A_, index));
  const CellLists* shared = unity ? &decomposition()->extendedInterfaces : nullptr;
  std::vector<TwoLevel::Stage> stages;
  stages.push_back({-1, makeSubdomainSpace(A_, Partition(*data_.partition), shared, shapes),
                    data_.coarseSolver ? data_.coarseSolver : makeBottomSolver});
  coarse_.emplace(A_, std::move(stages), recipe_.options().combine);
}

CoarseSpacePtr Composite::makeSpace(int unknown) const {
  const Options& options = recipe_.options();
  const bool smoothsAlone = options.cycle.topSmoother == Switch::Off;
  if (unknown < 0 || (A_->blockSize() == 1 && smoothsAlone && !data_.weights))
    return makeWholeSpace(A_, !smoothsAlone || options.reuse == Switch::On);
  PressureSettings settings{unknown, unknown == options.pressureIndex ? data_.weights : nullptr,
                            options.weightSide == WeightSide::Unknowns,
                            !smoothsAlone && options.combine != Combine::Enclosed,
                            options.precision != Precision::Double};
  if (!settings.weights && options.isSymmetric())
    settings.weights = [A = A_, unknown] { return indicator(*A, unknown); };
  return makePressureSpace(A_, std::move(settings));
}

MethodPtr Composite::makeCycle(const MatrixPtr& P, const MethodFactory& userSolver) {
  const Options& options = recipe_.options();
  if (userSolver && options.coarse == Coarse::Multilevel) return userSolver(P);
  if (P->cells().globalSize() == A_->cells().globalSize())
    return makeMultigrid(P, decomposition(), options, userSolver);
  std::vector<int> ofRow;
  for (const int number : *data_.partition) ofRow.insert(ofRow.end(), A_->blockSize(), number);
  return makeMultigrid(P, std::make_shared<Decomposition>(*P, Partition(ofRow), true), options, userSolver);
}

void Composite::setUpPressureSpace() {
  const Options& options = recipe_.options();
  std::vector<TwoLevel::Stage> stages;
  for (const int unknown : unknownsWithCycles(options)) {
    const bool isFirst = stages.empty();
    stages.push_back({unknown, makeSpace(unknown), [this, isFirst](const MatrixPtr& P) {
                        if (isFirst) chooseByPressures();
                        const auto make = [&](const MatrixPtr& Q) {
                          return makeCycle(Q, isFirst ? data_.coarseSolver : nullptr);
                        };
                        return recipe_.options().reuse == Switch::On ? makeReused(P, make, reuseRule())
                                                                     : make(P);
                      }});
  }
  coarse_.emplace(A_, std::move(stages), options.combine);
}

void Composite::chooseByPressures() {
  std::vector<MatrixPtr> pressures;
  for (const TwoLevel::Stage& stage : coarse_->stages()) pressures.push_back(stage.space->matrix());
  if (data_.coarseSolver && pressures.size() == 1) return;
  chooseBalance(recipe_, pressures);
  if (recipe_.options().coarse == Coarse::Multilevel) chooseSmoother(recipe_, *pressures.front());
}

/// A cycle that nobody asked for must do no harm, so its breakdown is a finding and not an error.
std::optional<std::string> Composite::computeCoarse() {
  const Phase phase(coarseValues);
  try {
    coarse_->compute();
  } catch (const Breakdown&) {
    if (!review_ || !isCycleOptional(recipe_, data_)) throw;
    return "The factors of the multigrid cycle broke down.";
  }
  return std::nullopt;
}

void Composite::renewPressureSpace() {
  const Phase phase(choosing);
  coarse_.reset();
  const bool isReservoir = choosePressureSpace(recipe_, *A_, data_);
  std::optional<std::string> fault;
  if (recipe_.options().coarse != Coarse::None) {
    setUpPressureSpace();
    fault = computeCoarse();
    if (isCycleOptional(recipe_, data_) && recipe_.options().cycle.topSmoother == Switch::On)
      for (const TwoLevel::Stage& stage : coarse_->stages())
        if (!fault) fault = findFault(*stage.space->matrix(), *stage.solver, isReservoir);
  }
  if (fault) {
    coarse_.reset();
    dropPressureSpace(recipe_, *fault);
  }
  chooseFinePart(recipe_, *A_, coarse_ && isReservoir);
  using Outcome = Review::Outcome;
  review_->noteChoices(coarse_ ? Outcome::Cycle : fault ? Outcome::CycleFailed : Outcome::NothingElliptic);
}

void Composite::updatePressureSpace() {
  if (review_->isDue(*A_) || (coarse_ && computeCoarse())) renewPressureSpace();
}

void Composite::compute() {
  if (review_) {
    updatePressureSpace();
  } else if (coarse_) {
    computeCoarse();
  }
  setUpFine();
  const Phase phase(fineValues);
  fine_->compute();
}

void Composite::run(const double* r, double* z, bool transposed) const {
  coarse_ ? coarse_->apply(*fine_, r, z, transposed) : fine_->applyAs(r, z, transposed);
}

void Composite::startingGuess(const double* r, double* z) const {
  if (coarse_) coarse_->addCorrection(r, z, false);
}

bool Composite::hasTranspose() const {
  return fine_ && fine_->hasTranspose() && (!coarse_ || coarse_->hasTranspose());
}

void Composite::tally(Tally& tally) const {
  fine_->tally(tally);
  if (coarse_) coarse_->tally(tally);
}

}  // namespace iSchur::Details
