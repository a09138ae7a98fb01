#pragma once

#include "coarse/Components.hpp"
#include "matrix/Snapshot.hpp"
#include "methods/fields/Windows.hpp"
#include "policy/Watch.hpp"
#include "solver/FinePart.hpp"

namespace iSchur::Details {

/// A fine part and a coarse space, as a recipe states them.
class Composite : public Method {
 public:
  /// Takes the present values of the fine part's matrix, for the choices that rest on its pressure matrices.
  /// The matrix `isLive` if its values can change between two calls of compute().
  Composite(FinePart fine, const Recipe& recipe, bool isLive);

  /// With all choices.
  const Recipe& recipe() const { return recipe_; }

  /// Where it runs. Its vectors may lie anywhere.
  Device* device() const { return device_; }

  /// Null if there is none.
  TwoLevel* coarse() { return coarse_ ? &*coarse_ : nullptr; }

  /// compute() in two steps: the coarse matrices, and then what has aged. With `expectsToKeep`, a cycle holds
  /// on to its values.
  void takeValues(bool expectsToKeep);
  void computeFrom(Stage stage, bool expectsToKeep);

  void compute() override;
  void apply(In r, Out z) const override { run(r, z, false); }
  void applyTranspose(In r, Out z) const override { run(r, z, true); }
  void startingGuess(In r, Out z, bool transposed) const override;
  bool hasTranspose() const override;
  bool varies() const override { return fine_.method->varies(); }
  void tally(Tally& tally) const override;

 private:
  void run(In r, Out z, bool transposed) const;
  void runLevels(In r, Out z, bool transposed) const;
  Recipe setUp(Recipe recipe);
  void setUpSubdomainSpace(const Options& options);
  void setUpPressureSpace(const Options& options);
  void setUpPatches(const Options& options, Vectors shapes);
  CoarseSpacePtr makeSpace(int unknown, const Options& options);
  MethodPtr makeCycle(const MatrixPtr& P, const MethodFactory& userSolver);

  /// The matrix for a part that `isReadInApply`, or for any other.
  MatrixPtr matrix(bool isReadInApply);

  FinePart fine_;
  Device* device_;
  Kernels::Staging staging_;
  bool isLive_, hasValues_ = true;
  Components components_;
  std::optional<Snapshot> snapshot_;
  std::optional<TwoLevel> coarse_, patches_;  // the second goes around the first
  std::unique_ptr<Windows> windows_;          // after all those
  const Recipe recipe_;                       // comes last, since finding it sets up the others
};

}  // namespace iSchur::Details
