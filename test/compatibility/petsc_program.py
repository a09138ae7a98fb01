"""A program written against release c4715d8, which uses each option of the plug-in. Add to it; change nothing."""
import itertools
import sys
import tempfile

import petsc4py
from released import diffusion, settings

petsc4py.init(sys.argv)
from petsc4py import PETSc  # noqa: E402

WHOLE = diffusion()
A = PETSc.Mat().createAIJ(WHOLE.shape, bsize=2, csr=(WHOLE.indptr, WHOLE.indices, WHOLE.data))
PREFIXES = (f"solver{number}_" for number in itertools.count())


def solver(matrix, **keys):
    """Flexible, since some values make the preconditioner vary."""
    ksp = PETSc.KSP().create()
    ksp.setOptionsPrefix(next(PREFIXES))
    options = PETSc.Options(ksp.getOptionsPrefix())
    given = {"pc_type": "ischur", "ksp_type": "fgmres", "ksp_rtol": 1e-8}
    given.update({"pc_ischur_" + key: value for key, value in keys.items()})
    for name, value in given.items():
        options[name] = value
    try:
        ksp.setOperators(matrix)
        ksp.setFromOptions()
    finally:
        for name in given:
            del options[name]
    return ksp


def solves(matrix, **keys):
    ksp = solver(matrix, **keys)
    x, b = matrix.createVecs()
    b.set(1)
    ksp.solve(b, x)
    assert ksp.getConvergedReason() > 0 and (A * x - b).norm() <= 2e-8 * b.norm(), keys
    return ksp


def is_refused(key):
    try:
        solver(A, **{key: "nonsense"})
    except PETSc.Error:
        return True
    return False


def view(ksp):
    with tempfile.NamedTemporaryFile("r") as file:
        viewer = PETSc.Viewer().createASCII(file.name)
        ksp.view(viewer)
        viewer.destroy()
        return file.read()


def applied(transposed=False, **keys):
    z, r = A.createVecs()
    r.set(1)
    pc = solver(A, subdomains=4, **keys).pc
    (pc.applyTranspose if transposed else pc.apply)(r, z)
    return z


# PETSc ignores an unknown option, so only a refusal shows that one is read.
for key, _, value in settings():
    assert is_refused(key), key
    solves(A, **{key: value}).destroy()

for kind in "aij", "baij", "dense":
    assert solves(A.copy().convert(kind)).pc.getType() == "ischur"
assert "PBILUM" in view(solves(A, method="PBILUM"))

# An option without a value is true.
assert applied(symmetric=None).equal(applied(symmetric="true"))
assert not applied(symmetric=None).equal(applied(symmetric="false"))
assert abs(applied(transposed=True).sum() / applied().sum() - 1) < 1e-5
