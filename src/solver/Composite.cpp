#include "solver/Composite.hpp"

#include "base/Phase.hpp"
#include "base/Staged.hpp"
#include "coarse/CoarseSolvers.hpp"
#include "coarse/Multigrid.hpp"
#include "coarse/Patches.hpp"
#include "matrix/Repeated.hpp"
#include "policy/CoarseChoice.hpp"
#include "policy/Cycle.hpp"

namespace iSchur::Details {
namespace {

const std::string coarseValues = "iSchur::compute::coarse", fineValues = "iSchur::compute::fine";

/// One on unknown `index` of every cell.
std::vector<double> indicator(const DistributedMatrix& A, int index) {
  std::vector<double> vector(A.numRows(), 0.0);
  for (std::size_t row = index; row < vector.size(); row += A.blockSize()) vector[row] = 1;
  return vector;
}

/// The fine method with its coarse space, as the fine method of the patches.
class Inner : public Method {
 public:
  Inner(const Method& fine, const TwoLevel& coarse) : fine_(fine), coarse_(coarse) {}

  void compute() override {}
  void apply(In r, Out z) const override { coarse_.apply(fine_, r, z, false); }
  void applyTranspose(In r, Out z) const override { coarse_.apply(fine_, r, z, true); }
  void tally(Tally& /*tally*/) const override {}

 private:
  const Method& fine_;
  const TwoLevel& coarse_;
};

}  // namespace

Composite::Composite(FinePart fine, const Recipe& recipe, bool isLive)
    : fine_(std::move(fine)),
      device_(deviceOf(recipe.options())),
      staging_(fine_.A->numRows()),
      isLive_(isLive),
      recipe_(setUp(recipe)) {}

Recipe Composite::setUp(Recipe recipe) {
  const Phase phase(coarseValues);
  const Coarse kind = recipe.options().coarse;
  if (kind == Coarse::None) return recipe;
  if (actsOnPressure(kind)) components_ = chooseComponents(recipe, *fine_.A);
  actsOnSubdomains(kind) ? setUpSubdomainSpace(recipe.options()) : setUpPressureSpace(recipe.options());
  coarse_->takeValues(false);
  if (actsOnPressure(kind) && (!fine_.data.coarseSolver || coarse_->stages().size() > 1))
    chooseByPressures(recipe, coarse_->matrices(), fine_.data.depth > 0 && fine_.A->blockSize() == 1);
  return recipe;
}

MatrixPtr Composite::matrix(bool isReadInApply) {
  if (!isLive_ || !isReadInApply) return fine_.A;
  if (!snapshot_) snapshot_.emplace(fine_.A, device_);
  return snapshot_->matrix();
}

void Composite::setUpSubdomainSpace(const Options& options) {
  const MatrixPtr& A = fine_.A;
  const UserData& data = fine_.data;
  const bool unity = options.coarse == Coarse::Unity;
  Vectors shapes = data.coarseVectors.empty() && !unity ? data.nearNullSpace : data.coarseVectors;
  if (unity) shapes.emplace_back(A->numRows(), 1.0);
  if (shapes.empty())
    for (int index = 0; index < A->blockSize(); ++index) shapes.push_back(indicator(*A, index));
  const CellLists* shared = unity ? &fine_.decomposition()->extendedInterfaces : nullptr;
  std::vector<TwoLevel::Stage> stages;
  stages.push_back({-1, makeSubdomainSpace(A, Partition(*data.partition), shared, shapes),
                    data.coarseSolver ? data.coarseSolver : makeBottomSolver});
  const MatrixPtr seen = matrix(TwoLevel::multiplies(stages, options.combine));
  coarse_.emplace(seen, std::move(stages), options.combine, false, false, nullptr);
}

CoarseSpacePtr Composite::makeSpace(int unknown, const Options& options) {
  const MatrixPtr& A = fine_.A;
  const bool smoothsAlone = options.cycle.topSmoother == Switch::Off;
  if (unknown < 0 || (A->blockSize() == 1 && smoothsAlone && !fine_.data.weights)) {
    const bool keepsReading = !smoothsAlone || options.reuse == Switch::On;
    return makeWholeSpace(matrix(keepsReading && A->blockSize() == 1), keepsReading);
  }
  PressureSettings settings{unknown, unknown == options.pressureIndex ? fine_.data.weights : nullptr,
                            options.weightSide == WeightSide::Unknowns,
                            !smoothsAlone && options.combine != Combine::Enclosed,
                            options.precision != Precision::Double};
  if (!settings.weights && options.isSymmetric())
    settings.weights = [A, unknown] { return indicator(*A, unknown); };
  return device_ != nullptr ? makePressureSpace(A, std::move(settings), *device_)
                            : makePressureSpace(A, std::move(settings));
}

MethodPtr Composite::makeCycle(const MatrixPtr& P, const MethodFactory& userSolver) {
  const Options& options = recipe_.options();
  if (userSolver && options.coarse == Coarse::Multilevel) return userSolver(P);
  if (P->cells().globalSize() == fine_.A->cells().globalSize())
    return makeMultigrid(P, fine_.decomposition(), options, userSolver, components_);
  const std::vector<int> ofRow = repeatEach(*fine_.data.partition, fine_.A->blockSize());
  return makeMultigrid(P, std::make_shared<Decomposition>(*P, Partition(ofRow), true), options, userSolver);
}

void Composite::setUpPressureSpace(const Options& options) {
  std::vector<TwoLevel::Stage> stages;
  for (const int unknown : unknownsWithCycles(options)) {
    const MethodFactory userSolver = stages.empty() ? fine_.data.coarseSolver : nullptr;
    stages.push_back(
        {unknown, makeSpace(unknown, options), [this, userSolver](const MatrixPtr& P) -> MethodPtr {
           MethodPtr cycle = makeCycle(P, userSolver);
           if (device_ == nullptr) return cycle;
           const bool isTheUsers = userSolver && recipe_.options().coarse == Coarse::Multilevel;
           return std::make_unique<Staged>(std::move(cycle), P->numRows(), isTheUsers ? nullptr : device_);
         }});
  }
  const MatrixPtr seen = matrix(TwoLevel::multiplies(stages, options.combine));
  coarse_.emplace(seen, std::move(stages), options.combine, options.reuse == Switch::On,
                  fine_.method->worksInPlace(), device_);
  if (options.patches == Switch::On && !fine_.data.nearNullSpace.empty())
    setUpPatches(options, fine_.data.nearNullSpace);
}

void Composite::setUpPatches(const Options& options, Vectors shapes) {
  std::vector<TwoLevel::Stage> outer;
  outer.push_back({-1, makePatchSpace(fine_.A, std::move(shapes), components_), makeBottomSolver});
  const Combine around = options.isSymmetric() ? Combine::Balanced : Combine::Multiplicative;
  const MatrixPtr whole = matrix(TwoLevel::multiplies(outer, around));
  patches_.emplace(whole, std::move(outer), around, false, false, nullptr);
}

void Composite::takeValues(bool expectsToKeep) {
  if (!coarse_) return;
  const Phase phase(coarseValues);
  if (snapshot_) snapshot_->refresh();
  coarse_->takeValues(expectsToKeep);
}

void Composite::computeFrom(Stage stage, bool expectsToKeep) {
  if (coarse_ && stage != Stage::FineValues) {
    const Phase phase(coarseValues);
    coarse_->compute(expectsToKeep);
  }
  {
    const Phase phase(fineValues);
    fine_.method->compute();
    windows_.reset();
    if (fine_.data.hasWellTerms && coarse_) windows_ = Windows::aroundUnstableCells(fine_.A);
  }
  const Options& options = recipe_.options();
  if (coarse_ && options.patches == Switch::On && actsOnPressure(options.coarse)) {
    const Phase phase(coarseValues);
    const int dimensions = std::clamp(components_.count * fine_.A->blockSize(), 2, 3);
    if (!patches_) setUpPatches(options, findSlowErrors(*fine_.A, *this, dimensions));
    patches_->takeValues(false);
    patches_->compute(false);
  }
  hasValues_ = false;
}

void Composite::compute() {
  if (!hasValues_) takeValues(false);
  computeFrom(Stage::CoarseValues, false);
}

void Composite::run(In r, Out z, bool transposed) const {
  const auto levels = [&](In in, Out out) { runLevels(in, out, transposed); };
  staging_.run(device_, r, z, [&](In in, Out out) {
    windows_ ? windows_->apply(levels, in, out, transposed) : levels(in, out);
  });
}

void Composite::runLevels(In r, Out z, bool transposed) const {
  if (patches_) return patches_->apply(Inner(*fine_.method, *coarse_), r, z, transposed);
  coarse_ ? coarse_->apply(*fine_.method, r, z, transposed) : fine_.method->applyAs(r, z, transposed);
}

void Composite::startingGuess(In r, Out z, bool transposed) const {
  if (coarse_) coarse_->addCorrection(r, z, transposed);
}

bool Composite::hasTranspose() const {
  return fine_.method->hasTranspose() && (!coarse_ || coarse_->hasTranspose());
}

void Composite::tally(Tally& tally) const {
  fine_.method->tally(tally);
  tally.bytes += static_cast<Global>(staging_.bytes());
  if (device_ != nullptr &&
      (patches_ || fine_.data.coarseSolver || actsOnSubdomains(recipe_.options().coarse)))
    tally.notes.emplace_back(
        "Patches, coarse spaces on subdomains and your own coarse solver run on the host, behind copies each "
        "way.");
  if (snapshot_) tally.bytes += static_cast<Global>(snapshot_->bytes());
  if (coarse_) coarse_->tally(tally);
  if (patches_) patches_->tally(tally);
  if (windows_) windows_->tally(tally);
  if (coarse_ && !patches_ &&
      (components_.count > 1 || (coarse_->stages().size() > 1 && recipe_.options().isSymmetric())))
    tally.lacksPatches = true;
}

}  // namespace iSchur::Details
