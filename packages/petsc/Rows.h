#ifndef ISCHUR_PETSC_ROWS_H
#define ISCHUR_PETSC_ROWS_H

#include <petscmat.h>

/* A copy of this rank's rows of a Mat, with global columns and with blocks by rows. It is a copy because
 * PETSc keeps the columns of other ranks apart, and may go on with a preconditioner after its matrix has
 * changed. A row of zeros has a diagonal in the copy. */
typedef struct {
  PetscInt count, blockSize;
  PetscInt *offsets, *columns;
  PetscScalar* values;
} Rows;

/* Collective. Makes `rows`, which is zeroed or an earlier copy, a copy of `A`, which has passed
 * RequireReadable(). `isNew` tells whether the pattern differs from the earlier one on any rank; if not, the
 * arrays stay where they are. */
PetscErrorCode RowsCopy(Mat A, Rows* rows, PetscBool* isNew);
PetscErrorCode RowsFree(Rows* rows);

#endif
