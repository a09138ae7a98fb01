"""What a PETSc program says of its matrix, and the matrices and solvers that it may bring. Reads A.mtx."""
import itertools

import numpy as np
from matrices import laplacian, read
from petsc_common import PETSc, call, configured, distributed, indices, refused, view

JACOBIAN = read("A.mtx")


def solver(A, **options):
    return configured(A, **{"ksp_pc_side": "right", "ksp_rtol": 1e-8, **options})


def solves(ksp, *words, most=40):
    """`words` are in its view."""
    A = ksp.getOperators()[0]
    x, _ = A.createVecs()
    x.array = np.cos(np.arange(*x.getOwnershipRange()))
    b = A * x
    ksp.solve(b, x)
    assert ksp.getConvergedReason() > 0 and (A * x - b).norm() <= 2e-8 * b.norm()
    assert ksp.getIterationNumber() <= most, ksp.getIterationNumber()
    text = view(ksp)
    assert all(word in text for word in words), text


# An M that varies.
A = distributed(JACOBIAN, 3)
varying = {"pc_ischur_method": "PBILUM", "pc_ischur_schur_steps": 5}
ksp = solver(A, **varying)
for attempt in range(3):
    refused(lambda: solves(ksp), "fgmres")
ksp.setType("fgmres")
solves(ksp, most=200)

# Cells, fields and weights.
first, last = A.getOwnershipRange()
rows = np.arange(first, last)
ksp = solver(A)
for field in range(3):
    ksp.pc.setFieldSplitIS((str(field), indices(rows[field::3])))
solves(ksp, "block size = 3: It is set", "regroup = off")

ksp = solver(A)
ksp.pc.setFieldSplitIS(("some", indices(rows[::3])), ("others", indices(rows[:1])))
solves(ksp, "block size = 3: Runs")

ksp = solver(A)
A.compose("ischur_row_cells", indices(rows // 3))
solves(ksp, "regroup = on", "stated")
A.compose("ischur_row_cells", None)
weights = A.createVecLeft()
weights.set(1)
ksp.pc.compose("ischur_restriction_weights", weights)
A.scale(2)
solves(ksp, "regroup = off", "You have given weights", most=200)

parts = [indices(rows[field::3]) for field in range(3)]
nest = PETSc.Mat().createNest([[A.createSubMatrix(i, j) for j in parts] for i in parts])
solves(solver(nest), "regroup = on", "stated", "cells of 3")

integer = np.ctypeslib.as_ctypes_type(PETSc.IntType)
others = [3] * (len(rows) // 3 - 1)
for sizes, word in (others + [3], "block size = 3: It is set"), (others + [2, 1], "stated"):
    B = distributed(JACOBIAN, 3)
    call("MatSetVariableBlockSizes", B, integer(len(sizes)), (integer * len(sizes))(*sizes))
    solves(solver(B), word, most=60)

mesh = PETSc.DMComposite().create()
mesh.addDM(*(PETSc.DMDA().create([len(JACOBIAN.indptr) // 3]) for field in range(3)))
mesh.setUp()
B = nest.convert("aij", PETSc.Mat())
call("MatSetDM", B, mesh)
solves(solver(B), "regroup = on", "stated", "cells of 3")

# What is known of a matrix.
A = distributed(laplacian(40))
A.setOption(PETSc.Mat.Option.SPD, True)
ramp = A.createVecLeft()
ramp.array = np.arange(*ramp.getOwnershipRange()) - 799.5
ramp.normalize()
for vectors, word in ([], "patches = off"), ([ramp], "patches = on"):
    A.setNearNullSpace(PETSc.NullSpace().create(constant=True, vectors=vectors))
    solves(solver(A, ksp_type="cg", ksp_pc_side="left", ksp_norm_type="unpreconditioned"), "You have stated", word)

# Rows of zeros, with a diagonal in their pattern or without.
for kind, is_stored in itertools.product(["aij", "baij"], [True, False]):
    whole = 1e-9 * laplacian(30)
    for row in 0, 1, 450:
        whole.data[whole.indptr[row]:whole.indptr[row + 1]] = 0
    if not is_stored:
        whole.eliminate_zeros()
    A = distributed(whole, 2)
    A.setBlockSize(2 if kind == "baij" else 1)
    solves(solver(A.convert(kind)))
