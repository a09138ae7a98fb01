"""Carries exceptions across the library, which calls back into Python after each step of a solve."""
import signal
import threading
from types import FrameType
from typing import Any, Callable, Optional

from ._library import Monitor

Callback = Callable[[Any], object]


class Watch:
    """Gives the monitor for one solve. What the callback or a signal's handler raises ends it, and is raised on exit.

    Python runs a handler as it enters the monitor, before any `try`, and ctypes would drop the exception. So the
    handlers are wrapped meanwhile.
    """

    def __init__(self, callback: Optional[Callback]) -> None:
        self._callback = callback
        self._is_calling = False
        self._raised: list[BaseException] = []
        numbers = range(1, signal.NSIG) if threading.current_thread() is threading.main_thread() else ()
        self._handlers = {number: handler for number in numbers if callable(handler := signal.getsignal(number))}

    def __enter__(self) -> Any:
        for number in self._handlers:
            signal.signal(number, self._handle)
        return Monitor(self._step) if self._callback or self._handlers else Monitor(0)

    def __exit__(self, *_: object) -> None:
        for number, handler in self._handlers.items():
            if signal.getsignal(number) == self._handle:
                signal.signal(number, handler)
        if self._raised:
            raise self._raised[0] from self._raised[0].__cause__

    def _handle(self, number: int, frame: Optional[FrameType]) -> None:
        try:
            self._handlers[number](number, frame)
        except BaseException as error:
            self._raised.append(error)
            if self._is_calling:
                self._is_calling = False
                raise

    def _step(self, _iterations: int, residual: float, _context: object) -> int:
        try:
            if self._callback and not self._raised:
                self._is_calling = True
                self._callback(residual)
                self._is_calling = False
        except BaseException as error:
            self._is_calling = False
            self._raised.append(error)
        return len(self._raised)
