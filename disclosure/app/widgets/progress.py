"""A running job on the page, with its Cancel button."""

import time
from collections.abc import Sequence
from typing import Any

import streamlit as st

from disclosure.app.state.jobs import Job
from disclosure.app.widgets import display


def finished(job: Job[Any], slot: str | None, doing: str | None = None) -> bool:
    """Say whether the job is done. Until then show its progress, and redraw the page when it ends.

    Without a `slot`, the work is of a kind that cannot be stopped, and gets no button. `doing` stands for its stages,
    where their names would mean nothing to the user.
    """
    if job.wait_a_moment():
        return True
    _watch(job, slot, doing)
    return False


def redraw_after(jobs: Sequence[Job[Any]]) -> None:
    """Redraw the page when the last of some jobs that it does not wait for has ended."""
    if jobs:
        _watch_quietly(jobs)


@st.fragment(run_every=0.5)
def _watch_quietly(jobs: Sequence[Job[Any]]) -> None:
    if all(job.wait() for job in jobs):
        st.rerun()


@st.fragment(run_every=0.5)
def _watch(job: Job[Any], slot: str | None, doing: str | None) -> None:
    if job.wait():
        st.rerun()
    stage, done, total = job.latest
    words = "Stopping" if job.control.cancelled else doing or stage
    seconds = time.monotonic() - job.started
    st.progress(min(1.0, done / total) if total else 0.0, display.label(f"{words} ({seconds:.0f} s)"))
    if slot is None:
        return
    st.button(
        "Cancel",
        key=f"cancel {slot}",
        on_click=job.control.cancel,
        disabled=job.control.cancelled,
        help="Stops the work, and keeps the best that it has so far.",
    )
