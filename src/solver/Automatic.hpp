#pragma once

#include "policy/Verdict.hpp"
#include "solver/Arrangement.hpp"
#include "solver/Composite.hpp"

namespace iSchur::Details {

/// The Method that chooses: it surveys a matrix, builds the best recipe for it, and at each later compute()
/// redoes what has aged. It needs nothing of a door, so any other Method can own one. All is collective but
/// the accessors.
class Automatic final : public Method {
 public:
  /// Finds the cells for the present values, and says why in the recipe.
  using CellFinder = std::function<Cells(Recipe&)>;

  /// The symbolic work, on a guess of the recipe. `start` has the user's options.
  Automatic(Recipe start, UserData data, const CellFinder& findCells);

  /// `largest` is the size of the largest entry on any rank. If the choices are made anew, so are the cells,
  /// unless `findCells` is empty.
  void compute(double largest, const CellFinder& findCells);
  void compute() override;

  void apply(In r, Out z) const override { run(r, z, false, true); }
  void applyTranspose(In r, Out z) const override { run(r, z, true, true); }
  void startingGuess(In r, Out z, bool transposed) const override;
  bool hasTranspose() const override;
  bool varies() const override { return body_->varies(); }
  void tally(Tally& tally) const override;

  /// An apply that `counts` tells the watch of another solver's work. Ours tells it more, by noteSolve().
  void run(In r, Out z, bool transposed, bool counts) const;
  void noteSolve(int iterations, double digits, bool hasLostToFloats);

  /// For a solve that has stalled, with a `gain` of so many digits in its last iterations. This builds the
  /// next stronger candidate, and keeps to it from now on. After the last one it returns to the best.
  bool canStrengthen() const;
  void strengthen(double gain);
  bool isStrengthened() const {
    return lessons_.rescue.candidate.value_or(Candidate::Suggested) >= Candidate::Pbilum;
  }

  /// See CoarseSpace. Empty unless the recipe has float products.
  LinearMap roughProduct();

  /// These are for a computed one. The first tells whether it runs the two stages on a reservoir's Jacobian.
  bool isReservoir() const {
    return candidates_->isTrusted() && arrangement_->matrix()->blockSize() > 1 &&
           actsOnPressure(options().coarse);
  }
  bool isPlainReservoir() const {
    return isReservoir() && options().ellipticUnknowns.size() == 1 && !isUneven_;
  }
  /// Whether the first choice has stood, on a matrix that is known to suit it or in a trial that was quick.
  bool isSound() const { return verdict_.isSound; }
  const Options& options() const { return composite_->recipe().options(); }
  Report report() const;

  /// How many times an error may pass its estimate M r.
  double shortfall() const;

  /// Null after an error in making one.
  const Arrangement* arrangement() const { return arrangement_ ? &*arrangement_ : nullptr; }

 private:
  void arrange(const CellFinder& findCells, bool hasChangedInKind = false);
  void survey(bool isGuess);
  void choose();
  Built build(Candidate candidate);
  std::optional<Candidate> strongerCandidate() const;
  void drop();

  const Recipe start_;
  const UserData data_;
  Lessons lessons_;
  double largest_ = 0;
  bool isUneven_ = false;
  mutable int applies_ = 0;  // that have counted, since the last compute()

  // Each of these rests on those before it.
  Recipe placing_;
  std::optional<Arrangement> arrangement_;
  std::optional<Candidates> candidates_;
  std::optional<FinePart> guess_;
  Verdict verdict_;
  MethodPtr body_;
  Composite* composite_ = nullptr;  // body_, or what that runs under a matching
  std::unique_ptr<Watch> watch_;    // there while body_ has been computed without an error
};

}  // namespace iSchur::Details
