/* -dll_append PATH/libiSchur_petsc.so -pc_type ischur */
#include <petsc/private/kspimpl.h>
#include <petsc/private/pcimpl.h>
#include <string.h>

#include "Finish.h"
#include "Host.h"
#include "Readable.h"
#include "Statements.h"

typedef struct {
  ischur_solver* solver; /* null until it is needed, and after a reset */
  Rows rows;
  Statements statements;
  PetscBool hasPattern, varies;
  PetscBool needsWarning; /* M varies, and no flexible solver has been seen around it */
  char failure[512];      /* why the last setup failed */
  char outcome[640];      /* of the last solve that iSchur has judged */
} Context;

#define VARIES "iSchur: with these options the preconditioner holds an inner iteration, and is not linear"

/* For an M that varies. Most Krylov methods would go by recurrences that no longer hold. */
static PetscErrorCode RequireFlexible(PC pc, KSP ksp) {
  Context* context = pc->data;
  PetscBool isFlexible = PETSC_FALSE, mayBe = PETSC_FALSE;
  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompareAny((PetscObject)ksp, &isFlexible, KSPFGMRES, KSPPIPEFGMRES, KSPGCR,
                                      KSPPIPEGCR, KSPFCG, KSPPIPEFCG, KSPFBCGS, KSPFBCGSR, KSPRICHARDSON,
                                      KSPCHEBYSHEV, ""));
  PetscCall(
      PetscObjectTypeCompareAny((PetscObject)ksp, &mayBe, KSPPREONLY, KSPNONE, KSPHPDDM, KSPPYTHON, ""));
  if (isFlexible) context->needsWarning = PETSC_FALSE;
  if (isFlexible || mayBe) PetscFunctionReturn(0);
  SETERRQ(PetscObjectComm((PetscObject)pc), PETSC_ERR_SUP,
          VARIES
          ", so -ksp_type %s would take a wrong solution for converged. Use fgmres, gcr, fcg or fbcgs.",
          ((PetscObject)ksp)->type_name);
}

static const char* const ownSolve = "ischur_own_solve_C";

/* Stands in for a Krylov method during one solve. A post-solve hook would come after PETSc has printed the
 * reason. */
static PetscErrorCode SolveAndFinish(KSP ksp) {
  PetscFunctionBegin;
  PetscCall(PetscObjectQueryFunction((PetscObject)ksp, ownSolve, &ksp->ops->solve));
  PetscCall(PetscObjectComposeFunction((PetscObject)ksp, ownSolve, NULL));
  PetscCall(ksp->ops->solve(ksp));
  PetscBool isOurs = PETSC_FALSE;
  PetscCall(PetscObjectTypeCompare((PetscObject)ksp->pc, "ischur", &isOurs));
  Context* context = ksp->pc->data;
  if (isOurs && !context->failure[0])
    PetscCall(Finish(ksp, context->solver, context->outcome, sizeof context->outcome));
  PetscFunctionReturn(0);
}

static PetscErrorCode Prepare(PC pc, KSP ksp) {
  Context* context = pc->data;
  PetscBool appliesOnce = PETSC_FALSE, isSquare = PETSC_FALSE;
  PetscFunctionBegin;
  context->outcome[0] = 0;
  /* For a matrix that has changed in place, PETSc leaves the setup to the first apply. That is too late for
   * the checks here, and an error there leaves the method's vectors locked. */
  PetscCall(PCSetUp(pc));
  if (context->failure[0]) PetscFunctionReturn(0);
  if (context->varies) PetscCall(RequireFlexible(pc, ksp));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)ksp, &appliesOnce, KSPPREONLY, KSPNONE, ""));
  /* A smoother ends at its limit by design, and takes no norm, so it must not pay for a reduction. */
  if (appliesOnce || ksp->normtype == KSP_NORM_NONE) PetscFunctionReturn(0);
  PetscCall(RequireReadable(pc->mat, "the operator"));
  PetscCall(MatHasCongruentLayouts(pc->mat, &isSquare)); /* that of a least-squares problem need not be */
  if (!isSquare || ksp->ops->solve == SolveAndFinish) PetscFunctionReturn(0);
  PetscCall(PetscObjectComposeFunction((PetscObject)ksp, ownSolve, ksp->ops->solve));
  ksp->ops->solve = SolveAndFinish;
  PetscFunctionReturn(0);
}

static PetscErrorCode PreSolve(PC pc, KSP ksp, Vec b, Vec x) {
  PetscFunctionBegin;
  (void)b, (void)x;
  --pc->presolvedone; /* an error skips PCPostSolve(), and the program may want to solve again */
  PetscCall(Prepare(pc, ksp));
  ++pc->presolvedone;
  PetscFunctionReturn(0);
}

/* Once for the process, which may have thousands of blocks. */
static PetscErrorCode Warn(PC pc) {
  static PetscBool hasWarned = PETSC_FALSE;
  PetscFunctionBegin;
  if (!hasWarned)
    PetscCall(PetscFPrintf(PetscObjectComm((PetscObject)pc), PETSC_STDERR,
                           VARIES ". Any Krylov method around it must be flexible, as fgmres is.\n"));
  hasWarned = PETSC_TRUE;
  PetscFunctionReturn(0);
}

/* Collective. Makes the solver if there is none. */
static PetscErrorCode MakeSolver(PC pc) {
  Context* context = pc->data;
  PetscFunctionBegin;
  if (context->solver) PetscFunctionReturn(0);
  IschurCall(pc, ischur_create(PetscObjectComm((PetscObject)pc), &context->solver));
  PetscCall(OptionsPass(pc, context->statements.options, context->solver));
  PetscFunctionReturn(0);
}

/* A refusal leaves M as it is, and has PETSc try again at the next use. It would else wait for the matrix to
 * change, which a nest does not when one of its blocks is assembled. */
static PetscErrorCode Admit(PC pc) {
  const PetscObjectState state = pc->matstate;
  PetscFunctionBegin;
  pc->matstate = -1;
  PetscCall(RequireReadable(pc->pmat, "the matrix"));
  pc->matstate = state;
  PetscFunctionReturn(0);
}

static PetscErrorCode SetUp(PC pc) {
  Context* context = pc->data;
  Rows* rows = &context->rows;
  const PetscBool hadPattern = context->hasPattern;
  PetscBool isNew = PETSC_FALSE, isSquare = PETSC_FALSE;
  PetscFunctionBegin;
  PetscCall(Admit(pc));
  /* PETSc does not repeat a setup that has raised an error, and the solver may then refer to freed values. */
  PetscCall(
      PetscStrncpy(context->failure, "iSchur: the setup ended with an error.", sizeof context->failure));
  pc->failedreason = PC_FACTOR_OTHER;
  context->hasPattern = PETSC_FALSE;
  PetscCall(MatHasCongruentLayouts(pc->pmat, &isSquare));
  PetscCheck(isSquare, PetscObjectComm((PetscObject)pc), PETSC_ERR_ARG_SIZ,
             "iSchur: the matrix must be square, with its rows and columns on the same ranks");
  /* pc->flag cannot tell: it compares a count of changes, which starts anew when PETSc rebuilds a matrix in
   * place. */
  PetscCall(RowsCopy(pc->pmat, rows, &isNew));
  PetscCall(MakeSolver(pc));
  PetscCall(StatementsPass(pc, &context->statements, rows, context->solver));
  if (isNew || !hadPattern) {
    IschurCall(pc, ischur_set_pattern(context->solver, rows->count, (int)rows->blockSize, rows->offsets,
                                      rows->columns, sizeof(PetscInt) == 4 ? ISCHUR_INDEX_32 : 0));
  }
  context->hasPattern = PETSC_TRUE;

  const int status = ischur_compute(context->solver, rows->values);
  PetscCall(PetscStrncpy(context->failure, ischur_message(), sizeof context->failure));
  pc->failedreason = status == ISCHUR_OK          ? PC_NOERROR
                     : status == ISCHUR_BREAKDOWN ? PC_FACTOR_NUMERIC_ZEROPIVOT
                                                  : PC_FACTOR_OTHER;
  if (status == ISCHUR_OK) {
    int varies = 0;
    IschurCall(pc, ischur_is_variable(context->solver, &varies));
    context->needsWarning = context->varies = varies ? PETSC_TRUE : PETSC_FALSE;
    PetscFunctionReturn(0);
  }
  PetscCheck(!pc->erroriffailure, PetscObjectComm((PetscObject)pc), PETSC_ERR_NOT_CONVERGED, "%s",
             context->failure);
  PetscCall(PetscInfo(pc, "%s\n", context->failure));
  PetscFunctionReturn(0);
}

static PetscErrorCode Run(PC pc, Vec r, Vec z, int (*apply)(ischur_solver*, const double*, double*)) {
  Context* context = pc->data;
  const PetscScalar* in = NULL;
  PetscScalar* out = NULL;
  const PetscInt length = context->rows.count * context->rows.blockSize;
  PetscInt inLength = 0, outLength = 0;
  PetscFunctionBegin;
  if (context->failure[0]) { /* as PETSc's own factorizations tell the Krylov method */
    PetscCall(VecSet(z, 0));
    PetscCall(VecShift(z, INFINITY));
    PetscFunctionReturn(0);
  }
  /* PETSc holds the vectors to the matrix, which may have been replaced under a preconditioner that is
   * reused. */
  PetscCall(VecGetLocalSize(r, &inLength));
  PetscCall(VecGetLocalSize(z, &outLength));
  PetscCheck(inLength == length && outLength == length, PETSC_COMM_SELF, PETSC_ERR_ARG_SIZ,
             "iSchur: the vectors must have the %" PetscInt_FMT " rows that this rank had at the last setup",
             length);
  if (context->needsWarning) PetscCall(Warn(pc));
  PetscCall(VecGetArrayRead(r, &in));
  PetscCall(VecGetArrayWrite(z, &out));
  const int status = apply(context->solver, in, out);
  PetscCall(VecRestoreArrayWrite(z, &out));
  PetscCall(VecRestoreArrayRead(r, &in));
  IschurCall(pc, status);
  PetscFunctionReturn(0);
}

static PetscErrorCode Apply(PC pc, Vec r, Vec z) { return Run(pc, r, z, ischur_apply); }

static PetscErrorCode ApplyTranspose(PC pc, Vec r, Vec z) { return Run(pc, r, z, ischur_apply_transpose); }

/* Each key is an option, with underscores for its spaces. */
#if PETSC_VERSION_LT(3, 23, 0)
static PetscErrorCode SetFromOptions(PC pc, PetscOptionItems* PetscOptionsObject) {
#else
static PetscErrorCode SetFromOptions(PC pc, PetscOptionItems PetscOptionsObject) {
#endif
  Context* context = pc->data;
  const char *key = NULL, *usual = NULL, *help = NULL;
  PetscFunctionBegin;
  PetscCall(MakeSolver(pc)); /* it checks the values */
  PetscOptionsHeadBegin(PetscOptionsObject, "iSchur options");
  for (int i = 0; ischur_describe_parameter(i, &key, &usual, &help) == ISCHUR_OK; ++i) {
    char name[64], value[PETSC_MAX_PATH_LEN];
    PetscBool isSet = PETSC_FALSE;
    if (strcmp(usual, "none") == 0) continue; /* an array or a vector */
    PetscCall(NameOfKey("-pc_ischur_", key, name, sizeof name));
    PetscCall(PetscOptionsString(name, help, "None", usual, value, sizeof value, &isSet));
    if (!isSet) continue;
    const char* given = value[0] ? value : "true";
    IschurCall(pc, ischur_set_parameter(context->solver, key, given));
    PetscCall(OptionsSet(&context->statements.options, key, given));
  }
  PetscOptionsHeadEnd();
  PetscFunctionReturn(0);
}

static PetscErrorCode PrintLines(PetscViewer viewer, const char* text) {
  PetscFunctionBegin;
  while (*text) {
    const int length = (int)strcspn(text, "\n");
    PetscCall(PetscViewerASCIIPrintf(viewer, "  %.*s\n", length, text));
    text += length + (text[length] != 0);
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode View(PC pc, PetscViewer viewer) {
  Context* context = pc->data;
  PetscBool isText = PETSC_FALSE;
  const char* text = context->failure;
  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &isText));
  if (!isText || (!text[0] && ischur_report(context->solver, &text) != ISCHUR_OK)) PetscFunctionReturn(0);
  PetscCall(PrintLines(viewer, text));
  if (!context->outcome[0] || ischur_residuals(context->solver, &text) != ISCHUR_OK) PetscFunctionReturn(0);
  PetscCall(PetscViewerASCIIPrintf(viewer, "  %s\n", context->outcome));
  PetscCall(PrintLines(viewer, text));
  PetscFunctionReturn(0);
}

/* Only the options stay, as in PETSc's own preconditioners: the next matrix may have other rows. */
static PetscErrorCode Reset(PC pc) {
  Context* context = pc->data;
  PetscFunctionBegin;
  ischur_destroy(context->solver);
  PetscCall(RowsFree(&context->rows));
  PetscCall(SplitsFree(&context->statements.splits));
  *context = (Context){.statements.options = context->statements.options};
  pc->failedreason = PC_NOERROR;
  PetscFunctionReturn(0);
}

static PetscErrorCode SetField(PC pc, const char* name, IS rows) {
  return SplitsSet(&((Context*)pc->data)->statements.splits, name, rows);
}

static PetscErrorCode Destroy(PC pc) {
  Context* context = pc->data;
  PetscFunctionBegin;
  PetscCall(Reset(pc));
  PetscCall(OptionsFree(&context->statements.options));
  PetscCall(PetscObjectComposeFunction((PetscObject)pc, "PCFieldSplitSetIS_C", NULL));
  PetscCall(PetscFree(pc->data));
  PetscFunctionReturn(0);
}

static PetscErrorCode Create(PC pc) {
  Context* context = NULL;
  PetscFunctionBegin;
  PetscCall(PetscNew(&context));
  pc->data = context;
  pc->ops->setup = SetUp;
  pc->ops->presolve = PreSolve;
  pc->ops->apply = Apply;
  pc->ops->applytranspose = ApplyTranspose;
  pc->ops->setfromoptions = SetFromOptions;
  pc->ops->view = View;
  pc->ops->reset = Reset;
  pc->ops->destroy = Destroy;
  PetscCall(PetscObjectComposeFunction((PetscObject)pc, "PCFieldSplitSetIS_C", SetField));
  PetscFunctionReturn(0);
}

/* PETSc calls this, by the name of the file. A program that links the library may call it too. */
PETSC_EXTERN PetscErrorCode PetscDLLibraryRegister_iSchur_petsc(void) {
  return HostFits(__builtin_return_address(0)) ? PCRegister("ischur", Create) : PETSC_ERR_LIB;
}
