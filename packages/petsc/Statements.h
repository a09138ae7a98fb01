#ifndef ISCHUR_PETSC_STATEMENTS_H
#define ISCHUR_PETSC_STATEMENTS_H

#include "Fields.h"
#include "Options.h"

/* What the program has said to the preconditioner, and not to its matrix. */
typedef struct {
  Splits splits;
  Options* options; /* these take the place of what the matrix says */
} Statements;

/* Collective. Gives the solver all that the program has said of its matrix, whose copy is `rows`. */
PetscErrorCode StatementsPass(PC pc, const Statements* statements, const Rows* rows, ischur_solver* solver);

/* The prefix and the key, with underscores for its spaces. */
PetscErrorCode NameOfKey(const char* prefix, const char* key, char* name, size_t size);

#endif
