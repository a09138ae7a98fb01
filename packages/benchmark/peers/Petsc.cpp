#include "benchmark/peers/Petsc.hpp"

#include <algorithm>

#include "iSchur_Error.hpp"

namespace iSchur::Benchmark {
namespace {

/// PETSc ends from inside MPI_Finalize, which deletes the attributes of MPI_COMM_SELF first.
void startPetsc() {
  if (PetscInitializeCalled != PETSC_FALSE) return;
  check(PetscOptionsSetValue(nullptr, "-no_signal_handler", "true"));
  check(PetscInitializeNoArguments());
  int key = 0;
  const auto end = [](MPI_Comm, int, void*, void*) -> int {
    // It would list the options that it has not used on standard output.
    const int code = PetscOptionsClear(nullptr);
    return code != 0 ? code : PetscFinalize();
  };
  MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, end, &key, nullptr);
  MPI_Comm_set_attr(MPI_COMM_SELF, key, nullptr);
}

struct StopTest {
  Deadline& deadline;
  void* standard;
};

PetscErrorCode shouldStop(KSP ksp, PetscInt iteration, PetscReal norm, KSPConvergedReason* reason,
                          void* context) {
  const auto& test = *static_cast<StopTest*>(context);
  const PetscErrorCode code = KSPConvergedDefault(ksp, iteration, norm, reason, test.standard);
  if (*reason == KSP_CONVERGED_ITERATING && test.deadline.check()) *reason = KSP_DIVERGED_ITS;
  return code;
}

/// A rank's rows with the entries that the matrix stores, and its diagonal.
struct ScalarRows {
  explicit ScalarRows(const BlockRows& rows) {
    const int b = rows.blockSize;
    for (int cell = 0; cell < rows.numCells(); ++cell)
      for (int r = 0; r < b; ++r) {
        for (std::size_t entry = rows.offsets[cell]; entry < rows.offsets[cell + 1]; ++entry)
          for (int c = 0; c < b; ++c) {
            const std::size_t place = (entry * b + r) * b + c;
            if (!rows.stored[place] && (c != r || rows.columns[entry] != rows.cells.first() + cell)) continue;
            columns.push_back(static_cast<PetscInt>(rows.columns[entry] * b + c));
            values.push_back(rows.values[place]);
          }
        offsets.push_back(static_cast<PetscInt>(columns.size()));
      }
  }

  std::vector<PetscInt> offsets{0}, columns;
  std::vector<PetscScalar> values;
};

Settings withShell(Settings defaults) {
  defaults.insert({{"pc_type", "shell"}, {"fine_pc_type", "bjacobi"}});
  return defaults;
}

}  // namespace

void check(PetscErrorCode code) {
  if (code == 0) return;
  const char* text = nullptr;
  static_cast<void>(PetscErrorMessage(code, &text, nullptr));
  throw std::runtime_error(std::string("PETSc: ") + (text != nullptr ? text : "unknown error"));
}

void markChanged(Mat matrix) {
  check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
}

PetscSolver::PetscSolver(const System& system, const Goal& goal, const Settings& settings,
                         const Settings& defaults, Storage storage)
    : system_(system),
      storage_(system.blockSize() == 1 ? Storage::Scalars : storage),
      goal_(goal),
      settings_(settings) {
  startPetsc();
  check(PetscOptionsClear(nullptr));
  for (const Settings* options : {&defaults, &settings})
    for (const auto& [key, value] : *options)
      check(PetscOptionsSetValue(nullptr, ("-" + key).c_str(), value.c_str()));
  assemble();
  check(KSPCreate(comm(), ksp_.address()));
  check(KSPSetOperators(ksp_, A_, A_));
  check(KSPSetType(ksp_, KSPGMRES));
  check(KSPGMRESSetRestart(ksp_, goal.restart));
  check(KSPSetPCSide(ksp_, PC_RIGHT));
  check(KSPSetNormType(ksp_, KSP_NORM_UNPRECONDITIONED));
  check(KSPSetTolerances(ksp_, goal.tolerance, 0, PETSC_DEFAULT, goal.maxIterations));
  check(KSPSetFromOptions(ksp_));
}

void PetscSolver::assemble() {
  const BlockRows& rows = system_.blockRows();
  const PetscInt b = rows.blockSize;
  if (system_.comm().any(rows.values.size() > static_cast<std::size_t>(PETSC_MAX_INT)) ||
      rows.cells.globalSize() * b > PETSC_MAX_INT)
    throw Error("the matrix is too large for the indices of this PETSc.");
  check(MatCreate(comm(), A_.address()));
  check(MatSetSizes(A_, rows.numCells() * b, rows.numCells() * b, PETSC_DETERMINE, PETSC_DETERMINE));
  check(MatSetBlockSize(A_, b));
  check(MatSetType(A_, storage_ == Storage::Scalars ? MATAIJ : MATBAIJ));
  // Of each pair, only the call for the matrix's own type acts.
  if (storage_ == Storage::Scalars) {
    const auto [offsets, columns, values] = ScalarRows(rows);
    check(MatSeqAIJSetPreallocationCSR(A_, offsets.data(), columns.data(), values.data()));
    check(MatMPIAIJSetPreallocationCSR(A_, offsets.data(), columns.data(), values.data()));
  } else {
    const std::vector<PetscInt> offsets(rows.offsets.begin(), rows.offsets.end());
    const std::vector<PetscInt> columns(rows.columns.begin(), rows.columns.end());
    check(MatSeqBAIJSetPreallocationCSR(A_, b, offsets.data(), columns.data(), rows.values.data()));
    check(MatMPIBAIJSetPreallocationCSR(A_, b, offsets.data(), columns.data(), rows.values.data()));
  }

  check(MatCreateVecs(A_, x_.address(), b_.address()));
  check(VecSet(x_, 0));
  takeRightHandSide();
}

void PetscSolver::touchMatrix() {
  const BlockRows& rows = system_.blockRows();
  if (storage_ == Storage::Scalars) {
    const auto [offsets, columns, values] = ScalarRows(rows);
    for (std::size_t i = 0; i + 1 < offsets.size(); ++i) {
      const auto row = static_cast<PetscInt>(rows.cells.first() * rows.blockSize + i);
      check(MatSetValues(A_, 1, &row, offsets[i + 1] - offsets[i], &columns[offsets[i]], &values[offsets[i]],
                         INSERT_VALUES));
    }
  } else {
    const std::vector<PetscInt> columns(rows.columns.begin(), rows.columns.end());
    for (int cell = 0; cell < rows.numCells(); ++cell) {
      const auto row = static_cast<PetscInt>(rows.cells.first() + cell);
      for (std::size_t entry = rows.offsets[cell]; entry < rows.offsets[cell + 1]; ++entry)
        check(MatSetValuesBlocked(A_, 1, &row, 1, &columns[entry], rows.block(entry), INSERT_VALUES));
    }
  }
  markChanged(A_);
  takeRightHandSide();
}

void PetscSolver::takeRightHandSide() {
  PetscScalar* values = nullptr;
  check(VecGetArray(b_, &values));
  std::copy(system_.rhs().begin(), system_.rhs().end(), values);
  check(VecRestoreArray(b_, &values));
}

PC PetscSolver::preconditioner() const {
  PC pc = nullptr;
  check(KSPGetPC(ksp_, &pc));
  return pc;
}

// KSPSetUp would also allocate the first Krylov vectors, which the other solvers count with the solve.
void PetscSolver::setUp() {
  PetscSolver::setUpAgain();
  for (const auto& [key, value] : settings_) {
    PetscBool used = PETSC_FALSE;
    check(PetscOptionsUsed(nullptr, key.c_str(), &used));
    if (!system_.comm().any(used != PETSC_FALSE))
      throw Error("PETSc did not use the setting \"" + key + "\".");
  }
}

void PetscSolver::setUpAgain() {
  check(PCSetUp(preconditioner()));
  check(PCSetUpOnBlocks(preconditioner()));
}

int PetscSolver::solve(Deadline& deadline) {
  StopTest test{deadline, nullptr};
  // A spare solver lends its context, since the way to destroy one differs between versions of PETSc.
  KSP spare = nullptr;
  check(KSPCreate(PETSC_COMM_SELF, &spare));
  check(KSPGetConvergenceContext(spare, &test.standard));
  check(KSPSetConvergenceTest(ksp_, shouldStop, &test, nullptr));
  check(KSPSolve(ksp_, b_, x_));
  check(KSPDestroy(&spare));
  PetscInt iterations = 0;
  check(KSPGetIterationNumber(ksp_, &iterations));
  return static_cast<int>(iterations);
}

std::vector<double> PetscSolver::solution() const {
  const PetscScalar* values = nullptr;
  check(VecGetArrayRead(x_, &values));
  std::vector<double> copy(values, values + system_.rhs().size());
  check(VecRestoreArrayRead(x_, &values));
  return copy;
}

void PetscSolver::apply() { check(PCApply(preconditioner(), b_, x_)); }

PetscTwoStage::PetscTwoStage(const System& system, const Goal& goal, const Settings& settings,
                             Settings defaults)
    : PetscSolver(system, goal, settings, withShell(std::move(defaults))) {
  check(PCShellSetContext(preconditioner(), this));
  check(PCShellSetApply(preconditioner(), applyStages));
}

void PetscTwoStage::setUp() {
  computeCoarseMatrices(true);
  check(MatCreateVecs(coarseMatrix_, correction_.address(), coarseResidual_.address()));
  check(VecDuplicate(b_, rest_.address()));
  const auto create = [&](OwnedPc& pc, const char* prefix, Mat matrix) {
    check(PCCreate(comm(), pc.address()));
    check(PCSetOptionsPrefix(pc, prefix));
    check(PCSetOperators(pc, matrix, matrix));
    check(PCSetFromOptions(pc));
  };
  create(coarse_, "coarse_", coarseMatrix_);
  create(fine_, "fine_", A_);
  setUpStages();
  PetscSolver::setUp();
}

void PetscTwoStage::setUpAgain() {
  computeCoarseMatrices(false);
  setUpStages();
  PetscSolver::setUpAgain();
}

void PetscTwoStage::setUpStages() {
  check(PCSetUp(coarse_));
  check(PCSetUp(fine_));
  check(PCSetUpOnBlocks(fine_));
}

PetscErrorCode PetscTwoStage::applyStages(PC shell, Vec r, Vec z) {
  try {
    PetscTwoStage* self = nullptr;
    check(PCShellGetContext(shell, &self));
    self->restrictTo(r, self->coarseResidual_);
    check(PCApply(self->coarse_, self->coarseResidual_, self->correction_));
    check(MatMultAdd(self->negatedAZ_, self->correction_, r, self->rest_));
    check(PCApply(self->fine_, self->rest_, z));
    self->addProlonged(self->correction_, z);
    return static_cast<PetscErrorCode>(0);
  } catch (const std::exception&) {  // it must not pass through C
    return PETSC_ERR_LIB;
  }
}

SolverPtr makePetscSchwarz(const System& system, const Goal& goal, const Settings& settings) {
  return std::make_unique<PetscSolver>(system, goal, settings);
}

// hypre takes scalar rows, and PETSc passes it their block size as the number of functions.
SolverPtr makePetscBoomerAmg(const System& system, const Goal& goal, const Settings& settings) {
  return std::make_unique<PetscSolver>(system, goal, settings, Settings{}, PetscSolver::Storage::Scalars);
}

}  // namespace iSchur::Benchmark
