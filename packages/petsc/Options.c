#include "Options.h"

#include <string.h>

PetscErrorCode OptionsSet(Options** options, const char* key, const char* value) {
  PetscFunctionBegin;
  while (*options && strcmp((*options)->key, key) != 0) options = &(*options)->next;
  if (!*options) PetscCall(PetscNew(options));
  (*options)->key = key;
  PetscCall(PetscFree((*options)->value));
  PetscCall(PetscStrallocpy(value, &(*options)->value));
  PetscFunctionReturn(0);
}

const char* OptionsGet(const Options* options, const char* key) {
  while (options && strcmp(options->key, key) != 0) options = options->next;
  return options ? options->value : NULL;
}

PetscErrorCode OptionsPass(PC pc, const Options* options, ischur_solver* solver) {
  PetscFunctionBegin;
  for (; options; options = options->next)
    IschurCall(pc, ischur_set_parameter(solver, options->key, options->value));
  PetscFunctionReturn(0);
}

PetscErrorCode OptionsFree(Options** options) {
  PetscFunctionBegin;
  while (*options) {
    Options* first = *options;
    *options = first->next;
    PetscCall(PetscFree(first->value));
    PetscCall(PetscFree(first));
  }
  PetscFunctionReturn(0);
}
