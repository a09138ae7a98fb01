#pragma once

#include "policy/MethodChoice.hpp"
#include "solver/Chain.hpp"

namespace iSchur::Details {

/// The Chain of the method that the policy suggests, and of the next one where that fails. It changes in
/// compute() alone.
class Selection : public Method {
 public:
  Selection(MatrixPtr A, Recipe recipe, UserData data);

  void compute() override;
  void apply(const double* r, double* z) const override { chain_->apply(r, z); }
  void applyTranspose(const double* r, double* z) const override { chain_->applyTranspose(r, z); }
  void startingGuess(const double* r, double* z) const override { chain_->startingGuess(r, z); }
  bool hasTranspose() const override { return chain_->hasTranspose(); }
  bool varies() const override { return chain_->varies(); }
  void tally(Tally& tally) const override { chain_->tally(tally); }

  const Chain& chain() const { return *chain_; }

 private:
  Recipe recipeFor(MethodKind method, const std::string& reason) const;
  void take(MethodKind method, const std::string& reason);
  void reconsider();
  bool hasCycle() const;
  Trial tryChain(const Chain& chain) const;
  void tryWithoutCycle();

  MatrixPtr A_;
  Recipe recipe_;  // with the method still open
  UserData data_;
  Suggestion suggestion_;
  bool isTried_ = false;
  bool isAmended_ = false;  // a trial has changed more of the chain than its method
  std::unique_ptr<Chain> chain_;
};

}  // namespace iSchur::Details
