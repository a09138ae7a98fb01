#include "coarse/TwoLevel.hpp"

#include <cmath>
#include <string_view>
#include <utility>

#include "coarse/CoarseSolvers.hpp"
#include "kernels/Product.hpp"

namespace iSchur::Details {
namespace {

/// The steps of a product of corrections: C is coarse, F fine, and B both, as correctFirst() takes them. Each
/// after the first acts on the residual that the others have left. The transpose takes them from the end.
std::string_view stepsOf(Combine combine, bool storesProducts) {
  if (combine == Combine::Multiplicative) return storesProducts ? "B" : "CF";
  if (combine == Combine::Balanced) return storesProducts ? "BC" : "CFC";
  return combine == Combine::Deflated ? "FC" : "FCF";
}

}  // namespace

TwoLevel::TwoLevel(MatrixPtr A, std::vector<Stage> stages, Combine combine, bool mayKeep, bool inPlace,
                   Device* device)
    : A_(std::move(A)),
      stages_(std::move(stages)),
      combine_(combine),
      mayKeep_(mayKeep),
      inPlace_(inPlace),
      device_(device),
      staging_(A_->numRows()) {
  if (combine != Combine::Additive && !(inPlace && stepsOf(combine, storesProducts()) == "B"))
    residual_ = {"iSchur::coarse::residual", A_->numRows(), device};
  if (!storesProducts() || (combine != Combine::Multiplicative && combine != Combine::Additive))
    correction_ = {"iSchur::coarse::correction", A_->numRows(), device};
  for (Stage& stage : stages_) {
    const DistributedMatrix& coarse = *stage.space->matrix();
    const std::size_t size =
        stage.space->isWhole() ? 0 : static_cast<std::size_t>(coarse.numColumns()) * coarse.blockSize();
    for (auto* vector : {&stage.restricted, &stage.solved})
      *vector = {"iSchur::coarse::vector", size, device};
  }
}

bool TwoLevel::multiplies(const std::vector<Stage>& stages, Combine combine) {
  return combine != Combine::Additive && stepsOf(combine, stages.front().space->storesProduct()).size() > 1;
}

void TwoLevel::takeValues(bool expectsToKeep) {
  for (Stage& stage : stages_) {
    if (expectsToKeep && stage.kept && !stage.kept->hasCopy() && !stage.space->isWhole())
      stage.kept->renew(true);
    stage.space->compute();
  }
}

void TwoLevel::compute(bool expectsToKeep) {
  for (Stage& stage : stages_) {
    if (mayKeep_ && !stage.kept) stage.kept.emplace(stage.space->matrix(), device_);
    if (stage.kept) stage.kept->renew(expectsToKeep);
    if (!stage.solver)
      stage.solver = stage.makeSolver(stage.kept ? stage.kept->matrix() : stage.space->matrix());
    stage.solver->compute();
    stage.space->finishCompute();
  }
}

std::optional<Drift> TwoLevel::keep() {
  Drift most;
  for (Stage& stage : stages_) {
    if (!stage.kept || !stage.kept->hasCopy()) return std::nullopt;
    const Drift drift = stage.kept->keep();
    if (std::isnan(drift.couplings + drift.storage)) return std::nullopt;
    most = {std::max(most.couplings, drift.couplings), std::max(most.storage, drift.storage)};
  }
  return most;
}

std::vector<MatrixPtr> TwoLevel::matrices() const {
  std::vector<MatrixPtr> all(stages_.size());
  std::transform(stages_.begin(), stages_.end(), all.begin(),
                 [](const Stage& stage) { return stage.space->matrix(); });
  return all;
}

void TwoLevel::addCorrection(In r, Out z, bool transposed) const {
  if (r.device() != device_)
    return staging_.run(
        device_, r, z, [&](In in, Out out) { addCorrection(in, out, transposed); }, true);
  for (const Stage& stage : stages_) {
    const bool isWhole = stage.space->isWhole();
    const Out solved = isWhole ? correction_.beside(r) : stage.solved.beside(r);
    if (!isWhole) stage.space->restrict(r, stage.restricted.beside(r), transposed);
    stage.solve(isWhole ? r : In(stage.restricted.beside(r)), solved, transposed);
    stage.space->prolong(solved, z, transposed);
  }
}

// (3.14) as z = Z e + M_F (r - A Z e), which needs no product with A.
void TwoLevel::correctFirst(const Method& fine, Device* home, In r, Out z, bool transposed) const {
  if (r.device() != device_)
    return staging_.run(device_, r, z,
                        [&](In in, Out out) { correctFirst(fine, home, in, out, transposed); });
  const auto runFine = [&](In x) {
    staging_.run(home, x, z, [&](In in, Out out) { fine.applyAs(in, out, transposed); });
  };
  if (transposed) runFine(r);
  In left = r;
  const Out rest = inPlace_ ? z : residual_.beside(r);
  for (const Stage& stage : stages_) {
    stage.space->restrict(r, stage.restricted.beside(r), transposed);
    if (transposed) stage.space->subtractProductTranspose(z, stage.restricted.beside(r));
    stage.solve(stage.restricted.beside(r), stage.solved.beside(r), transposed);
    if (!transposed) stage.space->subtractProduct(std::exchange(left, rest), stage.solved.beside(r), rest);
  }
  if (!transposed) runFine(rest);
  for (const Stage& stage : stages_) stage.space->prolong(stage.solved.beside(r), z, transposed);
}

void TwoLevel::apply(const Method& fine, In r, Out z, bool transposed) const {
  if (combine_ == Combine::Additive) {
    fine.applyAs(r, z, transposed);
    return addCorrection(r, z, transposed);
  }
  const std::string_view steps = stepsOf(combine_, storesProducts());
  for (std::size_t done = 0; done < steps.size(); ++done) {
    const char step = steps[transposed ? steps.size() - 1 - done : done];
    if (done > 0) A_->residual(r, z, residual_.beside(r), transposed);
    In left = done > 0 ? In(residual_.beside(r)) : r;
    if (step == 'C') {
      if (done == 0) Kernels::fill(A_->numRows(), 0, z);
      addCorrection(left, z, transposed);
      continue;
    }
    const Out out = done > 0 ? correction_.beside(r) : z;
    step == 'B' ? correctFirst(fine, r.device(), left, out, transposed) : fine.applyAs(left, out, transposed);
    if (done > 0) Kernels::update(A_->numRows(), 1, out, 1, z);
  }
}

bool TwoLevel::hasTranspose() const {
  return std::all_of(stages_.begin(), stages_.end(),
                     [](const Stage& stage) { return !stage.solver || stage.solver->hasTranspose(); });
}

void TwoLevel::tally(Tally& tally) const {
  tally.bytes += static_cast<Global>(Kernels::bytesOf(residual_, correction_) + staging_.bytes());
  for (const Stage& stage : stages_) {
    Tally own;
    stage.space->tally(own);
    own.bytes += static_cast<Global>(Kernels::bytesOf(stage.restricted, stage.solved) +
                                     (stage.kept ? stage.kept->bytes() : 0));
    tally.cycles.push_back({stage.unknown, tally.levels.size()});
    openLevel(tally, *stage.space->matrix());
    addToLevel(tally, own, stage.solver.get());
  }
}

}  // namespace iSchur::Details
