#pragma once

#include "coarse/CoarseSpace.hpp"
#include "parameters/Options.hpp"

namespace iSchur::Details {

/// A coarse space with its solver, and the ways in which it joins any fine method.
class TwoLevel {
 public:
  /// The first compute() calls `makeSolver`, once the coarse matrix has values.
  TwoLevel(MatrixPtr A, CoarseSpacePtr space, MethodFactory makeSolver, Combine combine);

  /// Collective.
  void compute();

  /// z = M r or M^T r, where M is this around `fine`.
  void apply(const Method& fine, const double* r, double* z, bool transposed) const;

  /// z += Z (R A Z)^-1 R r, or the transpose.
  void addCorrection(const double* r, double* z, bool transposed) const;

  const DistributedMatrix& coarseMatrix() const { return *space_->matrix(); }
  const Method& solver() const { return *solver_; }
  bool hasTranspose() const { return !solver_ || solver_->hasTranspose(); }
  void tally(Tally& tally) const;

 private:
  void correctFirst(const Method& fine, const double* r, double* z, bool transposed) const;

  MatrixPtr A_;
  CoarseSpacePtr space_;
  MethodFactory makeSolver_;
  MethodPtr solver_;
  Combine combine_;
  Array<double> restricted_, solved_, residual_, correction_;
};

}  // namespace iSchur::Details
