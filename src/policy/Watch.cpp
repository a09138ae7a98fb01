#include "policy/Watch.hpp"

#include <cmath>
#include <numeric>

#include "krylov/TrialSolve.hpp"
#include "policy/Symmetry.hpp"

namespace iSchur::Details {
namespace {

using Kernels::glance;

/// An aggregate joins rows along couplings that are within 4 times of their strongest. It no longer holds
/// once one has fallen this far behind.
constexpr double fall = 16;

/// A row that the coarse space gets wrong costs about an iteration, so this many are borne.
constexpr int outliers = 3;

/// A front passes this share of the rows without changing what they call for.
constexpr double passing = 0.02;

/// A score or a share that has changed by this much may well lead to other choices.
constexpr double noticeable = 0.1;

/// The largest entry changes by this factor only if penalties or garbage come or go.
constexpr double leap = 1e7;

/// Convection can leave a smooth vector's energy just below zero. A shift then makes it this many times that.
constexpr double deeperEnergy = 4;

/// Right-hand sides alone make counts differ by up to this factor, and this many iterations more.
constexpr double usualGrowth = 1.5, usualExtra = 2;

/// Choosing anew costs about as much as this many iterations, so it waits until solves have lost them.
constexpr int costOfChoosing = 6;

/// A count that has not come back within a time step's worth of calls was cured by its rebuild.
constexpr int newtonSteps = 12;

bool differ(const RowSurvey& then, const RowSurvey& now) {
  const auto by = [&](double Kernels::RowCounts::*count) {
    return std::abs(now.share(now.*count) - then.share(then.*count));
  };
  return (now.zeroDiagonals > 0) != (then.zeroDiagonals > 0) || now.hasBothSigns() != then.hasBothSigns() ||
         by(&RowSurvey::heavy) > passing ||
         (now.isDiffusion() != then.isDiffusion() && by(&RowSurvey::outweighed) > passing);
}

}  // namespace

Watch::Watch(Recipe recipe, const DistributedMatrix& A, TwoLevel* coarse, double largest)
    : recipe_(std::move(recipe)),
      A_(A),
      coarse_(coarse),
      largest_(largest),
      lifetime_(recipe_.options().rebuildInterval) {
  const Options& options = recipe_.options();
  isPinned_ = (options.method == MethodKind::Pbilum && options.pbilum.freezePattern) ||
              (!recipe_.isOpen(&Options::method) && !actsOnPressure(options.coarse) &&
               (!recipe_.isOpen(&Options::coarse) || options.matching == Switch::On));
  if (isPinned_ || options.method == MethodKind::Fields) return;  // each field has a watch of its own
  glance_ = surveyPressure(A, glance);
  const auto watch = [&](const DistributedMatrix& B) {
    A.comm().agree([&] { outlines_.emplace_back(&B, Kernels::Outline(B.local(), heavyRow, fall)); });
    if (Device* device = deviceOf(options)) outlines_.back().second.placeOn(*device);
  };
  if (coarse != nullptr && actsOnPressure(options.coarse)) {
    for (const MatrixPtr& P : coarse->matrices()) watch(*P);
  } else if (A.blockSize() == 1) {
    watch(A);
  }
}

/// The same few cells are looked at each time, so a change is not the noise of a sample.
bool Watch::hasChangedInKind() const {
  if (glance_.scores.empty()) return false;
  const PressureSurvey now = surveyPressure(A_, glance);
  bool differs = std::abs(now.coupled - glance_.coupled) > noticeable ||
                 (hasTwoPointFluxes(now.weakDiagonals) != hasTwoPointFluxes(glance_.weakDiagonals) &&
                  std::abs(now.weakDiagonals - glance_.weakDiagonals) > noticeable);
  for (std::size_t unknown = 0; unknown < now.scores.size(); ++unknown)
    differs = differs || std::abs(now.scores[unknown] - glance_.scores[unknown]) > noticeable;
  return differs || hasSymmetryChanged(recipe_, A_);
}

bool Watch::haveRowsChanged() const {
  Device* const device = deviceOf(recipe_.options());
  return std::any_of(outlines_.begin(), outlines_.end(), [&](const auto& watched) {
    const auto& [B, outline] = watched;
    struct {
      Kernels::RowCounts then;
      Kernels::Outline::Change change;
    } sums{outline.counts(),
           device != nullptr ? outline.compare(B->on(device)) : outline.compare(B->local())};
    A_.comm().sumInPlace(&sums.then.rows, sizeof sums / sizeof(double));
    const RowSurvey now{sums.change.counts};
    const auto& [counts, loosened, tightened, turned, growth, squaredGrowth] = sums.change;
    // A change in the rows' scales weakens couplings as their mirror images see them.
    const double spread = std::sqrt(now.share(squaredGrowth) - std::pow(now.share(growth), 2));
    return turned > outliers || std::max(loosened, tightened) > outliers + passing * now.rows ||
           std::exp2(2 * spread) > fall || differ({sums.then}, now);
  });
}

void Watch::watchEnergy(const Method& M) {
  if (isPinned_ || coarse_ == nullptr) return;
  const std::size_t size = A_.numRows();
  std::vector<double> rough(size, 1.0);
  for (auto* vector : {&smooth_, &weighted_})
    *vector = Kernels::allocate<double>("iSchur::watch::smooth", size);
  A_.multiplyMagnitudes(rough.data(), weighted_.data(), false);
  for (std::size_t i = 0; i < size; ++i) rough[i] = noise(A_, i) * weighted_[i];
  M.apply(rough.data(), smooth_.data());
  for (std::size_t i = 0; i < size; ++i) weighted_[i] = weighted_[i] > 0 ? smooth_[i] / weighted_[i] : 0;
  firstEnergy_ = energy();
}

double Watch::energy() const {
  const auto image = Kernels::allocate<double>("iSchur::watch::image", smooth_.size());
  A_.multiply(smooth_.data(), image.data());
  return A_.comm().sum(std::inner_product(image.data(), image.data() + image.size(), weighted_.data(), 0.0));
}

bool Watch::hasEnergyChanged() const {
  if (!firstEnergy_) return false;
  const double now = energy();
  return (now > 0) != (*firstEnergy_ > 0) || now < -deeperEnergy * std::abs(*firstEnergy_);
}

void Watch::noteCount(double count, double expected) {
  lost_ = std::max(0.0, lost_ + count - (usualGrowth * expected + usualExtra));
}

// The rate of convergence changes on the way, so only solves for the same digits are compared.
void Watch::noteSolve(int iterations, double digits) {
  iterations_ += iterations;
  if (iterations == 0 || !(digits > 0) || std::isinf(digits)) return;
  digits = std::max(digits, 1.0);
  noteCount(iterations, digits * firstRates_.emplace(std::lround(digits), iterations / digits).first->second);
}

// More applies may be more solves, or tighter ones. So a count costs one rebuild, and is then borne for as
// long as it keeps coming back.
void Watch::noteApplies(int applies, Lessons& lessons) {
  if (isPinned_) return;
  if (firstApplies_ == 0) firstApplies_ = applies;
  if (usualGrowth * applies > lessons.borneApplies) lessons.borneAge = 0;
  if (++lessons.borneAge > newtonSteps) lessons.borneApplies = 0;
  if (applies > 0) noteCount(applies, std::max(firstApplies_, lessons.borneApplies));
  if (lost_ > costOfChoosing) lessons.borneApplies = std::max(lessons.borneApplies, applies);

  const int all = applies + std::exchange(iterations_, 0);
  if (!isCycleOld_) afterCycle_ = all;
  expectsToKeep_ = all > 0 && all <= keptSolve && all <= afterCycle_ + usualExtra;
}

Stage Watch::findAged(double largest) {
  const bool isOver = ++age_ == lifetime_;
  if (isPinned_) return isOver ? Stage::Choices : Stage::CoarseValues;
  if (std::max(largest / largest_, largest_ / largest) > leap || hasChangedInKind() || haveRowsChanged() ||
      hasEnergyChanged())
    return Stage::Kind;
  if (isOver || lost_ > costOfChoosing) return Stage::Choices;

  const std::optional<Drift> drift = expectsToKeep_ && coarse_ != nullptr ? coarse_->keep() : std::nullopt;
  isCycleOld_ = drift && drift->couplings < couplingDrift && drift->storage < storageDrift;
  return isCycleOld_ ? Stage::FineValues : Stage::CoarseValues;
}

std::size_t Watch::bytes() const {
  std::size_t sum = Kernels::bytesOf(smooth_, weighted_);
  for (const auto& [B, outline] : outlines_) sum += outline.bytes();
  return sum;
}

}  // namespace iSchur::Details
