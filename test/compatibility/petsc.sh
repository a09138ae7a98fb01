#!/bin/bash
# The plug-in for PETSc that PLUGIN names.
/usr/bin/python3 -c 'import petsc4py, scipy' || exit 77
exec /usr/bin/python3 -B "$(dirname "$0")/petsc_program.py" -dll_append "$PLUGIN"
