"""The preconditioner as a SciPy operator, and the solver."""
import warnings
import weakref
from ctypes import byref, c_char_p, c_int, c_void_p
from functools import partial
from typing import Any, Callable, Optional

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray
from scipy.sparse.linalg import LinearOperator

from . import _report, _solving
from ._library import INDEX_32, Error, call, lock, text
from ._solving import Goal, Solution, Vector
from ._watching import Callback

_INDICES = ("partition", "row cells", "row kinds")
_VECTORS = ("restriction weights", "filter vector", "coarse vectors", "near null space")


def _spelt(keyword: str) -> str:
    return keyword.replace("_", " ").removeprefix("ischur: ")


def _real(values: ArrayLike, name: str) -> Vector:
    if np.iscomplexobj(values):
        raise TypeError(f"{name} is complex, and iSchur takes real numbers")
    return np.ascontiguousarray(values, dtype=np.float64)


def _one_after_another(value: Any, rows: int, name: str) -> Vector:
    """From one vector, the columns of an array, or a list of vectors. The library sees only their total length."""
    is_list = isinstance(value, (list, tuple))
    if is_list and len({np.shape(item) for item in value}) > 1:
        raise Error(f"the vectors of {name} differ in length; each must have {rows} numbers")
    array = _real(value, name)
    if is_list and rows > 1 and array.shape == (rows, rows):
        raise Error(f"{name} is a square list, which may hold rows or vectors; give an array with a column for each")
    if array.ndim <= 2 and len(array) == rows:
        return np.ascontiguousarray(array.T)
    if array.shape == (0,) or array.shape[1:] in ((rows,), (rows, 1)):
        return array
    raise Error(f"{name} has the shape {array.shape}, but each vector must have {rows} numbers, one for each row")


def _csr(A: Any) -> Any:
    """A sparse matrix would convert itself into another, which SciPy deprecates, so it becomes an array first."""
    return scipy.sparse.csr_array(getattr(scipy.sparse, A.format + "_array")(A) if scipy.sparse.issparse(A) else A)


def _joined(A: Any, keys: dict[str, Any]) -> Any:
    """A list of lists of blocks as one matrix. Each block row is a field, unless the keys state others."""
    if not isinstance(A, (list, tuple)):
        return A
    if not all(isinstance(row, (list, tuple)) and len(row) == len(A) for row in A) or not all(
            block is None or np.ndim(block) == 2 for row in A for block in row):
        raise TypeError("a list must hold n lists of n blocks, each a sparse array or matrix, a NumPy array or None")
    blocks = [[None if block is None else _csr(block) for block in row] for row in A]
    sizes = [max((block.shape[0] for block in row if block is not None), default=0) for row in blocks]
    keys.setdefault("row_kinds", np.repeat(np.arange(len(A)), sizes))
    join = getattr(scipy.sparse, "block_array", None) or scipy.sparse.bmat  # the first is new in SciPy 1.12
    return join(blocks, format="csr")


def _compressed(A: Any) -> Any:
    """A in CSR, or in BSR with square blocks. Stored zeros stay, since they show the cells."""
    if not scipy.sparse.issparse(A) and not isinstance(A, np.ndarray):
        raise TypeError(f"the matrix must be a SciPy sparse array or matrix, or a NumPy array, not {type(A).__name__}")
    if len(A.shape) != 2 or A.shape[0] != A.shape[1]:
        raise Error(f"the matrix must be square, but its shape is {A.shape}")
    form = getattr(A, "format", "dense")
    return A if form == "csr" or (form == "bsr" and A.blocksize[0] == A.blocksize[1]) else _csr(A)


class Preconditioner(LinearOperator):
    """M, an approximate inverse of the sparse matrix A, for the `M` of SciPy's solvers.

    It keeps a copy of A, which may be changed or dropped afterwards. `jacobian` makes the matrix for a Newton
    iterate, for update(x, f). A may be a list of lists of blocks, which states its fields, as do numbers or names
    in `row_kinds`. `fields` maps a field's number or name to a dictionary of its own keys.
    """

    def __init__(self, A: Any, *, jacobian: Optional[Callable[[Vector], Any]] = None, **keys: Any) -> None:
        A = _compressed(_joined(A, keys))
        super().__init__(np.float64, A.shape)
        self.iterations = 0  #: of the last solve(); the most of any column
        self.residual = float("nan")  #: its |b - A x| / |b|; the largest of any column
        self.row_error = float("nan")  #: the mean over its rows of |r| / (|A| |x| + |b|)
        self.field_error = float("nan")  #: an estimate of the relative error of its worst field
        self.note = ""  #: why it has not converged, or what else to know of it
        self.history: list[float] = []  #: its residual after 0, 1, ... iterations, for the worst column
        self.equations: list[_report.Equation] = []  #: where that column's residual lies
        self._jacobian = jacobian
        self._is_solving = self._needs_warning = False
        self._handle = c_void_p()
        self._pattern: tuple[Any, ...] = ()
        self._values: Vector = np.empty(0)
        self._kinds: NDArray[np.int64] = np.empty(0, dtype=np.int64)
        self._names: list[str] = []
        call("create_serial", byref(self._handle))
        weakref.finalize(self, call, "destroy", self._handle)
        self.update(A, **keys)

    def __reduce__(self) -> Any:
        raise TypeError("a Preconditioner cannot be copied or pickled; make another from the matrix")

    def update(self, A: Any, f: Optional[ArrayLike] = None, **keys: Any) -> None:
        """Takes the matrix of the next Newton step. If it has the same pattern, the symbolic work is kept.

        SciPy's newton_krylov calls update(x, f). That takes jacobian(x), or without one leaves M as it is.
        """
        if f is not None:
            if np.shape(A) != self.shape[:1]:
                raise TypeError("update(A) takes the matrix alone, and solve(b) the right-hand side; in update(x, f), "
                                f"x must be an iterate of {self.shape[0]} numbers, but its shape is {np.shape(A)}")
            if self._jacobian is None:
                if keys:
                    raise TypeError("without a jacobian, update(x, f) leaves M as it is, so it takes no keys")
                return
            A = self._jacobian(A)
        A = _compressed(_joined(A, keys))
        if A.shape != self.shape:
            raise Error(f"the matrix has the shape {A.shape}, but the preconditioner {self.shape}")
        block = A.blocksize[0] if A.format == "bsr" else 1
        values, pattern = _real(A.data, "the matrix").ravel(), (block, A.indptr, A.indices)
        if len(A.indptr) != A.shape[0] // block + 1 or A.indptr[-1] > min(len(A.indices), len(A.data)):
            raise Error("the arrays of the matrix do not fit each other")
        with lock:
            self._require_idle()
            for key, value in sorted(keys.items(), key=lambda item: item[0] == "fields"):  # it needs the kinds
                self._set(_spelt(key), value)
            if not (self._pattern and all(map(np.array_equal, pattern, self._pattern))):
                self._set_pattern(*pattern)
            if self._values.shape != values.shape:
                self._values = np.empty_like(values)
            np.copyto(self._values, values)
            call("compute", self._handle, self._values.ctypes.data)
            self._needs_warning = self.is_variable

    def solve(self, b: ArrayLike, x0: Optional[ArrayLike] = None, rtol: float = 1e-8, *, atol: float = 0.0,
              maxiter: Optional[int] = None, restart: Optional[int] = None, solver: str = "gmres",
              callback: Optional[Callback] = None, callback_type: Optional[str] = None) -> tuple[Vector, int]:
        """Solves A x = b to |b - A x| <= max(rtol |b|, atol), for a vector or each column, and returns (x, info).

        It goes on until no rows are unsolved and no field is far off. As in SciPy, info is 0 on success, and else the
        number of iterations, with x the best iterate. After each step, CG and BiCGStab give `callback` the iterate,
        and GMRES the relative residual; with the `callback_type` "x", GMRES gives the iterate at each restart.
        """
        goal = Goal(solver, rtol, atol, 1000 if maxiter is None else maxiter, 30 if restart is None else restart)
        if callback_type not in (None, "x", "pr_norm", "legacy"):
            raise Error(f"callback_type must be x, pr_norm or legacy, not {callback_type!r}")
        gives_iterate = callback_type == "x" or (callback_type is None and solver != "gmres")
        sides = self._columns(b, "b")
        starts = [None] * len(sides) if x0 is None else self._columns(x0, "x0")
        if len(starts) != len(sides):
            raise Error(f"x0 has {len(starts)} columns, but b has {len(sides)}")
        if x0 is not None and not np.isfinite(np.asarray(x0, dtype=float)).all():
            raise Error("x0 holds a NaN or an infinity")
        with lock:
            self._require_idle()
            self._is_solving = True
            try:
                found = [self._run(side, start, goal, callback, gives_iterate) for side, start in zip(sides, starts)]
            finally:
                self._is_solving = False
            self.iterations = max((one.iterations for one in found), default=0)
            self.residual = max((one.residual for one in found), default=0.0)
            self.row_error = max((one.row_error for one in found), default=0.0)
            self.field_error = max((one.field_error for one in found), default=0.0)
            self.note = next((one.note for one in sorted(found, key=lambda one: one.converged) if one.note), "")
            for one in sorted(found, key=lambda one: (not one.converged, one.iterations)):
                self.history, self.equations = one.history, one.equations
        info = max((max(one.iterations, 1) for one in found if not one.converged), default=0)
        return found[0].x if len(found) == 1 else np.reshape([one.x for one in found], np.shape(b)[::-1]).T, info

    @property
    def is_variable(self) -> bool:
        """Whether M holds an inner iteration. Of SciPy's solvers, only the flexible gcrotmk can then take it."""
        answer = c_int()
        call("is_variable", self._handle, byref(answer))
        return bool(answer.value)

    @property
    def report(self) -> _report.Report:
        """What the last update chose and built."""
        with lock:
            return _report.parse(text("report_json", self._handle), text("report", self._handle))

    def _require_idle(self) -> None:
        if self._is_solving:
            raise Error("a callback cannot update or solve with the preconditioner that has called it")

    def _run(self, b: Vector, x0: Optional[Vector], goal: Goal, callback: Optional[Callback],
             gives_iterate: bool) -> Solution:
        if callback is None or not gives_iterate:
            return _solving.run(self._handle, b, x0, goal, callback)
        return _solving.run_as_one(self._handle, b, goal, partial(self._run_in_steps, b, x0, goal, callback))

    def _run_in_steps(self, b: Vector, x0: Optional[Vector], goal: Goal, callback: Callback) -> Solution:
        if goal.solver == "gmres":
            return _solving.run_by_restarts(self._handle, b, x0, goal, callback)
        block, offsets, columns = self._pattern
        A = scipy.sparse.bsr_array((self._values.reshape(-1, block, block), columns, offsets), shape=self.shape)
        return _solving.run_in_scipy(self._handle, A, self, b, x0, goal, callback)

    def _matvec(self, x: ArrayLike) -> Vector:
        return self._apply("apply", x)

    def _rmatvec(self, x: ArrayLike) -> Vector:
        return self._apply("apply_transpose", x)

    def _apply(self, function: str, x: ArrayLike) -> Vector:
        r = self._vector(x, "the vector")
        z = np.empty_like(r)
        if self._needs_warning:
            self._needs_warning = False
            warnings.warn("with these keys M holds an inner iteration, so a solver that is not flexible may take a "
                          "wrong solution for converged; use M.solve or gcrotmk", RuntimeWarning, stacklevel=2)
        call(function, self._handle, r.ctypes.data, z.ctypes.data)
        return z

    def _vector(self, values: ArrayLike, name: str) -> Vector:
        vector, rows = _real(values, name), self.shape[0]
        if vector.shape not in ((rows,), (rows, 1)):
            raise Error(f"{name} has the shape {vector.shape}, but the matrix has {rows} rows")
        return vector.ravel()

    def _columns(self, values: ArrayLike, name: str) -> list[Any]:
        array = _real(values, name)
        if array.ndim == 2 and len(array) == self.shape[0]:
            return [np.ascontiguousarray(column) for column in array.T]
        return [self._vector(array, name)]

    def _set_pattern(self, block: int, offsets: Any, columns: Any) -> None:
        index = np.int32 if offsets.dtype == columns.dtype == np.int32 else np.int64
        offsets, columns = np.array(offsets, dtype=index), np.array(columns, dtype=index)
        self._pattern = ()  # an interrupt may strike after the library has taken the new one
        call("set_pattern", self._handle, len(offsets) - 1, block, offsets.ctypes.data, columns.ctypes.data,
             INDEX_32 if index is np.int32 else 0)
        self._pattern = (block, offsets, columns)

    def _set_field(self, field: str, key: str, value: Any) -> None:
        if key != "near null space":
            self._set(f"field {field}: {key}", value)
            return
        kind = self._names.index(field) if field in self._names else int(field) if field.isdecimal() else -1
        if kind not in self._kinds:
            raise Error(f'"{field}" is none of the stated fields')
        vectors = _one_after_another([] if value is None else value, int(np.count_nonzero(self._kinds == kind)), key)
        call("set_vectors", self._handle, f"field {field}: {key}".encode(), vectors.size, vectors.ctypes.data)

    def _set(self, key: str, value: Any) -> None:
        if key == "fields":
            for field, own in value.items():
                for keyword, given in own.items():
                    self._set_field(str(field), _spelt(keyword), given)
        elif key == "field names":
            self._names = [str(name) for name in ([] if value is None else value)]
            names = (c_char_p * len(self._names))(*(name.encode() for name in self._names))
            call("set_field_names", self._handle, len(names), names)
        elif key in _INDICES:
            numbers = np.asarray([] if value is None else value)
            if key == "row kinds" and numbers.size and all(isinstance(name, str) for name in numbers.flat):
                self._set("field names", dict.fromkeys(numbers.flat))
                kind_of = {name: kind for kind, name in enumerate(self._names)}
                numbers = np.array([kind_of[name] for name in numbers.flat])
            if numbers.size and numbers.dtype.kind not in "iu":
                raise TypeError(f"{key} must hold whole numbers")
            numbers = np.array(numbers, dtype=np.int64, order="C")
            call("set_indices", self._handle, key.encode(), numbers.size, numbers.ctypes.data)
            if key == "row kinds":
                self._kinds = numbers
        elif key in _VECTORS:
            vectors = _one_after_another([] if value is None else value, self.shape[0], key)
            call("set_vectors", self._handle, key.encode(), vectors.size, vectors.ctypes.data)
        else:
            is_switch = isinstance(value, (bool, np.bool_)) or (value is None and key == "save folder")
            word = ("on" if value else "off") if is_switch else str(value)
            call("set_parameter", self._handle, key.encode(), word.encode())


def solve(A: Any, b: ArrayLike, x0: Optional[ArrayLike] = None, rtol: float = 1e-8, *, atol: float = 0.0,
          maxiter: Optional[int] = None, restart: Optional[int] = None, solver: str = "gmres",
          callback: Optional[Callback] = None, callback_type: Optional[str] = None, **keys: Any) -> tuple[Vector, int]:
    """Builds a Preconditioner for A with these keys, and returns what its solve() does."""
    return Preconditioner(A, **keys).solve(b, x0, rtol, atol=atol, maxiter=maxiter, restart=restart, solver=solver,
                                           callback=callback, callback_type=callback_type)
