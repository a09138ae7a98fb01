#include "policy/Watch.hpp"

#include <cmath>

#include "policy/Symmetry.hpp"

namespace iSchur::Details {
namespace {

using namespace Threshold;

bool differ(const RowSurvey& then, const RowSurvey& now) {
  const auto by = [&](double Kernels::RowCounts::*count) {
    return std::abs(now.share(now.*count) - then.share(then.*count));
  };
  return now.zeroDiagonals != then.zeroDiagonals || by(&RowSurvey::heavy) > few ||
         by(&RowSurvey::negativeDiagonals) > 0 || now.isDiffusion() != then.isDiffusion();
}

}  // namespace

Watch::Watch(const Recipe& recipe, const DistributedMatrix& A, TwoLevel* coarse)
    : recipe_(recipe),
      A_(A),
      coarse_(coarse),
      glance_(surveyPressure(A, glance)),
      lifetime_(recipe.options().rebuildInterval) {
  const auto watch = [&](const DistributedMatrix& B) {
    A.comm().agree([&] { outlines_.emplace_back(&B, Kernels::Outline(B.local(), heavyRow, fall)); });
  };
  if (coarse != nullptr && actsOnPressure(recipe.options().coarse)) {
    for (const MatrixPtr& P : coarse->matrices()) watch(*P);
  } else if (A.blockSize() == 1) {
    watch(A);
  }
}

/// The same few cells are looked at each time, so a change is not the noise of a sample.
bool Watch::hasChangedInKind() const {
  const PressureSurvey now = surveyPressure(A_, glance);
  bool differs = std::abs(now.coupled - glance_.coupled) > noticeable ||
                 hasTwoPointFluxes(now.weakDiagonals) != hasTwoPointFluxes(glance_.weakDiagonals);
  for (std::size_t unknown = 0; unknown < now.scores.size(); ++unknown)
    differs = differs || std::abs(now.scores[unknown] - glance_.scores[unknown]) > noticeable;
  if (differs && getenv("WW"))
    fprintf(stderr, "WW glance %g %g | %g %g | %g %g\n", now.coupled, glance_.coupled, now.weakDiagonals,
            glance_.weakDiagonals, now.scores[now.pressure], glance_.scores[now.pressure]);
  return differs || hasSymmetryChanged(recipe_, A_);
}

bool Watch::haveRowsChanged() const {
  return std::any_of(outlines_.begin(), outlines_.end(), [&](const auto& watched) {
    const auto& [B, outline] = watched;
    struct {
      Kernels::RowCounts then;
      Kernels::Outline::Change change;
    } sums{outline.counts(), outline.compare(B->local())};
    A_.comm().sumInPlace(&sums.then.rows, sizeof sums / sizeof(double));
    const RowSurvey now{sums.change.counts};
    const auto& [counts, loosened, tightened, freed, growth, squaredGrowth] = sums.change;
    if (getenv("WW")) fprintf(stderr, "WW rows %g loosened %g tightened %g freed %g var %.2f heavy %g>%g outw %g>%g neg %g>%g\n", now.rows, loosened, tightened, freed, now.share(squaredGrowth) - std::pow(now.share(growth), 2), sums.then.heavy, now.heavy, sums.then.outweighed, now.outweighed, sums.then.negativeDiagonals, now.negativeDiagonals);
    // A change in the rows' scales weakens couplings as their mirror images see them.
    const double spread = std::sqrt(now.share(squaredGrowth) - std::pow(now.share(growth), 2));
    return freed > outliers || std::max(loosened, tightened) > outliers + few * now.rows || std::exp2(2 * spread) > fall || differ({sums.then}, now);
  });
}

Stage Watch::findAged(int applies) {
  const Options& options = recipe_.options();
  if (++age_ == lifetime_) return Stage::Choices;
  if (options.method == MethodKind::Pbilum && options.pbilum.freezePattern) return Stage::CoarseValues;
  if (afterChoices_ == 0) afterChoices_ = applies;
  if (!isCycleOld_) afterCycle_ = applies;
  if (getenv("WW")) fprintf(stderr, "WW applies %d fresh %d old %d\n", applies, afterChoices_, isCycleOld_);
  // Choosing costs about as much as a short solve, so it waits until the solves have lost that much.
  lost_ = std::max(0.0, lost_ + applies - (muchWorse * afterChoices_ + 2));
  if (lost_ > shortSolve) return Stage::Choices;
  if (hasChangedInKind() || haveRowsChanged()) return Stage::Choices;

  expectsToKeep_ = applies > 0 && applies <= std::min(shortSolve, afterCycle_ + 2);
  const std::optional<Drift> drift = expectsToKeep_ && coarse_ != nullptr ? coarse_->keep() : std::nullopt;
  isCycleOld_ = drift && drift->couplings < couplingDrift && drift->storage < storageDrift;
  return isCycleOld_ ? Stage::FineValues : Stage::CoarseValues;
}

std::size_t Watch::bytes() const {
  std::size_t sum = 0;
  for (const auto& [B, outline] : outlines_) sum += outline.bytes();
  return sum;
}

}  // namespace iSchur::Details
