#pragma once

#include "coarse/CoarseSpace.hpp"
#include "parameters/Options.hpp"

namespace iSchur::Details {

/// Coarse spaces with their solvers, side by side on one residual, and the ways in which they join any fine
/// method.
class TwoLevel {
 public:
  struct Stage {
    int unknown;  ///< of a cell, or -1 for a space on all of them
    CoarseSpacePtr space;
    MethodFactory makeSolver;  ///< called by the first compute(), once all coarse matrices have values
    MethodPtr solver = nullptr;
    Array<double> restricted = {}, solved = {};
  };

  TwoLevel(MatrixPtr A, std::vector<Stage> stages, Combine combine);

  /// Collective.
  void compute();

  /// z = M r or M^T r, where M is this around `fine`.
  void apply(const Method& fine, const double* r, double* z, bool transposed) const;

  /// z += the sum of Z (R A Z)^-1 R r, or the transpose.
  void addCorrection(const double* r, double* z, bool transposed) const;

  const std::vector<Stage>& stages() const { return stages_; }
  bool hasTranspose() const;
  void tally(Tally& tally) const;

 private:
  bool storesProducts() const { return stages_.front().space->storesProduct(); }
  void correctFirst(const Method& fine, const double* r, double* z, bool transposed) const;

  MatrixPtr A_;
  std::vector<Stage> stages_;
  Combine combine_;
  Array<double> residual_, correction_;
};

}  // namespace iSchur::Details
