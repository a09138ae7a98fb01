#ifndef ISCHUR_PETSC_FIELDS_H
#define ISCHUR_PETSC_FIELDS_H

#include <petscpc.h>

#include "Rows.h"

enum { MOST_IN_CELL = 32 };

/* Those that PCFieldSplitSetIS() has given. */
typedef struct {
  PetscInt count;
  IS rows[MOST_IN_CELL];
  char names[MOST_IN_CELL][64];
} Splits;

PetscErrorCode SplitsSet(Splits* splits, const char* name, IS rows);
PetscErrorCode SplitsFree(Splits* splits);

/* The keys "block size", "row cells" and "row kinds". An array is null, or has a number for each local row.
 */
typedef struct {
  PetscInt blockSize;
  int64_t *cells, *kinds;
  int64_t* places; /* of each row in its field, from the rank's first row on */
  Splits fields;   /* those of `kinds` */
} Cells;

PetscErrorCode CellsFree(Cells* cells);

/* Collective. Fills `cells`, which holds only the matrix's block size, from the block sizes of the matrix and
 * from its fields: the splits, or those of a nested matrix or of the DM. What does not fit the matrix is left
 * out. */
PetscErrorCode CellsFind(PC pc, const Splits* splits, const Rows* rows, Cells* cells);

/* What the program has given as the near null space of a field, as it would for a field split; or null. */
PetscErrorCode FieldNullSpace(Mat A, IS rows, MatNullSpace* space);

#endif
