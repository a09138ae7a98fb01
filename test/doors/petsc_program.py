"""PETSc's ways with a preconditioner, on A.mtx and b.mtx. The first argument is the command's iterations."""
import sys

import numpy as np
from matrices import read
from petsc_common import PETSc, fill

WHOLE = read("A.mtx")
RHS = read("b.mtx")


def system(kind):
    A = fill(PETSc.Mat().createAIJ(WHOLE.shape, bsize=3, nnz=(90, 90)), WHOLE).convert(kind)
    x, b = A.createVecs()
    b.array = RHS[slice(*A.getOwnershipRange())]
    return A, x, b


def solver(A, prefix="", **options):
    ksp = PETSc.KSP().create()
    ksp.setOptionsPrefix(prefix)
    for key, value in {"pc_type": "ischur", "ksp_pc_side": "right", "ksp_rtol": 1e-8, **options}.items():
        PETSc.Options(prefix)[key] = value
    ksp.setOperators(A)
    ksp.setFromOptions()
    return ksp


def solves(ksp, A, x, b):
    ksp.solve(b, x)
    assert ksp.getConvergedReason() > 0 and (A * x - b).norm() <= 2e-8 * b.norm()
    return ksp.getIterationNumber()


for kind in "aij", "baij":
    A, x, b = system(kind)
    ksp = solver(A)
    iterations = solves(ksp, A, x, b)
    assert iterations == int(sys.argv[1]) or (PETSc.COMM_WORLD.size > 1 and iterations < 2 * int(sys.argv[1]))
    A.scale(2)
    assert solves(ksp, A, x, b) == iterations

    y, z = b.duplicate(), b.duplicate()
    ksp.pc.apply(b, y)
    ksp.pc.applyTranspose(x, z)
    assert np.isclose(x.dot(y), z.dot(b), rtol=1e-6, atol=0)

A, x, b = system("aij")
split = solver(A, "split_", pc_type="fieldsplit", pc_fieldsplit_0_fields="0", pc_fieldsplit_1_fields="1,2",
               fieldsplit_0_pc_type="ischur", fieldsplit_1_pc_type="jacobi", ksp_max_it=5)
split.solve(b, x)
assert split.pc.getFieldSplitSubKSP()[0].pc.getType() == "ischur"
assert (A * x - b).norm() < b.norm()

ksp = solver(A)
value = WHOLE[0, 0]
for entry in np.nan, value:
    A[0, 0] = entry
    A.assemble()
    ksp.setOperators(A)
    if entry == value:
        solves(ksp, A, x, b)
    else:
        ksp.solve(b, x)
        assert ksp.getConvergedReason() == PETSc.KSP.ConvergedReason.DIVERGED_PCSETUP_FAILED
