"""Under PETSc's default test, converged means right. Reads the Jacobian T.mtx, and Tb.mtx."""
import json

import numpy as np
import scipy.sparse.linalg
from matrices import diagonal, laplacian, read
from petsc_common import PETSc, configured, distributed


def solved(whole, rhs, run=1, transposed=False, built_on=None, null_space=None, **options):
    """The solver and the whole solution."""
    A = distributed(whole, run)
    if null_space:
        A.setNullSpace(null_space)
        A.setTransposeNullSpace(null_space)
    x, b = A.createVecs()
    b.array = rhs[slice(*A.getOwnershipRange())]
    ksp = configured(A, None if built_on is None else distributed(built_on, run), **options)
    (ksp.solveTranspose if transposed else ksp.solve)(b, x)
    scatter, everywhere = PETSc.Scatter.toAll(x)
    scatter.scatter(x, everywhere)
    return ksp, everywhere.array.copy()


def is_right(whole, rhs, x, fields=1):
    scales = 1 / abs(whole).max(axis=1).toarray().ravel()
    exact = scipy.sparse.linalg.spsolve((diagonal(scales) @ whole).tocsc(), scales * rhs).reshape(-1, fields)
    errors = np.linalg.norm(x.reshape(-1, fields) - exact, axis=0) / np.linalg.norm(exact, axis=0)
    return np.linalg.norm(rhs - whole @ x) <= 1e-5 * np.linalg.norm(rhs) and errors.max() < 0.02


jacobian, residual = read("T.mtx"), read("Tb.mtx")
for method in "gmres", "bcgs", "fgmres":
    ksp, x = solved(jacobian, residual, 3, ksp_type=method)
    assert ksp.getConvergedReason() > 0 and is_right(jacobian, residual, x, 3), method
ksp, x = solved(jacobian, residual, 3, transposed=True)
assert ksp.getConvergedReason() > 0 and is_right(jacobian.T.tocsr(), residual, x, 3)

grid = laplacian(40)
penalty = np.where(np.arange(1600) < 40, 1e30, 0)
fixed, rhs = (grid + diagonal(penalty)).tocsr(), 1 + 5 * penalty
for options in {}, {"ksp_pc_side": "right"}, {"ksp_type": "cg"}:
    ksp, x = solved(fixed, rhs, **options)
    assert ksp.getConvergedReason() > 0 and is_right(fixed, rhs, x), options

# The operator is solved for, and not the matrix that stands for it.
shifted = (fixed + diagonal(np.full(1600, 0.002))).tocsr()
ksp, x = solved(shifted, rhs, built_on=fixed, ksp_pc_side="right")
assert ksp.getConvergedReason() > 0 and is_right(shifted, rhs, x)

# The program's limit holds, and so does a test or a norm of its own.
ksp, x = solved(fixed, rhs, ksp_pc_side="right", ksp_max_it=2)
assert ksp.getConvergedReason() == PETSc.KSP.ConvergedReason.DIVERGED_MAX_IT and ksp.getIterationNumber() == 2
ksp, x = solved(fixed, rhs, ksp_pc_side="right", ksp_norm_type="unpreconditioned")
assert ksp.getConvergedReason() > 0 and ksp.getIterationNumber() == 1

# Sources that do not balance are PETSc's to project, and the solution keeps a mean of zero.
floating = (grid - diagonal(grid @ np.ones(1600))).tocsr()
sources = np.cos(np.arange(1600)) + 0.5
ksp, x = solved(floating, sources, null_space=PETSc.NullSpace().create(constant=True))
assert ksp.getConvergedReason() > 0 and abs(x.mean()) < 1e-10 * abs(x).max()
assert np.linalg.norm(floating @ x - sources + sources.mean()) <= 1e-5 * np.linalg.norm(sources - sources.mean())

# A solve that PETSc gives up is saved, whatever its test.
folder = f"saved-by-{PETSc.COMM_WORLD.size}-ranks-under-a-name-that-is-longer-than-that-of-any-choice"
ksp, x = solved(grid, np.ones(1600), ksp_max_it=2, ksp_norm_type="unpreconditioned", pc_ischur_save_folder=folder)
with open(folder + "/solve-1/solve.json") as file:
    result = json.load(file)["result"]
assert result["reason"] == "DIVERGED_ITS" and np.isclose(result["residual"], np.linalg.norm(1 - grid @ x) / 40)
