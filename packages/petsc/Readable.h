/* PETSc hands out a matrix's arrays in any state. Where it does check the state, each rank checks alone, and
 * the others go on to wait for it. */
#ifndef ISCHUR_PETSC_READABLE_H
#define ISCHUR_PETSC_READABLE_H

#include <petscmat.h>

/* Collective. An error on all ranks unless `A`, and each matrix that it is made of, is assembled, has values,
 * and is not factored. The message calls it `name`. */
PetscErrorCode RequireReadable(Mat A, const char* name);

#endif
