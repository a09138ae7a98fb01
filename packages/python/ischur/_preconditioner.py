"""The preconditioner as a SciPy operator, and the solver."""
import weakref
from ctypes import byref, c_char_p, c_void_p
from typing import Any, Optional

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray
from scipy.sparse.linalg import LinearOperator

from . import _report
from ._library import INDEX_32, Error, Options, Result, call, lock

Vector = NDArray[np.float64]

_KRYLOV = ("gmres", "bicgstab", "cg")
_INDICES = ("partition", "row cells", "row kinds")
_VECTORS = ("restriction weights", "filter vector", "coarse vectors")
_LARGEST_INT = 2**31 - 1


def _real(values: ArrayLike, name: str) -> Vector:
    if np.iscomplexobj(values):
        raise TypeError(f"{name} is complex, and iSchur takes real numbers")
    return np.ascontiguousarray(values, dtype=np.float64)


def _compressed(A: Any) -> Any:
    """A in CSR, or in BSR with square blocks. Stored zeros stay, since they show the cells."""
    if not scipy.sparse.issparse(A) and not isinstance(A, np.ndarray):
        raise TypeError(f"the matrix must be a SciPy sparse matrix or a NumPy array, not {type(A).__name__}")
    if len(A.shape) != 2 or A.shape[0] != A.shape[1]:
        raise Error(f"the matrix must be square, but its shape is {A.shape}")
    if isinstance(A, np.ndarray):
        return scipy.sparse.csr_matrix(A)
    return A if A.format == "bsr" and A.blocksize[0] == A.blocksize[1] else A.tocsr()


class Preconditioner(LinearOperator):
    """M, an approximate inverse of the sparse matrix A, for the `M` of SciPy's solvers.

    It keeps a copy of A, which may be changed or dropped afterwards.
    """

    def __init__(self, A: Any, **keys: Any) -> None:
        A = _compressed(A)
        super().__init__(np.float64, A.shape)
        self.iterations = 0  #: of the last solve()
        self.residual = float("nan")  #: its |b - A x| / |b|
        self._handle = c_void_p()
        self._pattern: tuple[Any, ...] = ()
        self._values: Vector = np.empty(0)
        call("create_serial", byref(self._handle))
        weakref.finalize(self, call, "destroy", self._handle)
        self.update(A, **keys)

    def __reduce__(self) -> Any:
        raise TypeError("a Preconditioner cannot be copied or pickled; make another from the matrix")

    def update(self, A: Any, **keys: Any) -> None:
        """Takes the matrix of the next Newton step. If it has the same pattern, the symbolic work is kept."""
        A = _compressed(A)
        if A.shape != self.shape:
            raise Error(f"the matrix has the shape {A.shape}, but the preconditioner {self.shape}")
        block = A.blocksize[0] if A.format == "bsr" else 1
        values, pattern = _real(A.data, "the matrix").ravel(), (block, A.indptr, A.indices)
        if len(A.indptr) != A.shape[0] // block + 1 or A.indptr[-1] > min(len(A.indices), len(A.data)):
            raise Error("the arrays of the matrix do not fit each other")
        with lock:
            for key, value in keys.items():
                self._set(key.replace("_", " ").removeprefix("ischur: "), value)
            if not (self._pattern and all(map(np.array_equal, pattern, self._pattern))):
                self._set_pattern(*pattern)
            if self._values.shape != values.shape:
                self._values = np.empty_like(values)
            np.copyto(self._values, values)
            call("compute", self._handle, self._values.ctypes.data)

    def solve(self, b: ArrayLike, x0: Optional[ArrayLike] = None, rtol: float = 1e-8, *,
              maxiter: Optional[int] = None, restart: Optional[int] = None,
              solver: str = "gmres") -> tuple[Vector, int]:
        """Solves A x = b to |b - A x| <= rtol |b|, and returns (x, info).

        As in SciPy, info is 0 on success, and else the number of iterations, with x the best iterate.
        """
        if solver not in _KRYLOV:
            raise Error(f"the solver must be one of {', '.join(_KRYLOV)}, not {solver!r}")
        rhs = self._vector(b, "b")
        x = np.zeros_like(rhs) if x0 is None else self._vector(x0, "x0").copy()
        if not np.isfinite(x).all():
            raise Error("x0 holds a NaN or an infinity")
        options = Options(rtol, 1000 if maxiter is None else min(maxiter, _LARGEST_INT), _KRYLOV.index(solver),
                          30 if restart is None else min(restart, _LARGEST_INT), x0 is not None)
        result = Result()
        converged = call("solve", self._handle, rhs.ctypes.data, x.ctypes.data, byref(options), byref(result))
        self.iterations, self.residual = result.iterations, result.residual
        return x, 0 if converged else max(result.iterations, 1)

    @property
    def report(self) -> _report.Report:
        """What the last update chose and built."""
        def text(function: str) -> str:
            pointer = c_char_p()
            call(function, self._handle, byref(pointer))
            return (pointer.value or b"").decode()
        with lock:
            return _report.parse(text("report_json"), text("report"))

    def _matvec(self, x: ArrayLike) -> Vector:
        return self._apply("apply", x)

    def _rmatvec(self, x: ArrayLike) -> Vector:
        return self._apply("apply_transpose", x)

    def _apply(self, function: str, x: ArrayLike) -> Vector:
        r = self._vector(x, "the vector")
        z = np.empty_like(r)
        call(function, self._handle, r.ctypes.data, z.ctypes.data)
        return z

    def _vector(self, values: ArrayLike, name: str) -> Vector:
        vector, rows = _real(values, name), self.shape[0]
        if vector.shape not in ((rows,), (rows, 1)):
            raise Error(f"{name} has the shape {vector.shape}, but the matrix has {rows} rows")
        return vector.ravel()

    def _set_pattern(self, block: int, offsets: Any, columns: Any) -> None:
        index = np.int32 if offsets.dtype == columns.dtype == np.int32 else np.int64
        offsets, columns = np.array(offsets, dtype=index), np.array(columns, dtype=index)
        self._pattern = ()  # an interrupt may strike after the library has taken the new one
        call("set_pattern", self._handle, len(offsets) - 1, block, offsets.ctypes.data, columns.ctypes.data,
             INDEX_32 if index is np.int32 else 0)
        self._pattern = (block, offsets, columns)

    def _set(self, key: str, value: Any) -> None:
        if key in _INDICES:
            numbers = np.asarray([] if value is None else value)
            if numbers.size and numbers.dtype.kind not in "iu":
                raise TypeError(f"{key} must hold whole numbers")
            numbers = np.ascontiguousarray(numbers, dtype=np.int64)
            call("set_indices", self._handle, key.encode(), numbers.size, numbers.ctypes.data)
        elif key in _VECTORS:
            columns = _real(np.transpose([] if value is None else value), key)
            call("set_vectors", self._handle, key.encode(), columns.size, columns.ctypes.data)
        else:
            text = ("on" if value else "off") if isinstance(value, (bool, np.bool_)) else str(value)
            call("set_parameter", self._handle, key.encode(), text.encode())


def solve(A: Any, b: ArrayLike, x0: Optional[ArrayLike] = None, rtol: float = 1e-8, *,
          maxiter: Optional[int] = None, restart: Optional[int] = None, solver: str = "gmres",
          **keys: Any) -> tuple[Vector, int]:
    """Builds a Preconditioner for A with these keys, and returns what its solve() does."""
    return Preconditioner(A, **keys).solve(b, x0, rtol, maxiter=maxiter, restart=restart, solver=solver)
