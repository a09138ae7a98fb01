#ifndef ISCHUR_PETSC_CALL_H
#define ISCHUR_PETSC_CALL_H

#include <ischur.h>
#include <petscmat.h>

/* PetscCall(), for a function of ischur.h. */
#define IschurCall(object, call)                                                               \
  PetscCheck((call) == ISCHUR_OK, PetscObjectComm((PetscObject)(object)), PETSC_ERR_LIB, "%s", \
             ischur_message())

/* Collective. Leaves `holds` true only if it is on all ranks of `A`. */
static inline PetscErrorCode OnAllRanks(Mat A, int* holds) {
  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, holds, 1, MPI_INT, MPI_LAND, PetscObjectComm((PetscObject)A)));
  PetscFunctionReturn(0);
}

#endif
