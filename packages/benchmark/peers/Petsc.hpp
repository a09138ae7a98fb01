// What the PETSc peers share.
#pragma once

#include <petscksp.h>

#include "benchmark/Solver.hpp"

namespace iSchur::Benchmark {

/// Throws for an error, which other ranks may not have met.
void check(PetscErrorCode code);

/// Owns a PETSc object.
template <class Object, PetscErrorCode (*destroy)(Object*)>
class Owned {
 public:
  Owned() = default;
  Owned(const Owned&) = delete;
  Owned& operator=(const Owned&) = delete;
  ~Owned() { static_cast<void>(destroy(&object_)); }

  operator Object() const { return object_; }
  Object* address() { return &object_; }

 private:
  Object object_ = nullptr;
};

using OwnedMat = Owned<Mat, MatDestroy>;
using OwnedVec = Owned<Vec, VecDestroy>;
using OwnedPc = Owned<PC, PCDestroy>;

/// Makes PETSc treat the values of a matrix as new.
void markChanged(Mat matrix);

/// PETSc's GMRES with the preconditioner that the settings name. These are PETSc's
/// options without the dash; they are global, so only one such solver may live at a time.
class PetscSolver : public Solver {
 public:
  /// BAIJ, or AIJ with a block size.
  enum class Storage { Blocks, Scalars };

  PetscSolver(const System& system, const Goal& goal, const Settings& settings, const Settings& defaults = {},
              Storage storage = Storage::Blocks);

  void setUp() override;
  void touchMatrix() override;
  void setUpAgain() override;
  int solve(Deadline& deadline) override;
  std::vector<double> solution() const override;
  void apply() override;
  void multiply() override { check(MatMult(A_, b_, x_)); }

 protected:
  MPI_Comm comm() const { return system_.comm().raw(); }
  PC preconditioner() const;

  const System& system_;
  OwnedMat A_;
  OwnedVec b_, x_;

 private:
  void assemble();
  void takeRightHandSide();

  Storage storage_;
  Goal goal_;
  Settings settings_;
  Owned<KSP, KSPDestroy> ksp_;
};

/// z = Z e + M (r - A Z e), where e solves a coarse problem for R r and M is block Jacobi. The options of
/// M start with "fine_", and those of the coarse solver with "coarse_".
class PetscTwoStage : public PetscSolver {
 public:
  PetscTwoStage(const System& system, const Goal& goal, const Settings& settings, Settings defaults);

  void setUp() override;
  void setUpAgain() override;

 protected:
  /// Makes coarseMatrix_ and negatedAZ_, or gives them their new values.
  virtual void computeCoarseMatrices(bool first) = 0;
  virtual void restrictTo(Vec r, Vec coarse) = 0;
  virtual void addProlonged(Vec coarse, Vec z) = 0;

  OwnedMat coarseMatrix_, negatedAZ_;

 private:
  void setUpStages();
  static PetscErrorCode applyStages(PC shell, Vec r, Vec z);

  OwnedPc fine_, coarse_;
  OwnedVec coarseResidual_, correction_, rest_;
};

}  // namespace iSchur::Benchmark
