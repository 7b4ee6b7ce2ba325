"""Inner loops are written once. Python runs them until that would cost more than their machine code does."""

import platform
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import cached_property
from types import ModuleType
from typing import Any

import numpy as np

from disclosure.bounds.control import POLL_SECONDS, Control
from disclosure.bounds.machine_code import MachineCode
from disclosure.tables.arrays import Integers

# A numpy array when compiled, and a memoryview of one when interpreted, which is three times as fast there.
Array = Any

# Compiling takes a few seconds, but only once. After that, loading takes less than the second figure.
WORTH_COMPILING_SECONDS = 1.0
WORTH_LOADING_SECONDS = 0.04
# Elsewhere it is untried, and a symbol that LLVM cannot find ends the process.
_LINKS_MACHINE_CODE = sys.platform == "linux" and platform.machine() == "x86_64"


class Kernel:
    """A function that only reads and writes the arrays it is given, and calls only functions of its module and `also`.

    Both forms give the same answers, so the choice between them shows only in the time taken.
    """

    def __init__(self, function: Callable[..., Any], also: tuple[ModuleType, ...] = ()) -> None:
        self._function = function
        self._code = MachineCode(function, (sys.modules[function.__module__], *also))
        self._interpreted_seconds = 0.0
        self._compiling: Future[Callable[..., Any]] | None = None
        self._lock = threading.Lock()

    def worth_compiling(self, seconds_ahead: float) -> bool:
        seconds = self._interpreted_seconds + seconds_ahead
        if self._compiling is not None or seconds > WORTH_COMPILING_SECONDS:
            return True
        return seconds > WORTH_LOADING_SECONDS and self._is_kept

    @cached_property
    def _is_kept(self) -> bool:
        return self._code.is_kept()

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
                self._compiling = thread.submit(self._load, arguments)
                thread.shutdown(wait=False)
        while not self._compiling.done():
            control.check()
            wait([self._compiling], POLL_SECONDS)
        return self._compiling.result()

    def _load(self, arguments: tuple[Any, ...]) -> Callable[..., Any]:
        """Machine code rests on numba's inner workings and on the system's linker, so numba itself stands by."""
        if _LINKS_MACHINE_CODE:
            with suppress(Exception):
                return self._code.load(arguments)
        return self._code.through_numba(arguments)


def flat(array: Any) -> Integers:
    """Return the one type of array that kernels are compiled for."""
    return np.require(np.ravel(array), np.int64, ["C", "W"])


def viewed(argument: Any) -> Any:
    """Return an argument of a kernel with memoryviews in place of its arrays."""
    if isinstance(argument, tuple):
        return type(argument)(*map(viewed, argument))
    return argument.data if isinstance(argument, np.ndarray) else argument
