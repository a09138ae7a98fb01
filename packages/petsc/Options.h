/* The options -pc_ischur_KEY that a preconditioner has read. They outlast its solver, which PCReset() frees,
 * and by then the program may have cleared PETSc's database. */
#ifndef ISCHUR_PETSC_OPTIONS_H
#define ISCHUR_PETSC_OPTIONS_H

#include <petscpc.h>

#include "Call.h"

/* A list, which is null when empty. */
typedef struct Options {
  const char* key;
  char* value;
  struct Options* next;
} Options;

/* `key` must outlast the list, as those of ischur_describe_parameter() do. */
PetscErrorCode OptionsSet(Options** options, const char* key, const char* value);

/* The value, or null. */
const char* OptionsGet(const Options* options, const char* key);

PetscErrorCode OptionsPass(PC pc, const Options* options, ischur_solver* solver);
PetscErrorCode OptionsFree(Options** options);

#endif
