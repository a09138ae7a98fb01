#pragma once

#include "coarse/CoarseSpace.hpp"
#include "coarse/KeptMatrix.hpp"
#include "parameters/Options.hpp"

namespace iSchur::Details {

/// Coarse spaces with their solvers, side by side on one residual, and the ways in which they join any fine
/// method.
class TwoLevel {
 public:
  struct Stage {
    int unknown;  ///< of a cell, or -1 for a space on all of them
    CoarseSpacePtr space;
    MethodFactory makeSolver;  ///< called by the first compute()
    MethodPtr solver = nullptr;
    Work restricted = {}, solved = {};
    std::optional<KeptMatrix> kept = {};

    void solve(In r, Out z, bool transposed) const {
      kept ? kept->solve(*solver, r, z, transposed) : solver->applyAs(r, z, transposed);
    }
  };

  /// With `mayKeep`, the spaces are scalar and their solvers may serve newer values. `inPlace` promises a
  /// fine method that works so. The stages run on `device`. If that is the host, the fine method and the
  /// vectors may be elsewhere. Collective, as is all that follows but the accessors.
  TwoLevel(MatrixPtr A, std::vector<Stage> stages, Combine combine, bool mayKeep, bool inPlace,
           Device* device);

  /// Whether apply() multiplies by the matrix, with such stages.
  static bool multiplies(const std::vector<Stage>& stages, Combine combine);

  /// Computes the spaces. One of the next two must follow. With `expectsToKeep`, solvers that have no copy of
  /// their values get one first, unless these are the user's own and are gone.
  void takeValues(bool expectsToKeep);

  /// Computes the solvers. With `expectsToKeep` they get a copy of their values.
  void compute(bool expectsToKeep);

  /// Keeps the solvers as they are, and returns the largest drift; none if they have no copy.
  std::optional<Drift> keep();

  /// z = M r or M^T r, where M is this around `fine`.
  void apply(const Method& fine, In r, Out z, bool transposed) const;

  /// z += the sum of Z (R A Z)^-1 R r, or the transpose.
  void addCorrection(In r, Out z, bool transposed) const;

  const std::vector<Stage>& stages() const { return stages_; }
  std::vector<MatrixPtr> matrices() const;
  bool hasTranspose() const;
  void tally(Tally& tally) const;

 private:
  bool storesProducts() const { return stages_.front().space->storesProduct(); }
  /// The fine method runs on `home`.
  void correctFirst(const Method& fine, Device* home, In r, Out z, bool transposed) const;

  MatrixPtr A_;
  std::vector<Stage> stages_;
  Combine combine_;
  bool mayKeep_, inPlace_;
  Device* device_;
  Work residual_, correction_;
  Kernels::Staging staging_;
};

}  // namespace iSchur::Details
