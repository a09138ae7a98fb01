#include "solver/Selection.hpp"

#include "policy/Pressure.hpp"
#include "policy/Symmetry.hpp"

namespace iSchur::Details {

Selection::Selection(MatrixPtr A, Recipe recipe, UserData data)
    : A_(std::move(A)),
      recipe_(std::move(recipe)),
      data_(std::move(data)),
      suggestion_(suggestMethod(recipe_, *A_, data_)) {
  take(suggestion_.method, suggestion_.reason);
}

Recipe Selection::recipeFor(MethodKind method, const std::string& reason) const {
  Recipe recipe = recipe_;
  recipe.choose("method", method, reason);
  if (method != MethodKind::Pbilum) chooseSymmetry(recipe, suggestion_.isSymmetric);
  return recipe;
}

// The chain in use stays until its successor stands.
void Selection::take(MethodKind method, const std::string& reason) {
  Recipe recipe = recipeFor(method, reason);
  const Options* inUse = chain_ ? &chain_->recipe().options() : nullptr;
  if (inUse != nullptr && inUse->method == method && inUse->symmetric == recipe.options().symmetric &&
      !isAmended_)
    return chain_->explainMethod(reason);
  chain_ = std::make_unique<Chain>(A_, std::move(recipe), data_);
  isAmended_ = false;
}

bool Selection::hasCycle() const { return actsOnPressure(chain_->recipe().options().coarse); }

void Selection::reconsider() {
  Suggestion now = suggestMethod(recipe_, *A_, data_);
  if (isTried_ && now.isLike(suggestion_)) return;
  suggestion_ = std::move(now);
  take(suggestion_.method, suggestion_.reason);
  isTried_ = false;
}

Trial Selection::tryChain(const Chain& chain) const {
  return tryMethod(*A_, chain, chain.recipe().options().isSymmetric());
}

/// The method is the user's, but a cycle that nobody asked for must do no harm. One with a smoother of its
/// own at the top has had its trial.
void Selection::tryWithoutCycle() {
  if (!hasCycle() || !isCycleOptional(recipe_, data_) ||
      chain_->recipe().options().cycle.topSmoother != Switch::Off)
    return;
  const Trial with = tryChain(*chain_);
  if (with.passed) return;
  Recipe recipe = recipeFor(suggestion_.method, suggestion_.reason);
  recipe.settle("coarse", Coarse::None, "A trial went better without the cycle. " + with.reason);
  auto bare = std::make_unique<Chain>(A_, std::move(recipe), data_);
  bare->compute();
  isAmended_ = !(with.residual <= tryChain(*bare).residual);
  if (isAmended_) chain_ = std::move(bare);
}

void Selection::compute() {
  // While a trusted method has its cycle, the cycle's own review watches the values.
  const auto isTrusted = [&] { return suggestion_.isTrusted && hasCycle(); };
  if (!isTrusted() || suggestion_.isSymmetric != callsForSymmetry(recipe_, *A_, data_)) reconsider();
  if (suggestion_.isFinal || chain_->recipe().options().method == MethodKind::Pbilum) {
    chain_->compute();
    if (!isTrusted() && !std::exchange(isTried_, true)) tryWithoutCycle();
    return;
  }
  Trial trial{true, ""};
  try {
    chain_->compute();
    if (isTrusted() || std::exchange(isTried_, true)) return;
    trial = tryChain(*chain_);
  } catch (const Breakdown&) {
    trial = {false, "The factors of the iSchur method broke down."};
    isTried_ = true;
  }
  if (trial.callsForExactSolve) {
    Recipe recipe = recipeFor(MethodKind::ISchur, trial.reason);
    chooseExactSolve(recipe, *A_);
    chain_ = std::make_unique<Chain>(A_, std::move(recipe), data_);
    isAmended_ = true;
    return chain_->compute();
  }
  take(trial.passed ? MethodKind::ISchur : MethodKind::Pbilum, trial.reason);
  if (!trial.passed) chain_->compute();
}

}  // namespace iSchur::Details
