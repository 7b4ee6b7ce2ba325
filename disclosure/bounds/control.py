"""The time limit, cancelling, progress and the cores of one audit."""

import math
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")

# Called with the stage in plain words, the bounds settled so far, and the bounds in all.
Progress = Callable[[str, int, int], None]
POLL_SECONDS = 0.05
_LEAST_GRACE = 30.0


class Stopped(Exception):
    """The time ran out or the user cancelled. Raised only where the ledger is true."""


class Control:
    """Shared by all the work of one audit. The clock starts here, and any thread may call `cancel`.

    `executor` takes the searches for hard cells, in place of local threads. Its tasks and answers can be pickled.
    """

    def __init__(
        self,
        time_limit: float | None = None,
        jobs: int | None = None,
        progress: Progress | None = None,
        executor: Executor | None = None,
    ) -> None:
        self.jobs = jobs or _cores()
        self.progress = progress
        self.executor = executor
        self.cancelled = False
        self.prolonged = False  # this control follows one that had stopped
        self._started = time.monotonic()
        self._deadline = math.inf if time_limit is None else time.monotonic() + time_limit

    def cancel(self) -> None:
        self.cancelled = True

    def extended(self) -> "Control":
        """Return a control for what must follow a stop. It has as long again as this one has had, or half a minute."""
        control = Control(max(_LEAST_GRACE, time.monotonic() - self._started), self.jobs, self.progress)
        control.prolonged = True
        return control

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.cancelled else max(0.0, self._deadline - time.monotonic())

    @property
    def stopped(self) -> bool:
        return self.seconds_left == 0

    def check(self) -> None:
        if self.stopped:
            raise Stopped

    def watch(self, work: Callable[[], T], interrupt: Callable[[], object]) -> T:
        """Run native code in a thread, and interrupt it when the audit must stop.

        An interrupt that comes before the solver has started is lost, so it is repeated.
        """
        with ThreadPoolExecutor(1) as thread:
            future: Future[T] = thread.submit(work)
            try:
                while not self.stopped and not wait([future], POLL_SECONDS).done:
                    pass
            finally:
                while not future.done():
                    interrupt()
                    wait([future], POLL_SECONDS)
            return future.result()

    @contextmanager
    def cancelling_on_interrupt(self) -> Iterator[None]:
        """Let Ctrl-C cancel, so that it cannot cut an update of the ledger in two. A second one interrupts at once."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return

        def interrupt(*_: object) -> None:
            if self.cancelled:
                raise KeyboardInterrupt
            self.cancel()

        earlier = signal.getsignal(signal.SIGINT)
        if earlier is signal.default_int_handler:
            signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            if earlier is signal.default_int_handler:
                signal.signal(signal.SIGINT, earlier)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
