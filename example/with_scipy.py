"""iSchur from Python. The package is in build/python, or wherever it was installed."""
import ischur
import numpy as np
import scipy.sparse

line = scipy.sparse.csr_array(2 * np.eye(200) - np.eye(200, k=1) - np.eye(200, k=-1))
A = scipy.sparse.kronsum(line, line)
b = np.ones(A.shape[0])

x, info = ischur.solve(A, b)  # all in one call

M = ischur.Preconditioner(A)  # or keep it; it is also the M of SciPy's solvers
M.update(1.01 * A)  # the next Newton step
x, info = M.solve(b, x0=x)
print(M.report)
print(f"{M.iterations} iterations, residual {M.residual:.1e}")
raise SystemExit(info)
