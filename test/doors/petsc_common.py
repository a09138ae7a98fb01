"""What the tests of the PETSc plug-in share. Importing it starts PETSc with the program's arguments."""
import itertools
import sys

import petsc4py
import scipy.sparse

petsc4py.init(sys.argv)
from petsc4py import PETSc  # noqa: E402

PREFIXES = (f"solver{number}_" for number in itertools.count())


def laplacian(side):
    line = scipy.sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], (side, side))
    return scipy.sparse.kronsum(line, line).tocsr()


def distributed(whole, run=1):
    """In whole runs of rows, of which the matrix is not told."""
    local = run * PETSc.Sys.splitOwnership(whole.shape[0] // run)[0]
    A = PETSc.Mat().createAIJ(((local, None), (local, None)), nnz=(90, 90))
    own = whole[slice(*A.getOwnershipRange())]
    A.setValuesCSR(own.indptr, own.indices, own.data)
    A.assemble()
    return A


def configured(A, built_on=None, **options):
    """A solver under iSchur, with options of its own."""
    ksp = PETSc.KSP().create()
    ksp.setOptionsPrefix(next(PREFIXES))
    for key, value in {"pc_type": "ischur", **options}.items():
        PETSc.Options(ksp.getOptionsPrefix())[key] = value
    ksp.setOperators(A, built_on)
    ksp.setFromOptions()
    return ksp
