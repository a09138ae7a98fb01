#include "Rows.h"

#include <petsc/private/matimpl.h>

/* PETSc converts a shell by one product for each row. Up to this many take about a second. */
enum { MOST_SHELL_ROWS = 10000 };

/* The part of a matrix in this rank's columns, or in the others. */
typedef struct {
  Mat matrix;
  PetscInt first;           /* the global number of column 0, */
  const PetscInt* globalOf; /* or that of each column */
  const PetscInt *offsets, *columns;
  const PetscScalar* values;
} Part;

/* This rank's (block) rows as PETSc holds them. A matrix on one rank has only the first part. */
typedef struct {
  PetscInt count, blockSize;
  int numParts;
  Part parts[2];
} Source;

static PetscErrorCode PartOpen(Part* part, PetscBool blocks, PetscInt count) {
  PetscInt rows = 0;
  PetscBool done = PETSC_FALSE;
  PetscFunctionBegin;
  PetscCall(MatGetRowIJ(part->matrix, 0, PETSC_FALSE, blocks, &rows, &part->offsets, &part->columns, &done));
  PetscCheck(done && rows == count, PETSC_COMM_SELF, PETSC_ERR_SUP,
             "iSchur: this matrix does not show its rows");
  if (blocks) {
    PetscCall(MatSeqBAIJGetArray(part->matrix, (PetscScalar**)&part->values));
  } else {
    PetscCall(MatSeqAIJGetArrayRead(part->matrix, &part->values));
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode PartClose(Part* part, PetscBool blocks) {
  PetscInt rows = 0;
  PetscBool done = PETSC_FALSE;
  PetscFunctionBegin;
  if (blocks) {
    PetscCall(MatSeqBAIJRestoreArray(part->matrix, (PetscScalar**)&part->values));
  } else {
    PetscCall(MatSeqAIJRestoreArrayRead(part->matrix, &part->values));
  }
  PetscCall(
      MatRestoreRowIJ(part->matrix, 0, PETSC_FALSE, blocks, &rows, &part->offsets, &part->columns, &done));
  PetscFunctionReturn(0);
}

static PetscInt GlobalColumn(const Part* part, PetscInt k) {
  return part->globalOf ? part->globalOf[part->columns[k]] : part->first + part->columns[k];
}

/* PETSc's blocks lie by columns. */
static PetscBool IsZero(const Source* source, PetscInt row, PetscInt r) {
  const size_t b = (size_t)source->blockSize;
  for (const Part* part = source->parts; part < source->parts + source->numParts; ++part)
    for (size_t k = part->offsets[row] * b; k < part->offsets[row + 1] * b; ++k)
      if (part->values[k * b + r] != 0) return PETSC_FALSE;
  return PETSC_TRUE;
}

/* Whether a (block) row lacks the diagonal that a row of zeros in it needs. The copy then has that last. */
static PetscBool IsPadded(const Source* source, PetscInt row) {
  const Part* own = source->parts;
  PetscBool hasZeros = PETSC_FALSE;
  for (PetscInt r = 0; r < source->blockSize && !hasZeros; ++r) hasZeros = IsZero(source, row, r);
  for (PetscInt k = own->offsets[row]; hasZeros && k < own->offsets[row + 1]; ++k)
    if (own->columns[k] == row) return PETSC_FALSE;
  return hasZeros;
}

static PetscInt Length(const Source* source, PetscInt row) {
  PetscInt length = IsPadded(source, row) ? 1 : 0;
  for (const Part* part = source->parts; part < source->parts + source->numParts; ++part)
    length += part->offsets[row + 1] - part->offsets[row];
  return length;
}

/* Each row is checked before it is read. */
static PetscBool HasSamePattern(const Source* source, const Rows* rows) {
  if (!rows->offsets || rows->count != source->count || rows->blockSize != source->blockSize)
    return PETSC_FALSE;
  for (PetscInt row = 0; row < rows->count; ++row) {
    const PetscInt *column = rows->columns + rows->offsets[row],
                   *end = rows->columns + rows->offsets[row + 1];
    if (end - column != Length(source, row)) return PETSC_FALSE;
    for (const Part* part = source->parts; part < source->parts + source->numParts; ++part)
      for (PetscInt k = part->offsets[row]; k < part->offsets[row + 1]; ++k)
        if (*column++ != GlobalColumn(part, k)) return PETSC_FALSE;
    if (column < end && *column != source->parts[0].first + row) return PETSC_FALSE;
  }
  return PETSC_TRUE;
}

static PetscErrorCode CopyPattern(const Source* source, Rows* rows) {
  const size_t b = (size_t)source->blockSize;
  PetscInt entries = 0, next = 0;
  PetscInt64 total = 0;
  PetscFunctionBegin;
  PetscCall(RowsFree(rows));
  for (PetscInt row = 0; row < source->count; ++row) total += Length(source, row);
  PetscCall(PetscIntCast(total, &entries));
  PetscCall(PetscMalloc1((size_t)entries, &rows->columns));
  PetscCall(PetscMalloc1((size_t)entries * b * b, &rows->values));
  PetscCall(PetscMalloc1((size_t)source->count + 1, &rows->offsets)); /* last: it marks a whole copy */
  rows->count = source->count;
  rows->blockSize = source->blockSize;
  for (PetscInt row = 0; row < rows->count; ++row) {
    rows->offsets[row] = next;
    for (const Part* part = source->parts; part < source->parts + source->numParts; ++part)
      for (PetscInt k = part->offsets[row]; k < part->offsets[row + 1]; ++k)
        rows->columns[next++] = GlobalColumn(part, k);
    if (IsPadded(source, row)) rows->columns[next++] = source->parts[0].first + row;
  }
  rows->offsets[rows->count] = next;
  PetscFunctionReturn(0);
}

static PetscScalar* CopyBlocks(const Part* part, PetscInt row, size_t b, PetscScalar* target) {
  const size_t count = (size_t)(part->offsets[row + 1] - part->offsets[row]);
  const PetscScalar* source = part->values + (size_t)part->offsets[row] * b * b;
  if (b == 1) {
    for (size_t k = 0; k < count; ++k) target[k] = source[k];
    return target + count;
  }
  for (size_t k = 0; k < count; ++k, source += b * b)
    for (size_t r = 0; r < b; ++r)
      for (size_t c = 0; c < b; ++c) *target++ = source[c * b + r];
  return target;
}

/* Entry (r, r) of the diagonal block of a row of the copy, or null. */
static PetscScalar* Diagonal(const Rows* rows, PetscInt first, PetscInt row, PetscInt r) {
  const size_t b = (size_t)rows->blockSize;
  for (PetscInt k = rows->offsets[row]; k < rows->offsets[row + 1]; ++k)
    if (rows->columns[k] == first + row) return rows->values + (k * b + r) * b + r;
  return NULL;
}

/* A row of zeros leaves its unknown free. A diagonal like those before it keeps that at its starting value.
 */
static void PinZeroRows(const Source* source, Rows* rows) {
  const PetscInt first = source->parts[0].first;
  for (PetscInt r = 0; r < rows->blockSize; ++r) {
    for (PetscInt row = 0; row < rows->count; ++row) {
      if (!IsZero(source, row, r)) continue;
      PetscScalar value = 0;
      for (PetscInt back = 1; back < rows->count && value == 0; ++back) {
        const PetscScalar* other = Diagonal(rows, first, (row - back + rows->count) % rows->count, r);
        value = other ? *other : 0;
      }
      *Diagonal(rows, first, row, r) = value != 0 ? value : 1;
    }
  }
}

static PetscErrorCode CopyValues(const Source* source, Rows* rows) {
  const size_t b = (size_t)rows->blockSize;
  PetscFunctionBegin;
  for (PetscInt row = 0; row < rows->count; ++row) {
    PetscScalar *next = rows->values + rows->offsets[row] * b * b,
                *end = rows->values + rows->offsets[row + 1] * b * b;
    PetscCheck(rows->offsets[row + 1] - rows->offsets[row] == Length(source, row), PETSC_COMM_SELF,
               PETSC_ERR_PLIB, "iSchur: the matrix does not fit its copy");
    for (int p = 0; p < source->numParts; ++p) next = CopyBlocks(&source->parts[p], row, b, next);
    while (next < end) *next++ = 0;
  }
  PinZeroRows(source, rows);
  PetscFunctionReturn(0);
}

static PetscErrorCode RefuseLargeShell(Mat A) {
  PetscInt columns = 0;
  Mat shell = NULL;
  PetscFunctionBegin;
  /* Many types are shells underneath, and only some of them have a conversion of their own. */
  PetscCall(MatCreateShell(PETSC_COMM_SELF, 1, 1, 1, 1, NULL, &shell));
  const PetscBool takesProducts = A->ops->convert == shell->ops->convert ? PETSC_TRUE : PETSC_FALSE;
  PetscCall(MatDestroy(&shell));
  PetscCall(MatGetSize(A, NULL, &columns));
  PetscCheck(!takesProducts || columns <= MOST_SHELL_ROWS, PetscObjectComm((PetscObject)A), PETSC_ERR_SUP,
             "iSchur: a matrix of the type %s has no entries, and finding them would take %" PetscInt_FMT
             " products. Give an assembled one as the second matrix of KSPSetOperators().",
             ((PetscObject)A)->type_name, columns);
  PetscFunctionReturn(0);
}

static PetscErrorCode ToAij(Mat A, Mat* converted);

/* PETSc asks each block of a nest for its rows, and crashes on a shell or a nest, which cannot give them. */
static PetscErrorCode NestToAij(Mat A, Mat* converted) {
  PetscInt rows = 0, columns = 0;
  Mat nest = NULL, **given = NULL, *blocks = NULL;
  IS *rowSets = NULL, *columnSets = NULL;
  PetscFunctionBegin;
  PetscCall(MatNestGetSubMats(A, &rows, &columns, &given));
  PetscCall(PetscCalloc3((size_t)rows * columns, &blocks, rows, &rowSets, columns, &columnSets));
  PetscCall(MatNestGetISs(A, rowSets, columnSets));
  for (PetscInt i = 0; i < rows * columns; ++i)
    if (given[i / columns][i % columns]) PetscCall(ToAij(given[i / columns][i % columns], &blocks[i]));
  PetscCall(
      MatCreateNest(PetscObjectComm((PetscObject)A), rows, rowSets, columns, columnSets, blocks, &nest));
  PetscCall(MatConvert(nest, MATAIJ, MAT_INITIAL_MATRIX, converted));
  PetscCall(MatDestroy(&nest));
  for (PetscInt i = 0; i < rows * columns; ++i) PetscCall(MatDestroy(&blocks[i]));
  PetscCall(PetscFree3(blocks, rowSets, columnSets));
  PetscFunctionReturn(0);
}

/* A new matrix, or a new reference to `A`. */
static PetscErrorCode ToAij(Mat A, Mat* converted) {
  PetscBool isAij = PETSC_FALSE, isNest = PETSC_FALSE;
  PetscFunctionBegin;
  PetscCall(PetscObjectBaseTypeCompareAny((PetscObject)A, &isAij, MATSEQAIJ, MATMPIAIJ, ""));
  PetscCall(PetscObjectTypeCompare((PetscObject)A, MATNEST, &isNest));
  if (isAij) {
    PetscCall(PetscObjectReference((PetscObject)A));
    *converted = A;
  } else if (isNest) {
    PetscCall(NestToAij(A, converted));
  } else {
    PetscCall(RefuseLargeShell(A));
    PetscCall(MatConvert(A, MATAIJ, MAT_INITIAL_MATRIX, converted));
  }
  PetscFunctionReturn(0);
}

PetscErrorCode RowsCopy(Mat A, Rows* rows, PetscBool* isNew) {
  PetscBool scalars = PETSC_FALSE, blocks = PETSC_FALSE, parallel = PETSC_FALSE;
  Source source = {.blockSize = 1, .numParts = 1, .parts = {{.matrix = A}}};
  Part *own = &source.parts[0], *other = &source.parts[1];
  PetscInt first = 0, last = 0;
  PetscFunctionBegin;
  PetscCall(PetscObjectBaseTypeCompareAny((PetscObject)A, &scalars, MATSEQAIJ, MATMPIAIJ, ""));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)A, &blocks, MATSEQBAIJ, MATMPIBAIJ, ""));
  if (!scalars && !blocks) {
    Mat converted = NULL;
    PetscCall(ToAij(A, &converted));
    PetscCall(RowsCopy(converted, rows, isNew));
    PetscCall(MatDestroy(&converted));
    PetscFunctionReturn(0);
  }
  PetscCall(PetscObjectBaseTypeCompareAny((PetscObject)A, &parallel, MATMPIAIJ, MATMPIBAIJ, ""));
  if (parallel) {
    PetscCall((blocks ? MatMPIBAIJGetSeqBAIJ : MatMPIAIJGetSeqAIJ)(A, &own->matrix, &other->matrix,
                                                                   &other->globalOf));
    source.numParts = 2;
  }
  if (blocks) PetscCall(MatGetBlockSize(A, &source.blockSize));
  PetscCall(MatGetOwnershipRange(A, &first, &last));
  source.count = (last - first) / source.blockSize;
  own->first = first / source.blockSize;

  for (int p = 0; p < source.numParts; ++p) PetscCall(PartOpen(&source.parts[p], blocks, source.count));
  int differs = !HasSamePattern(&source, rows);
  if (differs) PetscCall(CopyPattern(&source, rows));
  PetscCall(CopyValues(&source, rows));
  for (int p = 0; p < source.numParts; ++p) PetscCall(PartClose(&source.parts[p], blocks));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &differs, 1, MPI_INT, MPI_LOR, PetscObjectComm((PetscObject)A)));
  *isNew = differs ? PETSC_TRUE : PETSC_FALSE;
  PetscFunctionReturn(0);
}

PetscErrorCode RowsFree(Rows* rows) {
  PetscFunctionBegin;
  PetscCall(PetscFree(rows->offsets));
  PetscCall(PetscFree(rows->columns));
  PetscCall(PetscFree(rows->values));
  PetscFunctionReturn(0);
}
