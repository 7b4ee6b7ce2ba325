"""When the kernel is compiled: only once interpreting it would cost more than numba does."""

import inspect
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any

import numpy as np

from disclosure.bounds.control import POLL_SECONDS, Control
from disclosure.bounds.nfold import kernel

# Loading numba and its cached code takes about this long. The very first time, compiling takes a few seconds.
WORTH_COMPILING_SECONDS = 1.0


class Compiler:
    """Both forms of the kernel give the same answers, so the choice between them shows only in the time taken."""

    def __init__(self) -> None:
        self.interpreted_seconds = 0.0
        self._compiling: Future[Callable[..., None]] | None = None
        self._lock = threading.Lock()

    def wanted(self, seconds_ahead: float) -> bool:
        return self._compiling is not None or self.interpreted_seconds + seconds_ahead > WORTH_COMPILING_SECONDS

    def compiled(self, arguments: tuple[Any, ...], control: Control) -> Callable[..., None]:
        """Return `kernel.walk_all` compiled. Compiling cannot be interrupted, so a thread does it while this one waits."""
        with self._lock:
            if self._compiling is None:
                thread = ThreadPoolExecutor(1)
                self._compiling = thread.submit(_compile, arguments)
                thread.shutdown(wait=False)
        while not wait([self._compiling], POLL_SECONDS).done:
            control.check()
        return self._compiling.result()


COMPILER = Compiler()


def viewed(argument: Any) -> Any:
    """Return an argument of the kernel with memoryviews in place of its arrays."""
    if isinstance(argument, tuple):
        return type(argument)(*map(viewed, argument))
    return argument.data if isinstance(argument, np.ndarray) else argument


def _compile(arguments: tuple[Any, ...]) -> Callable[..., None]:
    import numba
    from numba.extending import register_jitable

    # The kernel allocates nothing, and counting references to its arrays would take most of its time.
    for _, function in inspect.getmembers(kernel, inspect.isfunction):
        if function.__module__ == kernel.__name__:
            register_jitable(_nrt=False, forceinline=True)(function)
    signature = tuple(map(numba.typeof, arguments))
    try:
        compiled = numba.njit(signature, nogil=True, _nrt=False, cache=True)(kernel.walk_all)
    except (RuntimeError, OSError):  # no folder to keep the cache in
        compiled = numba.njit(signature, nogil=True, _nrt=False)(kernel.walk_all)
    return compiled
