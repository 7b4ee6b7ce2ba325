"""A progress bar that appears only on a terminal, and only once the work has lasted a moment."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from disclosure.bounds import Progress

_QUIET_SECONDS = 1.0
_REFRESH_SECONDS = 0.2


@contextmanager
def progress_bar(first_stage: str) -> Iterator[Progress | None]:
    """Yield the callback for a `Control`. A thread draws the bar, so it moves during a long step too."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield None
        return
    latest = [(first_stage, 0, 0)]
    finished = threading.Event()
    thread = threading.Thread(target=_draw, args=(latest, finished), daemon=True)
    thread.start()

    def report(stage: str, done: int, total: int) -> None:
        latest[0] = stage, done, total

    try:
        yield report
    finally:
        finished.set()
        thread.join()


def _draw(latest: list[tuple[str, int, int]], finished: threading.Event) -> None:
    if finished.wait(_QUIET_SECONDS):
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        # Short of the full width, or the "^C" that a terminal echoes would wrap, and leave the bar behind.
        progress.BarColumn(bar_width=16),
        progress.TextColumn("{task.fields[count]}", markup=False),
        progress.TimeElapsedColumn(),
    )
    bar = progress.Progress(
        *columns, console=Console(stderr=True), transient=True, auto_refresh=False, redirect_stdout=False
    )
    with bar:
        task = bar.add_task("", total=None, count="")
        while not finished.is_set():
            stage, done, total = latest[0]
            count = f"{done:,} of {total:,}" if total else ""
            bar.tasks[0].total = total or None  # `update` takes None for "unchanged"
            bar.update(task, description=stage, completed=done, count=count, refresh=True)
            finished.wait(_REFRESH_SECONDS)
