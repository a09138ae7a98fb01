#include "Fields.h"

#include <petscdm.h>
#include <string.h>

#include "Call.h"

PetscErrorCode SplitsSet(Splits* splits, const char* name, IS rows) {
  PetscInt i = 0;
  PetscFunctionBegin;
  while (i < splits->count && !(name && strcmp(name, splits->names[i]) == 0)) ++i;
  if (i == MOST_IN_CELL) PetscFunctionReturn(0); /* the others then leave rows out, and are not used */
  PetscCall(PetscObjectReference((PetscObject)rows));
  PetscCall(ISDestroy(&splits->rows[i]));
  PetscCall(PetscStrncpy(splits->names[i], name ? name : "", sizeof splits->names[i]));
  splits->rows[i] = rows;
  splits->count = PetscMax(splits->count, i + 1);
  PetscFunctionReturn(0);
}

PetscErrorCode SplitsFree(Splits* splits) {
  PetscFunctionBegin;
  for (; splits->count > 0; --splits->count) PetscCall(ISDestroy(&splits->rows[splits->count - 1]));
  PetscFunctionReturn(0);
}

static PetscErrorCode TakeBlockSizes(Mat A, PetscInt first, PetscInt length, Cells* cells) {
  PetscInt count = 0, total = 0, range[2] = {MOST_IN_CELL + 1, 0}, all[2] = {0, 0};
  const PetscInt* sizes = NULL;
  DM maker = NULL;
  PetscFunctionBegin;
  PetscCall(MatGetVariableBlockSizes(A, &count, &sizes));
  for (PetscInt i = 0; i < count; total += sizes[i++]) {
    range[0] = PetscMin(range[0], sizes[i]);
    range[1] = PetscMax(range[1], sizes[i]);
  }
  if (total != length) range[1] = MOST_IN_CELL + 1;
  PetscCall(PetscGlobalMinMaxInt(PetscObjectComm((PetscObject)A), range, all));
  if (all[1] <= 1 || all[1] > MOST_IN_CELL) PetscFunctionReturn(0);
  if (all[0] == all[1]) cells->blockSize = all[0];
  /* A mesh has a block for each of its points, and those of different sizes are no cells of one kind. */
  PetscCall(MatGetDM(A, &maker));
  if (all[0] == all[1] || maker) PetscFunctionReturn(0);
  PetscCall(PetscMalloc1((size_t)length + 1, &cells->cells));
  for (PetscInt i = 0, row = 0; i < count; row += sizes[i++])
    for (PetscInt k = 0; k < sizes[i]; ++k) cells->cells[row + k] = first + row;
  PetscFunctionReturn(0);
}

static PetscErrorCode FieldsOfMatrix(Mat A, Splits* fields) {
  PetscBool isNest = PETSC_FALSE;
  PetscInt count = 0;
  IS rows[MOST_IN_CELL];
  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)A, MATNEST, &isNest));
  if (isNest) PetscCall(MatNestGetSize(A, &count, NULL));
  if (count == 0 || count > MOST_IN_CELL) PetscFunctionReturn(0);
  PetscCall(MatNestGetISs(A, rows, NULL));
  for (PetscInt i = 0; i < count; ++i) PetscCall(SplitsSet(fields, NULL, rows[i]));
  PetscFunctionReturn(0);
}

static PetscErrorCode FieldsOfDm(PC pc, Mat A, Splits* fields) {
  DM dm = NULL;
  PetscInt count = 0;
  IS* rows = NULL;
  char** names = NULL;
  int likeness = MPI_UNEQUAL;
  PetscFunctionBegin;
  PetscCall(PCGetDM(pc, &dm));
  if (!dm) PetscCall(MatGetDM(A, &dm));
  if (dm)
    PetscCallMPI(
        MPI_Comm_compare(PetscObjectComm((PetscObject)dm), PetscObjectComm((PetscObject)A), &likeness));
  if (likeness != MPI_IDENT && likeness != MPI_CONGRUENT) PetscFunctionReturn(0);
  PetscCall(DMCreateFieldIS(dm, &count, &names, &rows));
  for (PetscInt i = 0; i < count; ++i) {
    PetscCall(SplitsSet(fields, NULL, rows[i]));
    if (i < MOST_IN_CELL) PetscCall(PetscStrncpy(fields->names[i], names[i], sizeof fields->names[i]));
    PetscCall(ISDestroy(&rows[i]));
    PetscCall(PetscFree(names[i]));
  }
  PetscCall(PetscFree(names));
  PetscCall(PetscFree(rows));
  PetscFunctionReturn(0);
}

/* Gives each local row its field, and its place in that. `fits` tells whether each is in just one. */
static PetscErrorCode Mark(const Splits* fields, PetscInt first, PetscInt length, int64_t* kinds,
                           int64_t* places, int* fits) {
  PetscInt marked = 0;
  PetscFunctionBegin;
  for (PetscInt row = 0; row < length; ++row) kinds[row] = -1;
  *fits = 1;
  for (PetscInt field = 0; field < fields->count; ++field) {
    const PetscInt* rows = NULL;
    PetscInt size = 0;
    PetscCall(ISGetLocalSize(fields->rows[field], &size));
    PetscCall(ISGetIndices(fields->rows[field], &rows));
    for (PetscInt k = 0; k < size && *fits; ++k, ++marked) {
      const PetscInt row = rows[k] - first;
      *fits = row >= 0 && row < length && kinds[row] < 0;
      if (*fits) kinds[row] = field, places[row] = first + k;
    }
    PetscCall(ISRestoreIndices(fields->rows[field], &rows));
  }
  *fits = *fits && marked == length;
  PetscFunctionReturn(0);
}

/* Whether the rows with one place make a cell: there is one of each field, and most couple to another. */
static int AreCollocated(const Rows* rows, PetscInt first, PetscInt fields, const int64_t* places) {
  PetscInt linked = 0;
  for (PetscInt row = 0; row < rows->count; ++row) {
    if ((places[row] - first + 1) * fields > rows->count) return 0;
    int isLinked = 0;
    for (PetscInt k = rows->offsets[row]; k < rows->offsets[row + 1] && !isLinked; ++k) {
      const PetscInt column = rows->columns[k] - first;
      isLinked = column != row && column >= 0 && column < rows->count && places[column] == places[row];
    }
    linked += isLinked;
  }
  return 2 * (int64_t)linked >= rows->count;
}

static PetscErrorCode TakeFields(Mat A, const Rows* rows, PetscInt first, Cells* cells) {
  const PetscInt count = cells->fields.count, length = rows->count * rows->blockSize;
  int fits = 0, areCells = 0, takeTurns = 1;
  PetscFunctionBegin;
  PetscCall(PetscMalloc1((size_t)length + 1, &cells->kinds));
  PetscCall(PetscMalloc1((size_t)length + 1, &cells->places));
  PetscCall(Mark(&cells->fields, first, length, cells->kinds, cells->places, &fits));
  areCells =
      fits && !cells->cells && cells->blockSize <= 1 && AreCollocated(rows, first, count, cells->places);
  for (PetscInt row = 0; row < length && areCells; ++row)
    takeTurns = takeTurns && cells->kinds[row] == row % count && cells->places[row] == first + row / count;
  PetscCall(OnAllRanks(A, &fits));
  PetscCall(OnAllRanks(A, &areCells));
  PetscCall(OnAllRanks(A, &takeTurns));
  if (!fits) PetscCall(PetscInfo(A, "iSchur: the fields do not hold each row once, and are not used\n"));
  if (!fits) PetscCall(PetscFree(cells->kinds));
  if (areCells && takeTurns) cells->blockSize = count;
  if (areCells && !takeTurns) {
    PetscCall(PetscMalloc1((size_t)length + 1, &cells->cells));
    PetscCall(PetscArraycpy(cells->cells, cells->places, length));
  }
  PetscFunctionReturn(0);
}

PetscErrorCode CellsFind(PC pc, const Splits* splits, const Rows* rows, Cells* cells) {
  Mat A = NULL;
  Splits* fields = &cells->fields;
  PetscInt first = 0;
  PetscFunctionBegin;
  PetscCall(PCGetOperators(pc, NULL, &A));
  PetscCall(MatGetOwnershipRange(A, &first, NULL));
  if (cells->blockSize == 1) PetscCall(TakeBlockSizes(A, first, rows->count, cells));
  *fields = *splits;
  for (PetscInt i = 0; i < fields->count; ++i) PetscCall(PetscObjectReference((PetscObject)fields->rows[i]));
  if (fields->count == 0) PetscCall(FieldsOfMatrix(A, fields));
  if (fields->count == 0) PetscCall(FieldsOfDm(pc, A, fields));
  if (fields->count > 1) PetscCall(TakeFields(A, rows, first, cells));
  PetscFunctionReturn(0);
}

PetscErrorCode CellsFree(Cells* cells) {
  PetscFunctionBegin;
  PetscCall(PetscFree(cells->cells));
  PetscCall(PetscFree(cells->kinds));
  PetscCall(PetscFree(cells->places));
  PetscCall(SplitsFree(&cells->fields));
  PetscFunctionReturn(0);
}

PetscErrorCode FieldNullSpace(Mat A, IS rows, MatNullSpace* space) {
  Splits nested = {0};
  PetscFunctionBegin;
  PetscCall(PetscObjectQuery((PetscObject)rows, "nearnullspace", (PetscObject*)space));
  PetscCall(FieldsOfMatrix(A, &nested));
  for (PetscInt i = 0; i < nested.count && !*space; ++i) {
    Mat block = NULL;
    if (nested.rows[i] == rows) PetscCall(MatNestGetSubMat(A, i, i, &block));
    if (block) PetscCall(MatGetNearNullSpace(block, space));
  }
  PetscCall(SplitsFree(&nested));
  PetscFunctionReturn(0);
}
