"""The command as a whole process: start-up, a million cells from file to file, the time limit and Ctrl-C."""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.audits import Row, Setting
from benchmarks.baselines import Timing, warm_glop
from benchmarks.tables import real_path, sparse_table, tidy
from disclosure import audit

_AUDIT = [sys.executable, "-m", "disclosure", "audit"]
_IMPORTS = "import pandas; from ortools.sat.python import cp_model"
# A process inherits its parent's peak memory, so a small one stands in between.
_PEAK = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
unit = 1e9 if sys.platform == "darwin" else 1e6
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / unit)
"""
_PANDAS = """
import sys, time, pandas
cells = pandas.read_csv(sys.argv[2], dtype={"verdict": "category", "method": "category"})
began = time.perf_counter()
pandas.read_csv(sys.argv[1])
cells.to_csv(sys.argv[2], index=False)
print(time.perf_counter() - began)
"""
_TWICE = """
import time
from benchmarks.tables import sparse_table, tidy
from disclosure import audit
frame = tidy(sparse_table(1_000, (3, 3), 0))
for _ in range(2):
    began = time.process_time()
    audit(frame, order=2, jobs=1).cells
    print(time.process_time() - began)
"""


def first_audit(setting: Setting) -> Iterator[Row]:
    """The first and the second audit of a process, with the kernels compiled by an earlier one."""
    runs = [subprocess.check_output([sys.executable, "-c", _TWICE]).split() for _ in range(3)]
    glop = warm_glop(audit(tidy(sparse_table(1_000, (3, 3), 0)), order=2), setting.patience)
    for which, seconds in zip(("first", "second"), zip(*runs, strict=True), strict=True):
        work = f"Sparse 3x3x1,000, the {which} audit of a process"
        yield Row.faster(work, Timing(min(map(float, seconds))), "GLOP", glop, 100)


def start_up(setting: Setting) -> Iterator[Row]:
    if setting.data is None:
        return
    commands = [[*_AUDIT, real_path(setting.data, "czech"), "--order", "3"], [sys.executable, "-c", _IMPORTS]]
    ours, theirs = map(min, zip(*([_run(command) for command in commands] for _ in range(5)), strict=True))
    yield Row.within(
        "The command on 64 cells, nothing cached", Timing(ours), "importing pandas and OR-Tools", Timing(theirs), 2
    )


def file_to_file(setting: Setting) -> Iterator[Row]:
    if setting.data is None:
        return
    with TemporaryDirectory() as folder:
        table, out = real_path(setting.data, "scotland"), Path(folder) / "cells.csv"
        measured = subprocess.check_output([sys.executable, "-c", _PEAK, *_AUDIT, table, "--order", "2", "--out", out])
        seconds, gigabytes = map(float, measured.split())
        if ",False," in out.read_text():
            raise RuntimeError("The audit of Scotland left a bound open.")
        pandas = Timing(float(subprocess.check_output([sys.executable, "-c", _PANDAS, table, out])))
    work = "Scotland, 2-way, 1,269,086 cells, file to CSV"
    yield Row.within(work, Timing(seconds), "pandas reading and writing", pandas, 3)
    yield Row(f"{work}, memory", f"{gigabytes:.2f} GB", target="under 2 GB", met=gigabytes < 2)


def stopping(setting: Setting) -> Iterator[Row]:
    """Stop long audits part way, and report the latest answer. Like the limit, this leaves out starting Python."""
    with TemporaryDirectory() as folder:
        tidy(sparse_table(100_000, (3, 3), 0)).to_csv(sparse := Path(folder) / "sparse.csv", index=False)
        audits = [(sparse, 2, 1)]
        if setting.data is not None:
            real = (
                ("scotland", 2, 2),
                ("us_state", 3, 3),
                ("us_state", 3, 12),
                ("nltcs", 2, 2),
                ("nltcs", 2, 8),
                ("rochdale", 2, 1),
            )
            audits += [(real_path(setting.data, name), order, seconds) for name, order, seconds in real]
        limits, interrupts = [], []
        start = min(_run([*_AUDIT, "--help"]) for _ in range(3))
        for table, order, seconds in audits:
            command = [*_AUDIT, table, "--order", str(order)]
            limits.append(_run([*command, "--time-limit", str(seconds)], cached=True) - start - seconds)
            interrupts.append(_run(command, cached=True, interrupt=start + seconds) - start - seconds)
    for work, late in (("--time-limit", max(limits)), ("Ctrl-C", max(interrupts))):
        yield Row(f"{work}, the latest of {len(audits)} audits", f"{late:.1f} s late", target="2 s", met=late <= 2)


def _run(command: list[str | Path], cached: bool = False, interrupt: float | None = None) -> float:
    """Return a process's seconds. Unless `cached`, it finds no compiled kernel."""
    with TemporaryDirectory() as cache:
        environment = os.environ if cached else {**os.environ, "NUMBA_CACHE_DIR": cache}
        began = time.perf_counter()
        process = subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL, preexec_fn=_heed_interrupts)
        if interrupt is not None:
            time.sleep(interrupt)
            process.send_signal(signal.SIGINT)
        process.wait()
        seconds = time.perf_counter() - began
    if process.returncode not in (0, 130):
        raise RuntimeError(f"{command} ended with status {process.returncode}.")
    return seconds


def _heed_interrupts() -> None:
    """A benchmark that runs in the background would pass on its deafness to Ctrl-C."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
