"""Audits beside the baselines. Each function yields rows of the table in docs/performance.md."""

import time
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from benchmarks import baselines
from benchmarks.baselines import Timing
from benchmarks.tables import real_table, sparse_table, tidy, with_totals
from disclosure import Result, audit, audit_published


@dataclass(frozen=True)
class Setting:
    data: Path | None
    argus: Path | None
    patience: float  # seconds for one baseline, before it is extrapolated


@dataclass(frozen=True)
class Row:
    work: str
    ours: str
    baseline: str = ""
    ratio: str = ""
    target: str = ""
    met: bool | None = None

    @staticmethod
    def faster(work: str, ours: Timing, name: str, theirs: Timing, times: int) -> "Row":
        ratio = theirs.seconds / ours.seconds
        shown = f"{'~' * theirs.extrapolated}{float(f'{ratio:.2g}'):,.10g}x faster"
        return Row(work, str(ours), f"{name}: {theirs}", shown, f"{times:,}x", ratio >= times)

    @staticmethod
    def within(work: str, ours: Timing, name: str, theirs: Timing, times: int) -> "Row":
        ratio = ours.seconds / theirs.seconds
        return Row(work, str(ours), f"{name}: {theirs}", f"{ratio:.1f}x as long", f"at most {times}x", ratio <= times)

    @staticmethod
    def of_memory(work: str, ours: float, name: str, theirs: float, times: int) -> "Row":
        shown = f"{ours:,.0f} MB", f"{name}: {theirs:,.0f} MB", f"{ours / theirs:.1f}x as much"
        return Row(work, *shown, f"at most {times}x", ours <= times * theirs)


def timed(run: Callable[[], Result], repeats: int = 3) -> tuple[Result, Timing]:
    """Return an exact result, and the least time of a few runs from the input to `result.cells`."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        result = run()
        exact = result.cells["exact"].all()
        times.append(time.perf_counter() - began)
        if not exact:
            raise RuntimeError("An audit left a bound open.")
    return result, Timing(min(times))


def warm_up() -> None:
    """Load the compiled kernels, which a process does once."""
    audit_published(_margins(tidy(sparse_table(100_000, (3, 3), 1))))
    printed = with_totals(sparse_table(1_000, (3, 3), 1))
    districts = {"a": {str(area): f"district {area // 20}" for area in range(1_000)}}
    subtotals = printed.assign(a=printed["a"].map(districts["a"])).groupby(list("abc"), as_index=False).sum()
    printed = pd.concat([printed, subtotals])
    audit_published(printed.assign(count=(printed["count"] + 2) // 5 * 5), rounding="nearest:5", hierarchies=districts)


def real_long_tables(setting: Setting) -> Iterator[Row]:
    if setting.data is None:
        return
    for name in ("adult", "pennsylvania"):
        result, ours = timed(partial(audit, real_table(setting.data, name), order=3))
        work = f"{name.title()}, 3-way, {len(result.cells):,} cells"
        yield Row.faster(work, ours, "CP-SAT", baselines.cpsat(result, setting.patience), 100)
        if setting.argus is not None:
            with TemporaryDirectory() as folder:
                result.save(problem := Path(folder) / "problem.jj")
                yield Row.faster(work, ours, "pytauargus", baselines.tau_argus(setting.argus, problem, result), 100)


def sparse_tables(setting: Setting) -> Iterator[Row]:
    def measure(
        layers: int, shape: tuple[int, ...], seed: int, patience: float, **margins: object
    ) -> tuple[Timing, Timing]:
        result, ours = timed(partial(audit, tidy(sparse_table(layers, shape, seed)), **margins))
        return ours, baselines.warm_glop(result, patience)

    seeds = [measure(1_000, (3, 3), seed, setting.patience / 5, order=2) for seed in range(30)]
    seed = min(range(30), key=lambda seed: seeds[seed][1].seconds / seeds[seed][0].seconds)
    yield Row.faster(
        f"Sparse 3x3x1,000, the worst of seeds 0 to 29 ({seed})", seeds[seed][0], "GLOP", seeds[seed][1], 100
    )
    for work, layers, shape, seed, margins, times in [
        *((f"Sparse 3x3x10,000, seed {seed}", 10_000, (3, 3), seed, {"order": 2}, 2_000) for seed in (0, 7, 25)),
        ("10,000 layers of 2x2x2, one-way sums in each", 10_000, (2, 2, 2), 0, {"margins": "a*b,a*c,a*d,b*c*d"}, 1_000),
        ("10,000 layers of 3x3x2, 3-way", 10_000, (3, 3, 2), 0, {"order": 3}, 1_000),
        ("10,000 layers of 4x5, 2-way", 10_000, (4, 5), 0, {"order": 2}, 1_000),
        ("1,000 layers of 3x3x3, 3-way", 1_000, (3, 3, 3), 0, {"order": 3}, 20),
    ]:
        ours, theirs = measure(layers, shape, seed, setting.patience, **margins)
        yield Row.faster(work, ours, "GLOP", theirs, times)


def growth(setting: Setting) -> Iterator[Row]:
    for seed in (0, 7, 25):
        runs = [partial(audit, tidy(sparse_table(layers, (3, 3), seed)), order=2) for layers in (10_000, 100_000)]
        work = f"Sparse 3x3x100,000, seed {seed}"
        small, large = (timed(run)[1] for run in runs)
        yield Row.within(work, large, "10,000 layers", small, 15)
        least, most = (peak_megabytes(run) for run in runs)
        yield Row.of_memory(f"{work}, memory", most, "10,000 layers", least, 12)


def short_tables(setting: Setting) -> Iterator[Row]:
    if setting.data is None:
        return
    for name, order in (("czech", 2), ("czech", 3), ("czech", 4), ("rochdale", 2), ("rochdale", 3)):
        result, ours = timed(partial(audit, real_table(setting.data, name), order=order))
        yield Row.faster(f"{name.title()}, {order}-way", ours, "CP-SAT", baselines.cpsat(result, setting.patience), 10)


def large_real_tables(setting: Setting) -> Iterator[Row]:
    if setting.data is None:
        return
    counties, states = real_table(setting.data, "us_county"), real_table(setting.data, "us_state")
    ours = timed(partial(audit, counties, order=2))[1]
    yield Row("US counties, 2-way, 81,692 cells", str(ours), target="exact", met=True)
    four = timed(partial(audit, states, order=4))[1]
    three = timed(partial(audit, states, order=3, time_limit=300), repeats=1)[1]
    yield Row.within("US states, 3-way, 22,032 cells", three, "4-way", four, 20)
    frame, began = real_table(setting.data, "nltcs"), time.perf_counter()
    undecided = (audit(frame, order=2, verdicts_only=True, time_limit=300).cells["verdict"] == "undecided").sum()
    ours = Timing(time.perf_counter() - began)
    yield Row(
        "NLTCS, 65,536 cells, 2-way, verdicts only",
        str(ours),
        "",
        f"{undecided} undecided",
        "none in 300 s",
        not undecided,
    )
    chain = [frame.columns[first : first + 3] for first in range(14)]
    yield Row(
        "NLTCS, a decomposable chain of 3-way margins",
        str(timed(partial(audit, frame, chain))[1]),
        target="exact",
        met=True,
    )


def publications(setting: Setting) -> Iterator[Row]:
    for seed in (0, 7, 25):
        frame = tidy(sparse_table(10_000, (3, 3), seed))
        known, with_table = timed(partial(audit, frame, order=2))
        result, ours = timed(partial(audit_published, _margins(frame)))
        if not (result.rows.proved == known.rows.proved).all():
            raise RuntimeError("The margins alone gave other bounds than the table did.")
        yield Row.within(f"Sparse 3x3x10,000, seed {seed}, from margins alone", ours, "with the table", with_table, 5)
    frame = with_totals(sparse_table(10_000, (3, 3), 0))
    hidden = frame.assign(count=frame["count"].astype(str).mask(frame["count"].between(1, 4), "*"))
    rounded = frame.assign(count=(frame["count"] + 2) // 5 * 5)
    for work, run in (
        ("10,000 areas of 3x3 with totals, 1 to 4 hidden", partial(audit_published, hidden, marks={"*": (1, 4)})),
        ("10,000 areas of 3x3 with totals, rounded to 5", partial(audit_published, rounded, rounding="nearest:5")),
    ):
        result, ours = timed(run, repeats=1)
        yield Row.faster(work, ours, "GLOP", baselines.warm_glop(result, setting.patience), 100)


def jj_files(setting: Setting) -> Iterator[Row]:
    if setting.data is None or setting.argus is None:
        return
    for problem in sorted(setting.data.parent.glob("*/*/*/problem.jj")):
        result, ours = timed(partial(audit_published, problem), repeats=5)
        with TemporaryDirectory() as folder:
            # pytauargus takes sdcTable's status x for published.
            (copy := Path(folder) / problem.name).write_text(problem.read_text().replace(" x ", " m "))
            theirs = baselines.tau_argus(setting.argus, copy, result, repeats=5)
        yield Row.within(f"JJ file of {len(result.cells):,} cells", ours, "pytauargus", theirs, 1)


def _margins(frame: pd.DataFrame) -> list[pd.DataFrame]:
    return [frame.groupby(list(pair), as_index=False)["count"].sum() for pair in ("ab", "ac", "bc")]


def peak_megabytes(run: Callable[[], Result]) -> float:
    tracemalloc.start()
    try:
        len(run().cells)
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
