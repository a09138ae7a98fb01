"""Sparse arrays for the tests. SciPy 1.10 has the classes, but its functions that build or read them make matrices."""
import inspect

import numpy as np
import scipy.io
import scipy.sparse


def diagonal(values, offset=0):
    """Square, and just large enough for the values."""
    places, size = np.arange(len(values)), len(values) + abs(offset)
    return scipy.sparse.csr_array((values, (places + max(-offset, 0), places + max(offset, 0))), (size, size))


def laplacian(side):
    line = diagonal(np.full(side, 2.0)) - diagonal(np.ones(side - 1), 1) - diagonal(np.ones(side - 1), -1)
    return scipy.sparse.csr_array(scipy.sparse.kronsum(line, line))


def read(path):
    """A matrix in CSR, or a vector."""
    has_choice = "spmatrix" in inspect.signature(scipy.io.mmread).parameters
    found = scipy.io.mmread(path, **({"spmatrix": False} if has_choice else {}))
    return scipy.sparse.csr_array(found) if scipy.sparse.issparse(found) else found.ravel()
