"""Matrices that are not fit to be read, and what a preconditioner keeps over a reset."""
import ctypes

import numpy as np
from matrices import laplacian
from petsc_common import PETSc, call, configured, distributed, indices, refused, view

WORLD = PETSc.COMM_WORLD
INTEGER = np.ctypeslib.as_ctypes_type(PETSc.IntType)
LAST = WORLD.size - 1
GRID = laplacian(6)
UNASSEMBLED = f"on rank {LAST}, the matrix or a matrix inside it is not assembled"


def solves(ksp):
    A = ksp.getOperators()[0]
    x, b = A.createVecs()
    b.set(1)
    ksp.solve(b, x)
    assert ksp.getConvergedReason() > 0 and (A * x - b).norm() <= 1e-5 * b.norm()


def touch(A):
    """Only the last rank learns of it."""
    if WORLD.rank == LAST:
        row = A.getOwnershipRange()[0]
        A[row, row] = 5


def made(function, *arguments):
    """By a function of PETSc whose last argument takes the new matrix."""
    A, handle = PETSc.Mat().createAIJ(1), ctypes.c_void_p()
    call(function, *arguments, ctypes.byref(handle))
    call("MatHeaderReplace", A, ctypes.byref(handle))
    return A


def nest(*rows):
    return PETSc.Mat().createNest(rows)


def composite(A):
    comm = ctypes.c_void_p()
    call("PetscObjectGetComm", A, ctypes.byref(comm))
    return made("MatCreateComposite", comm, INTEGER(2), (ctypes.c_void_p * 2)(A.handle, A.handle))


def never_assembled():
    typeless = PETSc.Mat().create()
    typeless.setSizes(GRID.shape)
    unallocated = PETSc.Mat().create()
    unallocated.setSizes(GRID.shape)
    unallocated.setType("aij")
    flushed = PETSc.Mat().createAIJ(GRID.shape, nnz=(5, 5))
    flushed.assemble(PETSc.Mat.AssemblyType.FLUSH)
    ksp = configured(typeless)
    for A in typeless, unallocated, flushed, PETSc.Mat().createBAIJ(GRID.shape, 2, nnz=(5, 5)):
        ksp.setOperators(A)
        refused(ksp.pc.setUp, "on rank 0, the matrix or a matrix inside it is not assembled")
    ksp.setOperators(distributed(GRID))
    solves(ksp)


def set_after_assembly():
    for kind in "aij", "baij", "dense":
        A = distributed(GRID).convert(kind)
        ksp = configured(A)
        solves(ksp)
        for _ in range(3):  # PETSc counts solves that have not ended, and allows two
            A.scale(2)
            touch(A)
            refused(lambda: solves(ksp), UNASSEMBLED)
            A.assemble()
            solves(ksp)


def inside_another():
    """Assembling the inner one does not tell the outer one, so PETSc by itself would not repeat the setup."""
    for wrap in (lambda A: nest([distributed(GRID), None], [None, A]), lambda A: nest([nest([A])]),
                 lambda A: nest([made("MatCreateNormal", A)]), lambda A: made("MatCreateNormalHermitian", A),
                 lambda A: made("MatCreateTranspose", A), lambda A: made("MatCreateMAIJ", A, INTEGER(2)), composite):
        A = distributed(GRID)
        ksp = configured(wrap(A))
        solves(ksp)
        ksp.setOperators(wrap(A))
        touch(A)
        refused(lambda: solves(ksp), UNASSEMBLED)
        A.assemble()
        solves(ksp)


def without_entries():
    A = distributed(GRID)
    ksp = configured(A)
    solves(ksp)
    pattern = PETSc.Mat().create()
    pattern.setSizes(GRID.shape)
    pattern.setType("aij")
    pattern.setOption(PETSc.Mat.Option.STRUCTURE_ONLY, True)
    pattern.setPreallocationNNZ((1, 0))
    touch(pattern)
    pattern.assemble()
    factored = A.copy()
    if WORLD.rank == LAST:
        own = factored.getDiagonalBlock()
        own.factorILU(*own.getOrdering("natural"), options={"levels": 0, "fill": 1})
    for bad, words in (pattern, "has no values"), (factored, "holds factors"):
        ksp.setOperators(A, bad)
        refused(lambda: solves(ksp), words)
    ksp.setOperators(A, A)
    solves(ksp)


def operator():
    A = distributed(GRID)
    ksp = configured(A, distributed(GRID))
    for _ in range(3):
        touch(A)
        refused(lambda: solves(ksp), f"on rank {LAST}, the operator or a matrix inside it is not assembled")
        A.assemble()
        solves(ksp)


def least_squares():
    """The right-hand side has other rows than the preconditioner, so iSchur must not read it."""
    A = distributed(GRID)
    first, last = A.getOwnershipRange()
    wide = A.createSubMatrix(indices(range(first, last - 9)), indices(range(first, last)))
    ksp = configured(wide, A, ksp_type="lsqr", ksp_max_it=1)
    x, b = wide.createVecs()
    b.set(1)
    ksp.solve(b, x)
    assert ksp.getConvergedReason() < 0 and "last solve" not in view(ksp)


def halves(A):
    rows = np.arange(*A.getOwnershipRange())
    return indices(rows[:7]), indices(rows[7:])


def misfit_on_one_rank():
    A = distributed(GRID)
    ksp, (few, rest) = configured(A), halves(A)
    vector = PETSc.Vec().createMPI((7 + (WORLD.rank == LAST), None))
    vector.set(1)
    vector.normalize()
    few.compose("nearnullspace", PETSc.NullSpace().create(vectors=[vector]))
    ksp.pc.setFieldSplitIS(("few", few), ("rest", rest))
    refused(ksp.setUp, "does not fit its field")
    ksp.reset()
    assert few.getRefCount() == 1


def reset_keeps_only_options():
    A = distributed(GRID)
    ksp, (few, rest) = configured(A, pc_ischur_precision="double", pc_ischur_field_few_interior_level=3), halves(A)
    ksp.pc.setFieldSplitIS(("few", few), ("rest", rest))
    solves(ksp)
    assert "field few:" in view(ksp)
    del PETSc.Options(ksp.getOptionsPrefix())["pc_ischur_precision"]
    for other in distributed(GRID), distributed(laplacian(4), 8), distributed(laplacian(8)).convert("baij"):
        ksp.reset()
        assert few.getRefCount() == rest.getRefCount() == 1 and "precision" not in view(ksp.pc)
        ksp.setOperators(other)
        solves(ksp)
        assert "field few:" not in view(ksp) and "precision = double: It is set" in view(ksp)


def has_failed(pc):
    reason = ctypes.c_int()
    call("PCGetFailedReason", pc, ctypes.byref(reason))
    return reason.value != 0


def reset_forgets_a_failure():
    ksp = configured(distributed(np.nan * GRID))
    ksp.setUp()
    assert has_failed(ksp.pc) and "NaN" in view(ksp.pc)
    ksp.reset()
    assert not has_failed(ksp.pc) and "NaN" not in view(ksp.pc)


def allocated():
    """By glibc's mallinfo2(): what is mapped, and what is in use on the heap."""
    class Counts(ctypes.Structure):
        _fields_ = [("all", ctypes.c_size_t * 10)]
    function = ctypes.CDLL(None).mallinfo2
    function.restype = Counts
    counts = function().all
    return counts[4] + counts[7]


def reset_frees_the_factors():
    A = distributed(laplacian(150))
    ksp = configured(A)
    before = allocated()
    ksp.pc.setUp()
    built = allocated()
    ksp.pc.reset()
    assert allocated() - before < 0.1 * (built - before), (before, built, allocated())


for case in (never_assembled, set_after_assembly, inside_another, without_entries, operator, least_squares,
             misfit_on_one_rank, reset_keeps_only_options, reset_forgets_a_failure, reset_frees_the_factors):
    case()
