"""What the tests of the PETSc plug-in share. Importing it starts PETSc with the program's arguments."""
import ctypes
import itertools
import sys

import numpy as np
import petsc4py

petsc4py.init(sys.argv)
from petsc4py import PETSc  # noqa: E402

PREFIXES = (f"solver{number}_" for number in itertools.count())


def call(function, *arguments):
    """For a function of PETSc that petsc4py has no name for."""
    given = [ctypes.c_void_p(one.handle) if isinstance(one, PETSc.Object) else one for one in arguments]
    assert getattr(ctypes.CDLL(PETSc.__file__), function)(*given) == 0


def indices(numbers):
    return PETSc.IS().createGeneral(np.asarray(numbers, dtype=PETSc.IntType))


def fill(A, whole):
    own = whole[slice(*A.getOwnershipRange())]
    A.setValuesCSR(own.indptr.astype(PETSc.IntType), own.indices.astype(PETSc.IntType), own.data)
    A.assemble()
    return A


def distributed(whole, run=1):
    """In whole runs of rows, of which the matrix is not told."""
    local = run * PETSc.Sys.splitOwnership(whole.shape[0] // run)[0]
    return fill(PETSc.Mat().createAIJ(((local, None), (local, None)), nnz=(90, 90)), whole)


def configured(A, built_on=None, **options):
    """A solver under iSchur, with options of its own."""
    ksp = PETSc.KSP().create()
    ksp.setOptionsPrefix(next(PREFIXES))
    for key, value in {"pc_type": "ischur", **options}.items():
        PETSc.Options(ksp.getOptionsPrefix())[key] = value
    ksp.setOperators(A, built_on)
    ksp.setFromOptions()
    return ksp


def view(solver):
    """Its text, on all ranks."""
    viewer = PETSc.Viewer().createASCII("view.txt")
    solver.view(viewer)
    viewer.destroy()
    PETSc.COMM_WORLD.barrier()
    with open("view.txt", encoding="utf-8") as file:
        text = file.read()
    PETSc.COMM_WORLD.barrier()
    return text


def refused(step, words):
    """On all ranks. PETSc keeps the text of a collective error for the first."""
    try:
        step()
    except PETSc.Error as error:
        assert PETSc.COMM_WORLD.rank > 0 or words in str(error), str(error)
    else:
        raise AssertionError("not refused: " + words)
