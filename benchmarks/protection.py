"""How long protection takes beside one audit, how it grows, and how many cells it hides beside tau-Argus."""

import csv
import json
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

import disclosure
from benchmarks.tables import real_table, sparse_table, tidy
from disclosure.auditing import Settings
from disclosure.bounds import Control
from disclosure.findings.keys import find_nodes
from disclosure.protection import Choices, Request, Way
from disclosure.protection.checking import audit_draft
from disclosure.protection.contributions import Contributions
from disclosure.protection.draft import Draft, Reason, first_draft
from disclosure.protection.suppression import NOBODY, suppress
from disclosure.readers import read_publication
from disclosure.readers.text.amounts import Scale
from disclosure.rules import Verdict
from disclosure.tables.arrays import Integers
from disclosure.tables.nodes import locate
from disclosure.tables.release import sum_matrix
from disclosure.tables.table import Table

LAYERS = (1_000, 10_000)
INSEE = {"act_size": "SIZE", "act_cj": "CJ"}

_BATCH = """<OPENTABLEDATA> "{name}.tab"
<OPENMETADATA> "{name}.rda"
<SPECIFYTABLE> "ACTIVITY""{variable}"|"TOT"||{cost}
<SAFETYRULE> MAN(10)
<READTABLE> 0
<APRIORI> "{name}.hst",1,",",0,0
<SUPPRESS> MOD(1,5,{singletons:d},{singletons:d},0)
<WRITETABLE> (1,3,AS+,"{name}.out")
"""
_ARGUS = """
import json, time
from pytauargus.engine import run_batch
started = time.process_time()
run_batch("batch.arb")
json.dump(time.process_time() - started, open("seconds.json", "w"))
"""


def main(data: Path | None, argus_python: Path | None) -> None:
    disclosure.protect(tidy(sparse_table(300, (3, 3), 0)), order=2, by="suppression")  # imports and compiling
    if data is not None:
        _real_tables(data)
    _growth()
    if data is not None:
        _insee(data / "argus" / "insee", argus_python)


def _timed(work: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, float]:
    started = time.process_time()
    return work(*arguments, **options), time.process_time() - started


def _heading(*columns: str) -> None:
    print(f"\n| {' | '.join(columns)} |\n{'|---' * len(columns)}|")


def _row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def _met(met: bool) -> str:
    return "yes" if met else "**no**"


def _real_tables(data: Path) -> None:
    _heading("Table, 3-way margins", "Way", "CPU time", "Audits", "Within 200 audits or 30 s", "Cost")
    for name in ("pennsylvania", "adult"):
        frame = real_table(data, name)
        audit = min(_timed(disclosure.audit, frame, order=3)[1] for _ in range(3))
        for way in Way:
            protected, seconds = _timed(disclosure.protect, frame, order=3, by=way)
            met = _met(seconds <= max(200 * audit, 30))
            _row(name.title(), way, f"{seconds:.1f} s", f"{seconds / audit:,.0f}", met, protected.cost)


def _growth() -> None:
    _heading(
        "Sparse table, by suppression", "Primary", "Secondary", "CPU time", "A layer, against the first", "At most 2"
    )
    first = 0.0
    for layers in LAYERS:
        protected, seconds = _timed(
            disclosure.protect, tidy(sparse_table(layers, (3, 3), 0)), order=2, by="suppression"
        )
        first, cost = first or seconds / layers, protected.cost
        counts, ratio = (f"{cost.withheld - cost.secondary:,}", f"{cost.secondary:,}"), seconds / layers / first
        _row(f"3x3x{layers:,}", *counts, f"{seconds:.1f} s", f"{ratio:.2f}", _met(ratio <= 2))


def _insee(folder: Path, argus_python: Path | None) -> None:
    """Modular runs with its default cost, the value, and with a cost of 1. The lower count stands."""
    columns = ("Singletons", "Primary", "Our secondary", "Least", "Modular's secondary", "Leaks, ours / modular")
    _heading("INSEE table", *columns, "No more", "CPU time, ours / modular")
    for name, variable in INSEE.items():
        draft, people = insee_draft(folder, name, variable)
        for singletons in (False, True):
            owners = _lone_contributors(draft, people) if singletons else np.full(len(people), NOBODY)
            found, seconds = _timed(suppress, draft, people == 0, owners, Control())
            ours, leaks = int((found.draft.hidden & ~draft.hidden).sum()), _leaks(found.draft, owners)
            row = [name, "guarded" if singletons else "ignored", draft.hidden.sum(), ours]
            row.append("proved" if found.pattern.optimal else "not proved")
            if argus_python is None:
                _row(*row, "not run", leaks, "", f"{seconds:.1f} s")
                continue
            batches = [_BATCH.format(name=name, variable=variable, singletons=singletons, cost=c) for c in ("", "-2")]
            runs = [_modular(argus_python, folder, name, batch, draft) for batch in batches]
            hidden, their_seconds = min(runs, key=lambda run: run[0].sum())
            theirs, their_leaks = int((hidden & ~draft.hidden).sum()), _leaks(replace(draft, hidden=hidden), owners)
            times = f"{seconds:.1f} s / {their_seconds:.1f} s"
            _row(*row, theirs, f"{leaks} / {their_leaks}", _met(ours <= theirs), times)


def _leaks(draft: Draft, owners: Integers) -> int:
    """Count the findings of an audit, and the primary figures that some lone contributor can work out."""
    pinned = np.zeros(len(owners), dtype=bool)
    for owner in np.unique(owners[owners != NOBODY]):
        inside = replace(draft, hidden=draft.hidden & (owners != owner), levels=0 * draft.levels)
        rows = audit_draft(inside, Control()).rows
        exposed = rows.keys.nodes(np.flatnonzero(rows.verdicts == Verdict.EXPOSED))
        pinned |= (locate(draft.nodes, exposed) >= 0) & draft.primary & inside.hidden
    return int(audit_draft(draft, Control()).rows.findings.sum() + pinned.sum())


def insee_draft(folder: Path, name: str, variable: str) -> tuple[Draft, Integers]:
    """Return the table with the primary cells and levels of its .hst file, and the contributors to each figure."""

    def table_of(column: str) -> tuple[Table, int]:
        release = read_publication(
            folder / f"{name}.csv",
            Settings(
                variables=["ACTIVITY", variable],
                count=column,
                magnitude=True,
                hierarchies={"ACTIVITY": folder / "activity.hrc"},
            ),
        ).release
        inner = release.figures[(release.figures.nodes < release.shape).all(axis=1)]
        cells = np.zeros(release.shape, dtype=np.int64)
        cells[tuple(inner.nodes.T)] = (inner.lower + inner.upper) // 2
        return Table(release.variables, cells), release.decimals or 0

    (table, decimals), (people, _) = table_of("TOT"), table_of("N_OBS")
    cells = np.argwhere(np.ones(table.shape, dtype=bool))
    amounts = Contributions(cells, np.arange(len(cells)), table.counts.ravel(), decimals)
    draft = first_draft(Request(table, ((0, 1),), Settings(), Choices(outsider="basic"), contributions=amounts))
    hidden, levels = draft.hidden.copy(), draft.levels.copy()
    for *codes, rest in ((*row[:2], row[2:]) for row in _rows(folder / f"{name}.hst")):
        hidden[figure := _figure(draft, codes)] = True
        if rest[0] == "pl":
            levels[:2, figure] = Scale(decimals).ceiling(map(Decimal, rest[1:]))
    levels[0], levels[2] = np.minimum(levels[0], draft.values), hidden
    draft = replace(draft, hidden=hidden, reasons=hidden * Reason.CHOSEN, levels=levels)
    return draft, first_draft(Request(people, ((0, 1),))).values


def _lone_contributors(draft: Draft, people: Integers) -> Integers:
    """The files do not name contributors, so each goes by the cell that they are in."""
    sums, inner = sum_matrix(draft.variables, draft.nodes), (draft.nodes < draft.request.table.counts.shape).all(axis=1)
    cells = sums @ (np.arange(sums.shape[1]) * (people[inner] == 1))
    return np.where(draft.hidden & (people == 1), cells, NOBODY)


def _rows(path: Path) -> list[list[str]]:
    return [[text.strip() for text in row] for row in csv.reader(path.read_text().splitlines()) if row]


def _figure(draft: Draft, codes: list[str]) -> int:
    nodes = find_nodes(draft.variables, [code.strip("*") for code in codes])
    return int(locate(nodes[None], draft.nodes)[0])


def _modular(python: Path, folder: Path, name: str, batch: str, draft: Draft) -> tuple[Any, float]:
    """Return the figures that pytauargus hides, and its time."""
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(scratch)
        for file in (f"{name}.tab", "activity_unif.hrc"):
            shutil.copy(folder / file, work)
        # It gets the very levels that we get. The file's own ask a zero to fall, which it refuses.
        rows, text = _rows(folder / f"{name}.hst"), Scale(draft.request.decimals or 0).text
        for row in (row for row in rows if row[2] == "pl"):
            row[3:] = map(text, draft.levels[:2, _figure(draft, row[:2])].tolist())
        (work / f"{name}.hst").write_text("".join(",".join(row) + "\n" for row in rows))
        metadata = (folder / f"{name}.rda").read_text()
        (work / f"{name}.rda").write_text(metadata.replace("Z:\\rtauargus\\vignettes\\hrc\\", ""))
        (work / "batch.arb").write_text(batch)
        subprocess.run([python.absolute(), "-c", _ARGUS], cwd=work, check=True, capture_output=True, timeout=120)
        status = np.zeros(len(draft.nodes), dtype=np.int64)
        for row in _rows(work / f"{name}.out"):
            if row[-1].isdecimal():
                status[_figure(draft, row[:2])] = int(row[-1])
        seconds = json.loads((work / "seconds.json").read_text())
    if not np.array_equal((status >= 3) & (status <= 9), draft.hidden):
        raise RuntimeError(f"pytauargus took other primary cells for {name}.")
    return draft.hidden | (status == 11) | (status == 12), seconds
