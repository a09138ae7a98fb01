#pragma once

#include "coarse/TwoLevel.hpp"
#include "policy/Review.hpp"

namespace iSchur::Details {

/// A fine method and a coarse space, built as the policy says and rebuilt when it says otherwise.
class Composite : public Method {
 public:
  /// `recipe` outlives this, and gets the choices that rest on values. `data.partition` is set, and its
  /// subdomains each lie on one rank. With `matchesFine`, the fine method runs under a matching.
  Composite(MatrixPtr A, Recipe& recipe, UserData data, bool matchesFine);

  void compute() override;
  void apply(const double* r, double* z) const override { run(r, z, false); }
  void applyTranspose(const double* r, double* z) const override { run(r, z, true); }
  void startingGuess(const double* r, double* z) const override;
  bool hasTranspose() const override;
  bool varies() const override { return fine_ && fine_->varies(); }
  void tally(Tally& tally) const override;

 private:
  void run(const double* r, double* z, bool transposed) const;
  const DecompositionPtr& decomposition();
  void setUpFine();
  void setUpSubdomainSpace();
  CoarseSpacePtr makeSpace(int unknown) const;
  MethodPtr makeCycle(const MatrixPtr& P, const MethodFactory& userSolver);
  void setUpPressureSpace();
  void chooseByPressures();
  void updatePressureSpace();
  void renewPressureSpace();
  std::optional<std::string> computeCoarse();

  MatrixPtr A_;
  Recipe& recipe_;
  UserData data_;
  bool matchesFine_;
  std::optional<Review> review_;  // there if the coarse space may act on pressure
  DecompositionPtr decomposition_;
  MethodPtr fine_;
  std::pair<int, Switch> fineForm_;  // the choices that fine_ was built by
  std::optional<TwoLevel> coarse_;
};

}  // namespace iSchur::Details
