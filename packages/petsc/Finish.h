/* PETSc's default test sees one norm, and with M on the left not even that of the residual. So iSchur's own
 * solver has the last word on what that test calls converged. */
#ifndef ISCHUR_PETSC_FINISH_H
#define ISCHUR_PETSC_FINISH_H

#include <petscksp.h>

#include "Call.h"

/* Passes on a failure of the method of `ksp`, to be saved. After it has converged by PETSc's own test and
 * norm, goes on until iSchur's tests pass too. It adds to the iterations, and changes the reason if it fails.
 * `outcome` gets a sentence with the figures. */
PetscErrorCode Finish(KSP ksp, ischur_solver* solver, char* outcome, size_t size);

#endif
