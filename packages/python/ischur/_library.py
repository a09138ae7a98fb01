"""ischur.h, through ctypes, which frees the interpreter lock during each call."""
import ctypes
import os
import threading
from ctypes import POINTER, c_char_p, c_double, c_int, c_int64, c_void_p
from typing import Any

from ._loading import load

NOT_CONVERGED, BREAKDOWN = 1, 3
INDEX_32 = 1


class Error(ValueError):
    """A bad matrix, vector or parameter."""


class Breakdown(Error):
    """The chosen method cannot factor this matrix."""


class Options(ctypes.Structure):
    _fields_ = [("tolerance", c_double), ("max_iterations", c_int), ("krylov", c_int), ("restart", c_int),
                ("use_initial_guess", c_int)]


class Result(ctypes.Structure):
    _fields_ = [("residual", c_double), ("iterations", c_int)]


class Accuracy(ctypes.Structure):
    _fields_ = [("row_error", c_double), ("field_error", c_double), ("is_at_rounding", c_int)]


Monitor = ctypes.CFUNCTYPE(c_int, c_int, c_double, c_void_p)

_ARGUMENTS: dict[str, list[Any]] = {
    "create_serial": [POINTER(c_void_p)],
    "destroy": [c_void_p],
    "set_parameter": [c_void_p, c_char_p, c_char_p],
    "set_pattern": [c_void_p, c_int64, c_int, c_void_p, c_void_p, c_int],
    "set_indices": [c_void_p, c_char_p, c_int64, c_void_p],
    "set_vectors": [c_void_p, c_char_p, c_int64, c_void_p],
    "set_field_names": [c_void_p, c_int, POINTER(c_char_p)],
    "compute": [c_void_p, c_void_p],
    "apply": [c_void_p, c_void_p, c_void_p],
    "apply_transpose": [c_void_p, c_void_p, c_void_p],
    "is_variable": [c_void_p, POINTER(c_int)],
    "set_monitor": [c_void_p, Monitor, c_void_p],
    "solve": [c_void_p, c_void_p, c_void_p, POINTER(Options), POINTER(Result)],
    "get_accuracy": [c_void_p, POINTER(Accuracy)],
    "residuals_json": [c_void_p, POINTER(c_char_p)],
    "note_solve": [c_void_p, c_void_p, c_void_p, POINTER(Options), c_int, c_int, c_char_p],
    "pause_saving": [c_void_p, c_int],
    "report": [c_void_p, POINTER(c_char_p)],
    "report_json": [c_void_p, POINTER(c_char_p)],
}

_library = load()
for _name, _types in _ARGUMENTS.items():
    getattr(_library, "ischur_" + _name).argtypes = _types
_library.ischur_message.restype = c_char_p
_library.ischur_destroy.restype = None

# The library takes one thread at a time. The garbage collector may free a solver while its thread holds this.
lock = threading.RLock()
# A child has only the thread that forked, so no other may be in the library then.
os.register_at_fork(before=lock.acquire, after_in_parent=lock.release, after_in_child=lock.release)


def message() -> str:
    """What this thread's last call had to say."""
    return str(_library.ischur_message().decode(errors="replace").removeprefix("iSchur: "))


def text(function: str, handle: c_void_p) -> str:
    """What ischur_FUNCTION gives."""
    pointer = c_char_p()
    with lock:
        call(function, handle, ctypes.byref(pointer))
        return (pointer.value or b"").decode(errors="replace")


def call(name: str, *arguments: object) -> bool:
    """Calls ischur_NAME, and raises what went wrong. False if a solve has not converged."""
    with lock:
        status = getattr(_library, "ischur_" + name)(*arguments)
        if status and status != NOT_CONVERGED:
            raise (Breakdown if status == BREAKDOWN else Error)(message())
    return not status
