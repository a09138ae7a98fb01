"""Patterns that change in place, which PETSc reports as unchanged.

With exact solves on subdomains that overlap wholly, M is the inverse, so a value in a wrong place shows in one apply.
"""
import ctypes

import numpy as np
import scipy.sparse
from matrices import diagonal
from petsc_common import PETSc, call, fill

ROWS = 120
DIFFERENT = PETSc.Mat.Structure.DIFFERENT_NONZERO_PATTERN


def bands(offsets, rows=ROWS):
    """Unsymmetric, and dominated by its diagonal if it has one."""
    random = np.random.default_rng(1)
    return sum(diagonal(random.uniform(0.5, 1, rows - abs(k)) * (20 if k == 0 else -1), k) for k in offsets)


def distributed(whole, kind="aij"):
    A = fill(PETSc.Mat().createAIJ(whole.shape, bsize=2, nnz=(20, 20)), whole)
    return A if kind == "aij" else A.convert(kind)


def preconditioner(A):
    for key, value in {"method": "Schwarz", "local_solver": "exact", "overlap": 2 * ROWS, "coarse": "none",
                       "precision": "double"}.items():
        PETSc.Options()["pc_ischur_" + key] = value
    pc = PETSc.PC().create()
    pc.setType("ischur")
    pc.setOperators(A)
    pc.setFromOptions()
    inverts(pc, A)
    return pc


def inverts(pc, A):
    x, z = A.createVecs()
    x.array = np.cos(np.arange(*x.getOwnershipRange()))
    pc.apply(A * x, z)
    assert (z - x).norm() < 1e-10 * x.norm()


def axpy():
    """PETSc compares a count of changes, which some number of new entries meets. The last rank gets them all."""
    for count in range(1, 9):
        A = distributed(bands([-1, 0, 1]))
        A.zeroRows([0], diag=20)
        pc = preconditioner(A)
        rows = ROWS - 1 - np.arange(count)
        A.axpy(1, distributed(scipy.sparse.csr_array(([3.0] * count, (rows, rows - 9)), (ROWS, ROWS))), DIFFERENT)
        inverts(pc, A)


def transposing(whole, kind="aij"):
    A = distributed(whole, kind)
    pc = preconditioner(A)
    for _ in range(3):
        A.transpose()
        inverts(pc, A)


def transpose():
    transposing(bands([0, 1, 50]))


def transpose_blocks():
    transposing(bands([0, 1, 50]), "baij")


def transpose_columns_alone():
    """Each row keeps its length."""
    transposing(bands([0, 3, 3 - ROWS]))


def convert():
    A = distributed(bands([-1, 0, 1, 50]))
    pc = preconditioner(A)
    for kind in "baij", "aij", "dense", "aij", "baij":
        A.convert(kind)
        inverts(pc, A)
    A.convert("aij")
    A.axpy(1, distributed(bands([-30, 20])), DIFFERENT)
    A.convert("baij")
    inverts(pc, A)


def replace(A, B):
    """As a DM does it."""
    copy = ctypes.c_void_p()
    call("MatDuplicate", B, 1, ctypes.byref(copy))
    call("MatHeaderReplace", A, ctypes.byref(copy))


def is_refused(action):
    try:
        action()
    except PETSc.Error:
        return True
    return False


def resize():
    A = distributed(bands([-1, 0, 1]))
    pc = preconditioner(A)
    pc.setReusePreconditioner(True)
    replace(A, distributed(bands([-1, 0, 1], ROWS // 2)))
    assert is_refused(lambda: pc.apply(*A.createVecs()))
    pc.setReusePreconditioner(False)
    inverts(pc, A)


def refused_pattern():
    """PETSc does not repeat a setup that raised an error, and the former matrix must not answer for this one."""
    A = distributed(bands([-1, 0, 1]))
    pc = preconditioner(A)
    rows = 1025 * PETSc.COMM_WORLD.size
    too_wide = PETSc.Mat().createBAIJ(rows, 1025, nnz=(1, 0))
    too_wide.assemble()
    replace(A, too_wide)
    assert is_refused(pc.setUp)
    r, z = A.createVecs()
    pc.apply(r, z)
    assert np.isinf(z.array).all()
    replace(A, distributed(bands([-2, 0, 2])))
    inverts(pc, A)


for change in axpy, transpose, transpose_blocks, transpose_columns_alone, convert, resize, refused_pattern:
    change()
