#include "engine/Composite.hpp"

#include "coarse/CoarseSolvers.hpp"
#include "fine/IncompleteSchur.hpp"
#include "fine/Schwarz.hpp"
#include "nested/Nested.hpp"
#include "pbilum/Pbilum.hpp"

namespace iSchur::Details {
namespace {

bool actsOnPressure(Coarse coarse) {
  return coarse == Coarse::Auto || coarse == Coarse::Aggregates || coarse == Coarse::Multilevel;
}

/// One on unknown `index` of every cell.
std::vector<double> indicator(const DistributedMatrix& A, int index) {
  std::vector<double> vector(A.numRows(), 0.0);
  for (std::size_t row = index; row < vector.size(); row += A.blockSize()) vector[row] = 1;
  return vector;
}

}  // namespace

bool isNested(MethodKind method) {
  return method == MethodKind::Nssor || method == MethodKind::Nmilur || method == MethodKind::Nff;
}

void checkConsistency(const Options& options, const UserData& data, int blockSize) {
  const bool bySubdomain = options.coarse == Coarse::Unity || options.coarse == Coarse::Constant;
  if (options.pressureIndex >= blockSize)
    throw Error("iSchur: \"ischur: pressure index\" is " + std::to_string(options.pressureIndex) +
                ", but it counts from 0 and the block size is " + std::to_string(blockSize) + ".");
  if (!data.coarseVectors.empty() && options.coarse != Coarse::Constant)
    throw Error(
        "iSchur: \"ischur: coarse vectors\" needs \"ischur: coarse\" to be \"constant\" or \"auto\".");
  if (data.weights && bySubdomain)
    throw Error(
        "iSchur: \"ischur: restriction weights\" is for the coarse spaces \"aggregates\" and "
        "\"multilevel\".");
  if (data.filter && options.method != MethodKind::Nff)
    throw Error("iSchur: \"ischur: filter vector\" is for the method \"NFF\".");
  if (options.matching == Switch::On && (data.weights || data.filter || !data.coarseVectors.empty()))
    throw Error(
        "iSchur: a matching permutes and scales the matrix, so your own vectors or weights would not fit it. "
        "Set \"ischur: matching\" to \"off\".");
}

Composite::Composite(MatrixPtr A, const Options& options, UserData data)
    : A_(std::move(A)), options_(options), decided_(options), data_(std::move(data)) {
  // Values will tell whether this is a reservoir; if it is not, compute() sets the fine part up again.
  setUpFine(actsOnPressure(options.coarse) && A_->blockSize() > 1);
  if (options.coarse == Coarse::Unity || options.coarse == Coarse::Constant) setUpSubdomainSpace();
}

const DecompositionPtr& Composite::decomposition() {
  if (!decomposition_)
    decomposition_ =
        std::make_shared<Decomposition>(*A_, Partition(*data_.partition), options_.preset != Preset::Paper);
  return decomposition_;
}

// Under a cycle on a reservoir's pressure, more fill costs more than the iterations that it saves.
void Composite::setUpFine(bool underPressureSpace) {
  const int level = options_.interiorLevel >= 0 ? options_.interiorLevel : underPressureSpace ? 0 : 1;
  if (fine_ && level == decided_.interiorLevel) return;
  fine_.reset();
  decided_.interiorLevel = level;
  if (options_.method == MethodKind::ISchur) {
    fine_ = makeIncompleteSchur(A_, decomposition(), decided_);
  } else if (options_.method == MethodKind::Schwarz) {
    fine_ = makeSchwarz(A_, Partition(*data_.partition), decided_);
  } else if (options_.method == MethodKind::Pbilum) {
    fine_ = makePbilum(A_, decided_);
  } else {
    fine_ = makeNested(A_, decided_, data_.filter ? &*data_.filter : nullptr, &*data_.partition);
  }
}

void Composite::setUpSubdomainSpace() {
  const bool unity = options_.coarse == Coarse::Unity;
  Vectors shapes = data_.coarseVectors;
  if (unity) shapes.emplace_back(A_->numRows(), 1.0);
  if (shapes.empty())
    for (int index = 0; index < A_->blockSize(); ++index) shapes.push_back(indicator(*A_, index));
  const CellLists* shared = unity ? &decomposition()->extendedInterfaces : nullptr;
  coarse_.emplace(A_, makeSubdomainSpace(A_, Partition(*data_.partition), shared, shapes),
                  data_.coarseSolver ? data_.coarseSolver : makeBottomSolver, options_.combine);
}

void Composite::setUpPressureSpace() {
  coarse_.reset();
  EllipticUnknown pressure = findPressure(*A_);
  if (options_.pressureIndex >= 0)
    pressure = {options_.pressureIndex, true,
                pressure.standsAlone && pressure.index == options_.pressureIndex};
  isReservoir_ = pressure.standsAlone;
  if (options_.coarse == Coarse::Auto && !pressure.isElliptic && !data_.weights && !data_.coarseSolver)
    return;
  decided_.pressureIndex = pressure.index;
  decided_.coarse = options_.coarse == Coarse::Auto ? Coarse::Multilevel : options_.coarse;

  std::shared_ptr<const std::vector<double>> weights = data_.weights;
  if (!weights && options_.symmetric && A_->blockSize() > 1)
    weights = std::make_shared<std::vector<double>>(indicator(*A_, pressure.index));
  const auto makeSolver = [this](const MatrixPtr& P) {
    return makeMultilevel(P, decomposition(), decided_.coarse, options_, data_.coarseSolver);
  };
  coarse_.emplace(A_, makePressureSpace(A_, pressure.index, weights, options_.precision != Precision::Double),
                  makeSolver, options_.combine);
}

// "auto" must do no harm, so it gives up a cycle that breaks down or diverges.
void Composite::computePressureSpace() {
  const bool renew = age_ == 0 || age_ == options_.rebuildInterval;
  const int age = renew ? 0 : age_;
  age_ = 0;
  const bool optional = options_.coarse == Coarse::Auto && !data_.coarseSolver;
  if (renew) setUpPressureSpace();
  // Nothing is elliptic in a very short time step, so the next compute() asks again.
  const bool undecided = renew && !coarse_;
  bool brokeDown = false;
  try {
    if (coarse_) coarse_->compute();
  } catch (const Breakdown&) {
    if (!optional) throw;
    brokeDown = true;
  }
  if (coarse_ && optional &&
      (brokeDown || (renew && !isSound(coarse_->coarseMatrix(), coarse_->solver(), isReservoir_))))
    coarse_.reset();
  if (!coarse_) {
    decided_.coarse = Coarse::None;
    decided_.pressureIndex = -1;
  }
  age_ = brokeDown || undecided ? 0 : age + 1;
}

void Composite::compute() {
  if (actsOnPressure(options_.coarse)) {
    computePressureSpace();
    setUpFine(coarse_ && isReservoir_);
  } else {
    decided_.pressureIndex = -1;
    if (coarse_) coarse_->compute();
  }
  fine_->compute();
}

void Composite::run(const double* r, double* z, bool transposed) const {
  coarse_ ? coarse_->apply(*fine_, r, z, transposed) : fine_->applyAs(r, z, transposed);
}

void Composite::addCoarseCorrection(const double* r, double* z) const {
  if (coarse_) coarse_->addCorrection(r, z, false);
}

bool Composite::hasTranspose() const {
  return fine_ && fine_->hasTranspose() && (!coarse_ || coarse_->hasTranspose());
}

bool Composite::varies() const { return fine_ && fine_->varies(); }

void Composite::followScales(const Scales& scales) {
  if (auto* aware = dynamic_cast<ScaleAware*>(fine_.get())) aware->followScales(scales);
}

void Composite::tally(Tally& tally) const {
  fine_->tally(tally);
  if (coarse_) coarse_->tally(tally);
}

}  // namespace iSchur::Details
