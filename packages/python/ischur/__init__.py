"""iSchur for SciPy: a preconditioner for reservoir Jacobians and other sparse systems.

    x, info = ischur.solve(A, b)

    M = ischur.Preconditioner(A)                  # a LinearOperator
    x, info = scipy.sparse.linalg.gmres(A, b, M=M)
    M.update(A)                                   # the next Newton step

Keyword arguments are the keys of doc/parameters.md, with underscores for spaces: ``block_size=3``.
"""
from ._library import Breakdown, Error
from ._preconditioner import Preconditioner, solve
from ._report import Choice, Cycle, Equation, Field, Level, Report, Row

__all__ = ["Breakdown", "Choice", "Cycle", "Equation", "Error", "Field", "Level", "Preconditioner", "Report", "Row",
           "solve"]
