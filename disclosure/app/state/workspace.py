"""What one user's page keeps between clicks. It is in memory only, and no other user can reach it."""

import hashlib
import threading
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import streamlit as st

from disclosure.app.state.jobs import Job
from disclosure.auditing import Settings
from disclosure.bounds import Control
from disclosure.errors import InputError
from disclosure.readers import Upload

T = TypeVar("T")


@dataclass(frozen=True)
class File(Upload):
    """An upload whose `repr` tells it from every other, so that `digest` sees any change."""

    sha256: str = ""

    @staticmethod
    def of(name: str, data: bytes) -> "File":
        return File(name, data, sha256=hashlib.sha256(data).hexdigest())


def digest(*values: object) -> str:
    """Identify settings, files and plain values. Streamlit's own caches hash only samples, and serve every user."""
    return hashlib.sha256(repr(values).encode()).hexdigest()


class Workspace:
    """Each slot holds one value or one job, with the key of what it was made from."""

    def __init__(self) -> None:
        self._values: dict[str, tuple[object, Any]] = {}
        self._locks: defaultdict[str, threading.Lock] = defaultdict(threading.Lock)
        self._jobs: dict[str, Job[Any]] = {}

    def remembered(self, slot: str, key: object, compute: Callable[[], T]) -> T:
        """Return the slot's value, or raise its refusal. A click during the work waits for it, and repeats nothing."""
        with self._locks[slot]:
            if slot not in self._values or self._values[slot][0] != key:
                self._values.pop(slot, None)
                try:
                    self._values[slot] = key, compute()
                except InputError as refusal:
                    self._values[slot] = key, refusal
            value = self._values[slot][1]
        if isinstance(value, InputError):
            raise value.with_traceback(None)
        return value

    def start(self, slot: str, key: str, settings: Settings, work: Callable[[Control], T]) -> Job[T]:
        self.drop(slot)
        self._jobs[slot] = job = Job(key, settings, work)
        return job

    def job(self, slot: str, key: str) -> Job[Any] | None:
        """Return the slot's job if it was started for this key. Any other is stale, and is dropped."""
        if (job := self._jobs.get(slot)) is not None and job.key != key:
            self.drop(slot)
        return self._jobs.get(slot)

    def drop(self, slot: str) -> None:
        if (job := self._jobs.pop(slot, None)) is not None:
            job.control.cancel()

    def drop_jobs(self) -> None:
        for slot in list(self._jobs):
            self.drop(slot)

    def cancel(self) -> None:
        """Stop all work. What each job knows is kept, in case the user comes back."""
        for job in list(self._jobs.values()):
            if not job.wait():
                job.control.cancel()

    def clear(self) -> None:
        self.drop_jobs()
        self._values.clear()


def workspace() -> Workspace:
    if "workspace" not in st.session_state:
        st.session_state["workspace"] = Workspace()
    own: Workspace = st.session_state["workspace"]
    _cancel_on_leaving(id(own), own)
    return own


@st.cache_resource(scope="session", on_release=Workspace.cancel, show_spinner=False)
def _cancel_on_leaving(identity: int, _workspace: Workspace) -> Workspace:
    """Streamlit releases a session's resources when its tab closes."""
    return _workspace
