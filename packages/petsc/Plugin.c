/* -dll_append libiSchur_petsc.so -pc_type ischur */
#include <ischur.h>
#include <petsc/private/pcimpl.h>
#include <string.h>

#include "Rows.h"

typedef struct {
  ischur_solver* solver;
  Rows rows;
  PetscBool hasPattern, hasBlockSize;
  char failure[512]; /* why the last setup failed */
} Context;

#define IschurCall(pc, call) \
  PetscCheck((call) == ISCHUR_OK, PetscObjectComm((PetscObject)(pc)), PETSC_ERR_LIB, "%s", ischur_message())

/* The block size of an AIJ matrix stands unless an option has named one. */
static PetscErrorCode PassBlockSize(PC pc) {
  Context* context = pc->data;
  PetscInt size = 1;
  char text[32];
  PetscFunctionBegin;
  if (context->hasBlockSize) PetscFunctionReturn(0);
  PetscCall(MatGetBlockSize(pc->pmat, &size));
  PetscCall(PetscSNPrintf(text, sizeof text, "%" PetscInt_FMT, size > 1 ? size : 0));
  IschurCall(pc, ischur_set_parameter(context->solver, "block size", text));
  PetscFunctionReturn(0);
}

static PetscErrorCode SetUp(PC pc) {
  Context* context = pc->data;
  Rows* rows = &context->rows;
  const PetscBool hadPattern = context->hasPattern;
  PetscBool isNew = PETSC_FALSE, isSquare = PETSC_FALSE;
  PetscFunctionBegin;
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
  PetscCall(PassBlockSize(pc));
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
  if (status == ISCHUR_OK) PetscFunctionReturn(0);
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
  PetscOptionsHeadBegin(PetscOptionsObject, "iSchur options");
  for (int i = 0; ischur_describe_parameter(i, &key, &usual, &help) == ISCHUR_OK; ++i) {
    char name[64], value[64];
    PetscBool isSet = PETSC_FALSE;
    if (strcmp(usual, "none") == 0) continue; /* an array or a vector */
    PetscCall(PetscSNPrintf(name, sizeof name, "-pc_ischur_%s", key));
    for (char* space = strchr(name, ' '); space; space = strchr(space, ' ')) *space = '_';
    PetscCall(PetscOptionsString(name, help, "None", usual, value, sizeof value, &isSet));
    if (!isSet) continue;
    IschurCall(pc, ischur_set_parameter(context->solver, key, value[0] ? value : "true"));
    if (strcmp(key, "block size") == 0) context->hasBlockSize = PETSC_TRUE;
  }
  PetscOptionsHeadEnd();
  PetscFunctionReturn(0);
}

static PetscErrorCode View(PC pc, PetscViewer viewer) {
  Context* context = pc->data;
  PetscBool isText = PETSC_FALSE;
  const char* text = context->failure;
  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &isText));
  if (!isText || (!text[0] && ischur_report(context->solver, &text) != ISCHUR_OK)) PetscFunctionReturn(0);
  while (*text) {
    const int length = (int)strcspn(text, "\n");
    PetscCall(PetscViewerASCIIPrintf(viewer, "  %.*s\n", length, text));
    text += length + (text[length] != 0);
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode Reset(PC pc) {
  Context* context = pc->data;
  context->hasPattern = PETSC_FALSE;
  return RowsFree(&context->rows);
}

static PetscErrorCode Destroy(PC pc) {
  PetscFunctionBegin;
  ischur_destroy(((Context*)pc->data)->solver);
  PetscCall(Reset(pc));
  PetscCall(PetscFree(pc->data));
  PetscFunctionReturn(0);
}

static PetscErrorCode Create(PC pc) {
  Context* context = NULL;
  PetscFunctionBegin;
  PetscCall(PetscNew(&context));
  pc->data = context;
  pc->ops->setup = SetUp;
  pc->ops->apply = Apply;
  pc->ops->applytranspose = ApplyTranspose;
  pc->ops->setfromoptions = SetFromOptions;
  pc->ops->view = View;
  pc->ops->reset = Reset;
  pc->ops->destroy = Destroy;
  IschurCall(pc, ischur_create(PetscObjectComm((PetscObject)pc), &context->solver));
  PetscFunctionReturn(0);
}

/* PETSc calls this, by the name of the file. A program that links the library may call it too. */
PETSC_EXTERN PetscErrorCode PetscDLLibraryRegister_iSchur_petsc(void) { return PCRegister("ischur", Create); }
