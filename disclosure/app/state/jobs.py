"""Long work in a thread of its own, since a solver does not notice that Streamlit has left a page."""

import logging
import threading
import time
import traceback
from collections.abc import Callable
from typing import Generic, TypeVar

from disclosure.auditing import Settings
from disclosure.bounds import Control
from disclosure.bounds.control import Stopped
from disclosure.errors import CheckError, InputError

T = TypeVar("T")
# Most work is done by then, and needs no bar.
_PATIENCE_SECONDS = 1.0


class Job(Generic[T]):
    """Starts at once. `key` identifies its input and settings. When done, it has an `outcome` or an `error`."""

    def __init__(self, key: str, settings: Settings, work: Callable[[Control], T]) -> None:
        self.key = key
        self.outcome: T | None = None
        self.error: str | None = None
        self.cut_short = False  # by Cancel, or by the time limit
        self.latest = ("Working", 0, 0)
        self.started = time.monotonic()
        self.control = settings.control(self._report)
        self._finished = threading.Event()
        threading.Thread(target=self._run, args=(work,), name="disclosure job", daemon=True).start()

    def wait(self, seconds: float = 0) -> bool:
        """Say whether the job is done, or is so within this time."""
        return self._finished.wait(seconds)

    def wait_a_moment(self) -> bool:
        return self.wait(max(0.0, self.started + _PATIENCE_SECONDS - time.monotonic()))

    def _report(self, stage: str, done: int, total: int) -> None:
        self.latest = stage, done, total

    def _run(self, work: Callable[[Control], T]) -> None:
        try:
            self.outcome = work(self.control)
        except Exception as error:
            self.error = in_words(error)
        finally:
            self.cut_short = self.control.stopped
            self._finished.set()


def in_words(error: Exception) -> str:
    """Return what to tell the user. A fault is logged without its message, which may quote the data."""
    if isinstance(error, InputError):
        return error.message
    if isinstance(error, Stopped):
        return "The work was stopped before it had an answer."
    if isinstance(error, MemoryError):
        return "There is not enough memory for this table. Choose fewer variables, or keep fewer rows."
    if isinstance(error, CheckError):
        return f"An internal check failed, so no verdict is given. {error} Please report this."
    frames = "".join(traceback.format_tb(error.__traceback__))
    logging.getLogger("disclosure").error("%s, in:\n%s", type(error).__name__, frames)
    return (
        "This is a fault in disclosure, and no verdict is given. Please report it, with what is printed in the "
        "window that started the app, which holds none of your data."
    )
