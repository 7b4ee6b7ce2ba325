"""Inner loops are written once. Python runs them until that would cost more than numba does."""

import inspect
import sys
import threading
import time
import zlib
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from types import ModuleType
from typing import Any

import numpy as np

from disclosure.bounds.control import POLL_SECONDS, Control
from disclosure.tables.table import Integers

# A numpy array when compiled, and a memoryview of one when interpreted, which is three times as fast there.
Array = Any

# Loading numba and its cached code takes about this long. The very first time, compiling takes a few seconds.
WORTH_COMPILING_SECONDS = 1.0


class Kernel:
    """A function that only reads and writes the arrays it is given, and calls only functions of its module and `also`.

    Both forms give the same answers, so the choice between them shows only in the time taken.
    """

    def __init__(self, function: Callable[..., Any], also: tuple[ModuleType, ...] = ()) -> None:
        self._function = function
        self._also = also
        self._interpreted_seconds = 0.0
        self._compiling: Future[Callable[..., Any]] | None = None
        self._lock = threading.Lock()

    def worth_compiling(self, seconds_ahead: float) -> bool:
        return self._compiling is not None or self._interpreted_seconds + seconds_ahead > WORTH_COMPILING_SECONDS

    def interpreted(self, *arguments: Any) -> Any:
        began = time.perf_counter()
        answer = self._function(*map(viewed, arguments))
        self._interpreted_seconds += time.perf_counter() - began
        return answer

    def compiled(self, arguments: tuple[Any, ...], control: Control) -> Callable[..., Any]:
        """Compiling cannot be interrupted, so another thread does it while this one minds the clock."""
        with self._lock:
            if self._compiling is None:
                thread = ThreadPoolExecutor(1)
                self._compiling = thread.submit(_compile, self._function, self._also, arguments)
                thread.shutdown(wait=False)
        while not self._compiling.done():
            control.check()
            wait([self._compiling], POLL_SECONDS)
        return self._compiling.result()


def flat(array: Any) -> Integers:
    """Return the one type of array that kernels are compiled for."""
    return np.require(np.ravel(array), np.int64, ["C", "W"])


def viewed(argument: Any) -> Any:
    """Return an argument of a kernel with memoryviews in place of its arrays."""
    if isinstance(argument, tuple):
        return type(argument)(*map(viewed, argument))
    return argument.data if isinstance(argument, np.ndarray) else argument


def _compile(function: Callable[..., Any], also: tuple[ModuleType, ...], arguments: tuple[Any, ...]) -> Any:
    import numba
    from numba.extending import register_jitable

    # Kernels allocate nothing, and counting references to their arrays would take most of their time.
    for module in (sys.modules[function.__module__], *also):
        for _, other in inspect.getmembers(module, inspect.isfunction):
            if other.__module__ == module.__name__:
                register_jitable(_nrt=False, forceinline=not also)(other)
    if also:  # numba's cache notices changes to the function's own file alone
        sources = "".join(map(inspect.getsource, also)).encode()
        function.__qualname__ = f"{function.__name__}_{zlib.crc32(sources):x}"
    signature = tuple(map(numba.typeof, arguments))
    try:
        return numba.njit(signature, nogil=True, _nrt=False, cache=True)(function)
    except (RuntimeError, OSError):  # no folder to keep the cache in
        return numba.njit(signature, nogil=True, _nrt=False)(function)
