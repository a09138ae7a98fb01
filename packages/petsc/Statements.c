#include "Statements.h"

#include <petsc/private/petscimpl.h>
#include <string.h>

PetscErrorCode NameOfKey(const char* prefix, const char* key, char* name, size_t size) {
  PetscFunctionBegin;
  PetscCall(PetscSNPrintf(name, size, "%s%s", prefix, key));
  for (char* space = strchr(name, ' '); space; space = strchr(space, ' ')) *space = '_';
  PetscFunctionReturn(0);
}

static PetscErrorCode PassIndices(IS given, const char* key, ischur_solver* solver) {
  const PetscInt* numbers = NULL;
  int64_t* wide = NULL;
  PetscInt count = 0;
  PetscFunctionBegin;
  PetscCall(ISGetLocalSize(given, &count));
  PetscCall(PetscMalloc1((size_t)count, &wide));
  PetscCall(ISGetIndices(given, &numbers));
  for (PetscInt i = 0; i < count; ++i) wide[i] = numbers[i];
  PetscCall(ISRestoreIndices(given, &numbers));
  const int status = ischur_set_indices(solver, key, count, wide);
  PetscCall(PetscFree(wide));
  IschurCall(given, status);
  PetscFunctionReturn(0);
}

/* With a vector of `ones` local rows before them, unless that is 0. */
static PetscErrorCode PassVectors(PC pc, PetscInt ones, PetscInt count, const Vec* vectors, const char* key,
                                  ischur_solver* solver) {
  PetscInt length = 0;
  double* all = NULL;
  PetscFunctionBegin;
  if (count > 0) PetscCall(VecGetLocalSize(vectors[0], &length));
  const size_t size = (size_t)ones + (size_t)count * (size_t)length;
  PetscCall(PetscMalloc1(size, &all));
  for (PetscInt row = 0; row < ones; ++row) all[row] = 1;
  for (PetscInt i = 0; i < count; ++i) {
    const PetscScalar* values = NULL;
    PetscCall(VecGetArrayRead(vectors[i], &values));
    for (PetscInt row = 0; row < length; ++row) all[ones + (size_t)i * length + row] = values[row];
    PetscCall(VecRestoreArrayRead(vectors[i], &values));
  }
  const int status = ischur_set_vectors(solver, key, (int64_t)size, all);
  PetscCall(PetscFree(all));
  IschurCall(pc, status);
  PetscFunctionReturn(0);
}

static PetscErrorCode PassObject(PC pc, PetscObject given, PetscInt length, const char* key,
                                 ischur_solver* solver) {
  PetscClassId kind = 0;
  PetscBool hasConstant = PETSC_FALSE;
  PetscInt count = 1;
  Vec one = (Vec)given;
  const Vec* vectors = &one;
  PetscFunctionBegin;
  PetscCall(PetscObjectGetClassId(given, &kind));
  if (kind == IS_CLASSID) {
    PetscCall(PassIndices((IS)given, key, solver));
    PetscFunctionReturn(0);
  }
  PetscCheck(kind == VEC_CLASSID || kind == MAT_NULLSPACE_CLASSID, PetscObjectComm((PetscObject)pc),
             PETSC_ERR_ARG_WRONG, "iSchur: \"%s\" must be an IS, a Vec or a MatNullSpace", key);
  if (kind != VEC_CLASSID)
    PetscCall(MatNullSpaceGetVecs((MatNullSpace)given, &hasConstant, &count, &vectors));
  PetscCall(PassVectors(pc, hasConstant ? length : 0, count, vectors, key, solver));
  PetscFunctionReturn(0);
}

/* The object that is composed with the preconditioner or its matrix under the name of a key, or null. */
static PetscErrorCode FindObject(PC pc, const char* key, PetscObject* found) {
  Mat A = NULL;
  char name[64];
  PetscFunctionBegin;
  PetscCall(PCGetOperators(pc, NULL, &A));
  PetscCall(NameOfKey("ischur_", key, name, sizeof name));
  PetscCall(PetscObjectQuery((PetscObject)pc, name, found));
  if (!*found) PetscCall(PetscObjectQuery((PetscObject)A, name, found));
  if (!*found && strcmp(key, "near null space") == 0) PetscCall(MatGetNearNullSpace(A, (MatNullSpace*)found));
  PetscFunctionReturn(0);
}

static PetscErrorCode PassArrays(PC pc, const Cells* cells, PetscInt length, ischur_solver* solver) {
  const char *key = NULL, *usual = NULL, *help = NULL;
  PetscFunctionBegin;
  for (int i = 0; ischur_describe_parameter(i, &key, &usual, &help) == ISCHUR_OK; ++i) {
    PetscObject given = NULL;
    if (strcmp(usual, "none") != 0) continue;
    PetscCall(FindObject(pc, key, &given));
    const int64_t* found = strcmp(key, "row cells") == 0   ? cells->cells
                           : strcmp(key, "row kinds") == 0 ? cells->kinds
                                                           : NULL;
    if (given) {
      PetscCall(PassObject(pc, given, length, key, solver));
    } else if (ischur_set_indices(solver, key, found ? length : 0, found) != ISCHUR_OK) {
      (void)ischur_set_vectors(solver, key, 0, NULL); /* the key is of one kind or the other, if any */
    }
  }
  PetscFunctionReturn(0);
}

/* The vectors lie in the order of the field's index set, and the solver takes them in that of the rows. */
static PetscErrorCode PassFieldNullSpace(PC pc, const Cells* cells, PetscInt field, ischur_solver* solver) {
  Mat A = NULL;
  MatNullSpace space = NULL;
  PetscBool hasConstant = PETSC_FALSE;
  PetscInt count = 0, size = 0, first = 0, last = 0;
  const Vec* vectors = NULL;
  double* all = NULL;
  char key[64];
  PetscFunctionBegin;
  PetscCall(PCGetOperators(pc, NULL, &A));
  PetscCall(MatGetOwnershipRange(A, &first, &last));
  if (cells->kinds && field < cells->fields.count)
    PetscCall(FieldNullSpace(A, cells->fields.rows[field], &space));
  if (space) PetscCall(MatNullSpaceGetVecs(space, &hasConstant, &count, &vectors));
  if (space) PetscCall(ISGetLocalSize(cells->fields.rows[field], &size));
  int fits = 1;
  for (PetscInt i = 0, length = 0; i < count; ++i) {
    PetscCall(VecGetLocalSize(vectors[i], &length));
    fits = fits && length == size;
  }
  if (space) PetscCall(OnAllRanks(A, &fits));
  PetscCheck(fits, PetscObjectComm((PetscObject)A), PETSC_ERR_ARG_SIZ,
             "iSchur: a near null space does not fit its field");
  PetscCall(PetscMalloc1((size_t)(count + 1) * size + 1, &all));
  double* next = all;
  for (PetscInt row = 0; hasConstant && row < size; ++row) *next++ = 1;
  for (PetscInt i = 0; i < count; ++i) {
    const PetscScalar* values = NULL;
    PetscCall(VecGetArrayRead(vectors[i], &values));
    for (PetscInt row = 0; row < last - first; ++row)
      if (cells->kinds[row] == field) *next++ = values[cells->places[row] - first];
    PetscCall(VecRestoreArrayRead(vectors[i], &values));
  }
  PetscCall(PetscSNPrintf(key, sizeof key, "field %" PetscInt_FMT ": near null space", field));
  const int status = ischur_set_vectors(solver, key, next - all, all);
  PetscCall(PetscFree(all));
  IschurCall(pc, status);
  PetscFunctionReturn(0);
}

/* The options -pc_ischur_field_NAME_KEY. The fields are known only now, and not to PCSetFromOptions(). */
static PetscErrorCode PassFieldOptions(PC pc, const char* field, ischur_solver* solver, PetscBool* hasAny) {
  const char *key = NULL, *usual = NULL, *help = NULL;
  PetscFunctionBegin;
  for (int i = 0; ischur_describe_parameter(i, &key, &usual, &help) == ISCHUR_OK; ++i) {
    char own[160], name[192], value[64];
    PetscBool isSet = PETSC_FALSE;
    PetscCall(PetscSNPrintf(own, sizeof own, "field %s %s", field, key));
    PetscCall(NameOfKey("-pc_ischur_", own, name, sizeof name));
    PetscCall(PetscOptionsGetString(((PetscObject)pc)->options, ((PetscObject)pc)->prefix, name, value,
                                    sizeof value, &isSet));
    if (!isSet) continue;
    PetscCall(PetscSNPrintf(own, sizeof own, "field %s: %s", field, key));
    IschurCall(pc, ischur_set_parameter(solver, own, value[0] ? value : "true"));
    *hasAny = PETSC_TRUE;
  }
  PetscFunctionReturn(0);
}

/* Kinds that say no more than the block size does are dropped, unless something else refers to them. */
static PetscErrorCode PassFields(PC pc, Cells* cells, ischur_solver* solver) {
  Mat A = NULL;
  const char* names[MOST_IN_CELL];
  const PetscInt count = cells->kinds ? cells->fields.count : 0;
  PetscBool areNeeded = cells->blockSize <= 1 ? PETSC_TRUE : PETSC_FALSE;
  PetscFunctionBegin;
  PetscCall(PCGetOperators(pc, NULL, &A));
  for (PetscInt i = 0; i < count; ++i) {
    MatNullSpace space = NULL;
    char* name = cells->fields.names[i];
    if (!name[0]) PetscCall(PetscSNPrintf(name, sizeof cells->fields.names[i], "%" PetscInt_FMT, i));
    PetscCall(PassFieldOptions(pc, names[i] = name, solver, &areNeeded));
    PetscCall(FieldNullSpace(A, cells->fields.rows[i], &space));
    if (space) areNeeded = PETSC_TRUE;
  }
  if (!areNeeded) PetscCall(PetscFree(cells->kinds));
  IschurCall(pc, ischur_set_field_names(solver, cells->kinds ? (int)count : 0, names));
  for (PetscInt i = 0; i < MOST_IN_CELL; ++i) PetscCall(PassFieldNullSpace(pc, cells, i, solver));
  PetscFunctionReturn(0);
}

static PetscErrorCode PassAll(PC pc, const Statements* statements, const Rows* rows, Cells* cells,
                              ischur_solver* solver) {
  Mat A = NULL;
  PetscObject statedCells = NULL, statedKinds = NULL;
  const char* blockSize = OptionsGet(statements->options, "block size");
  PetscBool isKnown = PETSC_FALSE, isDefinite = PETSC_FALSE, forbidsRegrouping = PETSC_FALSE;
  char text[32];
  PetscFunctionBegin;
  PetscCall(PCGetOperators(pc, NULL, &A));
  PetscCall(MatIsSPDKnown(A, &isKnown, &isDefinite));
  if (!OptionsGet(statements->options, "definite"))
    IschurCall(pc, ischur_set_parameter(solver, "definite", isKnown && isDefinite ? "true" : "false"));

  PetscCall(FindObject(pc, "row cells", &statedCells));
  PetscCall(FindObject(pc, "row kinds", &statedKinds));
  if (!statedCells) PetscCall(MatGetBlockSize(A, &cells->blockSize));
  PetscCall(PetscStrcasecmp(OptionsGet(statements->options, "regroup"), "off", &forbidsRegrouping));
  if (!statedCells && !statedKinds && !blockSize && !forbidsRegrouping)
    PetscCall(CellsFind(pc, &statements->splits, rows, cells));
  PetscCall(PetscSNPrintf(text, sizeof text, "%" PetscInt_FMT, cells->blockSize > 1 ? cells->blockSize : 0));
  if (!blockSize) IschurCall(pc, ischur_set_parameter(solver, "block size", text));
  PetscCall(PassFields(pc, cells, solver));
  PetscCall(PassArrays(pc, cells, rows->count * rows->blockSize, solver));
  PetscFunctionReturn(0);
}

PetscErrorCode StatementsPass(PC pc, const Statements* statements, const Rows* rows, ischur_solver* solver) {
  Cells cells = {0};
  PetscFunctionBegin;
  const PetscErrorCode error = PassAll(pc, statements, rows, &cells, solver);
  PetscCall(CellsFree(&cells));
  PetscCall(error);
  PetscFunctionReturn(0);
}
