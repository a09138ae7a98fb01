#include "Finish.h"

#include <limits.h>
#include <petsc/private/kspimpl.h>

typedef struct {
  KSP ksp;
  Mat A;
  Vec in, out;
} Operator;

static int Multiply(const double* x, double* y, void* context) {
  const Operator* own = context;
  PetscFunctionBegin;
  PetscCall(VecPlaceArray(own->in, x));
  PetscCall(VecPlaceArray(own->out, y));
  PetscCall(KSP_MatMult(own->ksp, own->A, own->in, own->out));
  PetscCall(VecResetArray(own->out));
  PetscCall(VecResetArray(own->in));
  PetscFunctionReturn(0);
}

static PetscBool HasDefaultTest(KSP ksp) {
  if (ksp->converged != KSPConvergedDefault || ksp->normtype_set != KSP_NORM_DEFAULT) return PETSC_FALSE;
  const KSPConvergedDefaultCtx* test = ksp->cnvP;
  return test && !test->initialrtol && !test->mininitialrtol ? PETSC_TRUE : PETSC_FALSE;
}

/* The operator may be another matrix than M was built on, or have newer values. */
static PetscErrorCode Solve(KSP ksp, Mat A, ischur_solver* solver, const ischur_options* options, Vec x,
                            ischur_result* result, int* status) {
  Operator own = {ksp, A, NULL, NULL};
  const PetscScalar* b = NULL;
  PetscScalar* values = NULL;
  PetscBool isDifferenced = PETSC_FALSE;
  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)A, MATMFFD, &isDifferenced));
  PetscCall(VecDuplicate(x, &own.in));
  PetscCall(VecDuplicate(x, &own.out));
  PetscCall(VecGetArrayRead(ksp->vec_rhs, &b));
  PetscCall(VecGetArray(x, &values));
  IschurCall(ksp,
             ischur_set_operator(solver, Multiply, isDifferenced ? PETSC_SQRT_MACHINE_EPSILON : 0, &own));
  *status =
      (ksp->transpose_solve ? ischur_solve_transpose : ischur_solve)(solver, b, values, options, result);
  PetscCall(VecRestoreArray(x, &values));
  PetscCall(VecRestoreArrayRead(ksp->vec_rhs, &b));
  PetscCall(VecDestroy(&own.in));
  PetscCall(VecDestroy(&own.out));
  IschurCall(ksp, *status == ISCHUR_NOT_CONVERGED ? ISCHUR_OK : *status);
  PetscFunctionReturn(0);
}

static PetscErrorCode NoteFailure(KSP ksp, ischur_solver* solver, char* outcome, size_t size) {
  const PetscScalar *b = NULL, *x = NULL;
  const char* reason = KSPConvergedReasons[ksp->reason];
  ischur_options options;
  PetscFunctionBegin;
  ischur_default_options(&options);
  options.tolerance = ksp->rtol;
  options.max_iterations = (int)PetscMin(ksp->max_it, INT_MAX);
  PetscCall(VecGetArrayRead(ksp->vec_rhs, &b));
  PetscCall(VecGetArrayRead(ksp->vec_sol, &x));
  const int status =
      ischur_note_solve(solver, b, x, &options, (int)ksp->transpose_solve, (int)ksp->its, reason);
  PetscCall(VecRestoreArrayRead(ksp->vec_sol, &x));
  PetscCall(VecRestoreArrayRead(ksp->vec_rhs, &b));
  IschurCall(ksp, status);
  (void)snprintf(outcome, size, "last solve   %s. %s", reason, ischur_message());
  PetscCall(PetscInfo(ksp, "%s\n", outcome));
  PetscFunctionReturn(0);
}

PetscErrorCode Finish(KSP ksp, ischur_solver* solver, char* outcome, size_t size) {
  Mat A = NULL;
  MatNullSpace nullSpace = NULL;
  Vec x = NULL;
  PetscReal norm = 0;
  ischur_options options;
  ischur_result result = {0, 0};
  ischur_accuracy accuracy = {0, 0, 0};
  int status = ISCHUR_OK;
  char message[512];
  PetscFunctionBegin;
  if (ksp->reason < 0) PetscFunctionReturn(NoteFailure(ksp, solver, outcome, size));
  if (!HasDefaultTest(ksp)) PetscFunctionReturn(0);
  if (ksp->reason != KSP_CONVERGED_RTOL && ksp->reason != KSP_CONVERGED_ATOL &&
      ksp->reason != KSP_CONVERGED_HAPPY_BREAKDOWN)
    PetscFunctionReturn(0);
  PetscCall(VecNorm(ksp->vec_rhs, NORM_2, &norm));
  if (norm == 0) PetscFunctionReturn(0);
  ischur_default_options(&options);
  options.tolerance = PetscMin(PetscMax(ksp->rtol, ksp->abstol / norm), PETSC_MAX_REAL);
  options.max_iterations = (int)PetscMin(PetscMax(ksp->max_it - ksp->its, 0), INT_MAX);
  options.use_initial_guess = 1;
  PetscCall(KSPGetOperators(ksp, &A, NULL));
  PetscCall(VecDuplicate(ksp->vec_sol, &x));
  PetscCall(VecCopy(ksp->vec_sol, x));
  PetscCall(Solve(ksp, A, solver, &options, x, &result, &status));
  PetscCall(PetscStrncpy(message, ischur_message(), sizeof message));
  IschurCall(ksp, ischur_get_accuracy(solver, &accuracy));

  if (result.iterations > 0) { /* as in PETSc's methods, a correction has no part in a stated null space */
    PetscCall(ksp->transpose_solve ? MatGetTransposeNullSpace(A, &nullSpace)
                                   : MatGetNullSpace(A, &nullSpace));
    if (nullSpace) {
      PetscCall(VecAXPY(x, -1, ksp->vec_sol));
      PetscCall(MatNullSpaceRemove(nullSpace, x));
      PetscCall(VecAXPY(x, 1, ksp->vec_sol));
    }
    PetscCall(VecCopy(x, ksp->vec_sol));
    ksp->its += result.iterations;
  }
  PetscCall(VecDestroy(&x));
  /* PETSc's methods go by their recurrences, which rounding does not stop. */
  if (status != ISCHUR_OK && !accuracy.is_at_rounding)
    ksp->reason = ksp->its >= ksp->max_it ? KSP_DIVERGED_ITS : KSP_DIVERGED_BREAKDOWN;
  (void)snprintf(outcome, size,
                 "last solve   %d iterations added, residual %.3g, rows %.2g, worst field %.2g%s%s",
                 result.iterations, result.residual, accuracy.row_error, accuracy.field_error,
                 message[0] ? ". " : "", message);
  PetscCall(PetscInfo(ksp, "%s\n", outcome));
  PetscFunctionReturn(0);
}
