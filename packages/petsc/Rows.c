#include "Rows.h"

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

/* The entries of all parts in the rows before `row`. */
static PetscInt64 EntriesBefore(const Source* source, PetscInt row) {
  PetscInt64 entries = 0;
  for (int p = 0; p < source->numParts; ++p) entries += source->parts[p].offsets[row];
  return entries;
}

/* Whether each row of the copy has room for just that of the source. */
static PetscBool HasSameSizes(const Source* source, const Rows* rows) {
  if (!rows->offsets || rows->count != source->count || rows->blockSize != source->blockSize)
    return PETSC_FALSE;
  for (PetscInt row = 0; row <= rows->count; ++row)
    if (rows->offsets[row] != EntriesBefore(source, row)) return PETSC_FALSE;
  return PETSC_TRUE;
}

static PetscBool HasSamePattern(const Source* source, const Rows* rows) {
  if (!HasSameSizes(source, rows)) return PETSC_FALSE;
  const PetscInt* column = rows->columns;
  for (PetscInt row = 0; row < rows->count; ++row)
    for (const Part* part = source->parts; part < source->parts + source->numParts; ++part)
      for (PetscInt k = part->offsets[row]; k < part->offsets[row + 1]; ++k)
        if (*column++ != GlobalColumn(part, k)) return PETSC_FALSE;
  return PETSC_TRUE;
}

static PetscErrorCode CopyPattern(const Source* source, Rows* rows) {
  const size_t b = (size_t)source->blockSize;
  PetscInt entries = 0, next = 0;
  PetscFunctionBegin;
  PetscCall(RowsFree(rows));
  PetscCall(PetscIntCast(EntriesBefore(source, source->count), &entries));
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
  }
  rows->offsets[rows->count] = next;
  PetscFunctionReturn(0);
}

/* PETSc's blocks lie by columns. */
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

static PetscErrorCode CopyValues(const Source* source, Rows* rows) {
  PetscScalar* next = rows->values;
  PetscFunctionBegin;
  PetscCheck(HasSameSizes(source, rows), PETSC_COMM_SELF, PETSC_ERR_PLIB,
             "iSchur: the matrix does not fit its copy");
  for (PetscInt row = 0; row < rows->count; ++row)
    for (int p = 0; p < source->numParts; ++p)
      next = CopyBlocks(&source->parts[p], row, (size_t)rows->blockSize, next);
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
    PetscCall(MatConvert(A, MATAIJ, MAT_INITIAL_MATRIX, &converted));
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
