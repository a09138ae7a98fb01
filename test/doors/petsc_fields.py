"""The ways in which a PETSc program states fields that make no cells. Reads the poromechanics F.mtx, and Fb.mtx."""
import numpy as np
import scipy.sparse.linalg
from matrices import diagonal, read
from petsc_common import PETSc, configured, distributed, indices, view

whole, rhs = read("F.mtx"), read("Fb.mtx")
is_pressure = np.arange(len(rhs)) % 463 >= 363
scales = 1 / np.sqrt(whole.diagonal())
even = diagonal(scales) @ whole @ diagonal(scales)
exact = scales * scipy.sparse.linalg.spsolve(even.tocsc(), scales * rhs)

A = distributed(whole)
rows = np.arange(*A.getOwnershipRange())
own = [rows[~is_pressure[rows]], rows[is_pressure[rows]]]
parts = [indices(part) for part in own]


def solves(ksp, order, *words):
    """`order` has the row of the file for each local row of the operator."""
    x, b = ksp.getOperators()[0].createVecs()
    b.array = rhs[order]
    ksp.solve(b, x)
    assert ksp.getConvergedReason() > 0 and ksp.getIterationNumber() <= 40
    for field in is_pressure, ~is_pressure:
        assert np.linalg.norm((x.array - exact[order])[field[order]]) < 0.02 * np.linalg.norm(exact[field])
    text = view(ksp)
    assert all(word in text for word in words), text


def ramp(block):
    vector = block.createVecLeft()
    vector.array = np.arange(*vector.getOwnershipRange())
    vector.normalize()
    return PETSc.NullSpace().create(vectors=[vector])


solves(configured(A), rows, "method       fields", "field first:")

blocks = [[A.createSubMatrix(i, j) for j in parts] for i in parts]
blocks[0][0].setNearNullSpace(ramp(blocks[0][0]))
solves(configured(PETSc.Mat().createNest(blocks), pc_ischur_field_1_method="PBILUM"), np.concatenate(own),
       "field 1:", "| method       PBILUM", "|   patches = on")

parts[0].compose("nearnullspace", ramp(blocks[0][0]))
ksp = configured(A, pc_ischur_field_water_interior_level=3)
ksp.getPC().setFieldSplitIS(("rock", parts[0]), ("water", parts[1]))
solves(ksp, rows, "field rock:", "field water:", "levels 3,0,0,0", "|   patches = on")
