#pragma once

#include "coarse/TwoLevel.hpp"
#include "policy/Lessons.hpp"
#include "policy/Pressure.hpp"
#include "policy/Recipe.hpp"
#include "policy/RowSurvey.hpp"

namespace iSchur::Details {

/// What has aged, and so what compute() redoes. Each includes those after it.
enum class Stage { Kind, Choices, CoarseValues, FineValues };

/// Tells what has aged since the choices were made. It goes by counts and values that all ranks share, so
/// they agree, and so do two runs. All is collective.
class Watch {
 public:
  /// Computing the cycle costs three iterations, and an old one adds up to a quarter to a solve. So a cycle
  /// is worth keeping for solves of up to this many.
  static constexpr int keptSolve = 14;

  /// Below these two, the Newton steps of SPE9, SPE10 and Norne take at most a quarter more iterations on an
  /// old cycle. A time step that is cut or doubled passes the second.
  static constexpr double couplingDrift = 0.012, storageDrift = 0.2;

  /// `coarse` may be null. It holds the values of `A` that `recipe` was chosen for, and both outlive this.
  /// `largest` is the size of the largest entry on any rank.
  Watch(Recipe recipe, const DistributedMatrix& A, TwoLevel* coarse, double largest);

  /// The choices are a fallback, and are to be made again after so many calls.
  void expireAfter(int calls) { lifetime_ = lifetime_ > 0 ? std::min(lifetime_, calls) : calls; }

  /// Keeps a smooth vector of `M`. If its energy changes sign or falls far below zero, the matrix has become
  /// more or less definite, which no single row shows.
  void watchEnergy(const Method& M);

  /// Our own solver has taken so many iterations to gain these digits.
  void noteSolve(int iterations, double digits);

  /// These two are called once for each later compute(): the first with the applies that other solvers have
  /// made since the one before, and the second when `A` and `coarse` have its values.
  void noteApplies(int applies, Lessons& lessons);
  Stage findAged(double largest);

  /// Whether solves are so short that a cycle may be kept.
  bool expectsToKeep() const { return expectsToKeep_; }

  std::size_t bytes() const;

 private:
  bool hasChangedInKind() const;
  bool haveRowsChanged() const;
  double energy() const;
  bool hasEnergyChanged() const;
  void noteCount(double count, double expected);

  const Recipe recipe_;
  const DistributedMatrix& A_;
  TwoLevel* coarse_;
  double largest_;
  bool isPinned_ = false;  // the user has left nothing to choose
  PressureSurvey glance_;
  std::vector<std::pair<const DistributedMatrix*, Kernels::Outline>> outlines_;
  Array<double> smooth_, weighted_;  // the second over the sizes of the rows
  std::optional<double> firstEnergy_;
  int age_ = 0, lifetime_;
  std::map<long, double> firstRates_;    // iterations a digit, of the first solve for so many digits
  int firstApplies_ = 0;                 // of other solvers, after the choices
  int iterations_ = 0, afterCycle_ = 0;  // of ours since the last compute(), and of all on the new cycle
  double lost_ = 0;
  bool isCycleOld_ = false, expectsToKeep_ = false;
};

}  // namespace iSchur::Details
