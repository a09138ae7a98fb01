"""iSchur's solver, with the arguments and the results of SciPy's."""
import inspect
import sys
from ctypes import byref, c_void_p
from dataclasses import dataclass, replace
from typing import Any, Callable, NamedTuple, Optional

import numpy as np
import scipy.linalg
import scipy.sparse.linalg
from numpy.typing import NDArray

from ._library import Accuracy, Error, Options, Result, call, message, text
from ._report import Equation, parse_residuals
from ._watching import Callback, Watch

Vector = NDArray[np.float64]

_KRYLOV = ("gmres", "bicgstab", "cg")
_LARGEST_INT = 2**31 - 1
_LEAST_GAIN = 0.9  # of a cycle of GMRES that has not stalled


class Solution(NamedTuple):
    x: Vector
    converged: bool
    iterations: int
    residual: float
    row_error: float
    field_error: float
    note: str
    history: list[float]
    equations: list[Equation]


@dataclass(frozen=True)
class Goal:
    solver: str
    rtol: float
    atol: float
    maxiter: int
    restart: int

    def __post_init__(self) -> None:
        if self.solver not in _KRYLOV:
            raise Error(f"the solver must be one of {', '.join(_KRYLOV)}, not {self.solver!r}")
        if not (self.atol >= 0 and self.rtol >= 0):
            raise Error("each tolerance must be a finite number, 0 or more")

    def tolerance(self, b: Vector) -> float:
        """Relative to b."""
        norm = float(scipy.linalg.norm(b, check_finite=False)) if self.atol else 0
        return max(self.rtol, min(self.atol / norm, sys.float_info.max)) if norm > 0 else self.rtol

    def options(self, b: Vector, has_guess: bool) -> Options:
        return Options(self.tolerance(b), min(self.maxiter, _LARGEST_INT), _KRYLOV.index(self.solver),
                       min(self.restart, _LARGEST_INT), has_guess)


def run(handle: c_void_p, b: Vector, x0: Optional[Vector], goal: Goal, watch: Optional[Callback] = None) -> Solution:
    """`watch` gets the relative residual after each step, and what it raises ends the solve."""
    x = np.zeros_like(b) if x0 is None else x0.copy()
    options = goal.options(b, x0 is not None)
    result, accuracy = Result(), Accuracy()
    with Watch(watch) as monitor:
        call("set_monitor", handle, monitor, None)
        converged = call("solve", handle, b.ctypes.data, x.ctypes.data, byref(options), byref(result))
        note = message()
    call("get_accuracy", handle, byref(accuracy))
    return Solution(x, converged, result.iterations, result.residual, accuracy.row_error, accuracy.field_error, note,
                    *parse_residuals(text("residuals_json", handle)))


def run_as_one(handle: c_void_p, b: Vector, goal: Goal, in_steps: Callable[[], Solution]) -> Solution:
    """Steps that end at their limit are no failures, so only the whole may be saved."""
    call("pause_saving", handle, 1)
    try:
        whole = in_steps()
    finally:
        call("pause_saving", handle, 0)
    call("note_solve", handle, b.ctypes.data, whole.x.ctypes.data, byref(goal.options(b, False)), 0, whole.iterations,
         None if whole.converged else whole.note.encode())
    return whole._replace(note=" ".join(filter(None, [whole.note, message()])))


def run_by_restarts(handle: c_void_p, b: Vector, x0: Optional[Vector], goal: Goal, watch: Callback) -> Solution:
    """GMRES has an iterate for `watch` only at each restart."""
    last = run(handle, b, x0, replace(goal, maxiter=min(goal.maxiter, 0)))
    has_stalled = False
    while not last.converged and last.iterations < goal.maxiter:
        # What single cycles cannot lower takes one whole solve, which may weigh the rows or choose another M.
        steps = min(goal.maxiter if has_stalled else goal.restart, goal.maxiter - last.iterations)
        step = run(handle, b, last.x, replace(goal, maxiter=steps))
        was_whole, has_stalled = has_stalled, not goal.tolerance(b) < step.residual < _LEAST_GAIN * last.residual
        last = step._replace(iterations=last.iterations + step.iterations, history=last.history + step.history[1:])
        watch(last.x.copy())
        if was_whole:
            break
    return last


def run_in_scipy(handle: c_void_p, A: Any, M: Any, b: Vector, x0: Optional[Vector], goal: Goal,
                 watch: Callback) -> Solution:
    """The library keeps the iterates of CG and BiCGStab to itself, so SciPy's make them, and it has the last word."""
    start = run(handle, b, x0, replace(goal, maxiter=min(goal.maxiter, 0)))
    applies = 2 if goal.solver == "bicgstab" else 1
    if start.converged or goal.maxiter < applies:
        return start
    history = start.history
    norm = scipy.linalg.norm(b, check_finite=False)

    def count(x: Vector) -> None:
        history.extend([float(scipy.linalg.norm(b - A @ x, check_finite=False) / norm)] * applies)
        watch(x)
    method = getattr(scipy.sparse.linalg, goal.solver)
    tolerance = {"rtol" if "rtol" in inspect.signature(method).parameters else "tol": goal.tolerance(b)}
    x, _ = method(A, b, x0, atol=0, maxiter=goal.maxiter // applies, M=M, callback=count, **tolerance)
    done = len(history) - 1
    rest = run(handle, b, x if np.isfinite(x).all() else x0, replace(goal, maxiter=goal.maxiter - done))
    return rest._replace(iterations=done + rest.iterations, history=history + rest.history[1:])
