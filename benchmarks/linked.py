"""Audits of linked tables, beside the sum of the times for each table on its own."""

import time
import tracemalloc
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.audits import Row, Setting
from benchmarks.baselines import Timing
from disclosure import Result, audit, audit_published, datasets

_SIZES = (2, 2, 3, 3, 4, 5, 5, 6, 7, 8, 9, 10)


def linked_tables(setting: Setting) -> Iterator[Row]:
    yield _bulletin()
    yield from _by_area()
    yield _hundred_tables()


def _bulletin() -> Row:
    table, margins = datasets.load("bulletin"), datasets.DATASETS["bulletin"].margins
    printed = [_printed(table, margin) for margin in margins]
    result, together = _least(partial(audit_published, printed, marks={"*": (1, 4)}))
    if not result.cells["exact"].all():
        raise RuntimeError("The audit of the bulletin left a bound open.")
    return Row.within("Seven tables of Adult, 1 to 4 hidden", together, "alone", _alone(printed), 3)


def _by_area() -> Iterator[Row]:
    times, peaks = [], []
    for areas in (3_000, 30_000):
        records = area_records(200_000 * areas // 3_000, areas)
        printed = [_printed(records, ("area", name)) for name in records.columns[1:-1]]
        run = partial(audit_published, printed, marks={"*": (1, 4)}, verdicts_only=True)
        result, together = _least(run, repeats=1)
        if (result.cells["verdict"] == "undecided").any():
            raise RuntimeError("The audit by area left a verdict open.")
        if not times:
            alone = _alone(printed, repeats=1, verdicts_only=True)
            yield Row.within("3,000 areas by each of 12 variables, 1 to 4 hidden", together, "alone", alone, 3)
        times.append(together)
        peaks.append(_peak(run))
    yield Row.within("The same with 30,000 areas", times[1], "3,000 areas", times[0], 12)
    ratio = peaks[1] / peaks[0]
    sizes = f"{peaks[1]:,.0f} MB", f"3,000 areas: {peaks[0]:,.0f} MB"
    yield Row("The same, memory", *sizes, f"{ratio:.1f}x as much", "at most 12x", ratio <= 12)


def _hundred_tables(people: int = 10_000_000) -> Row:
    random = np.random.default_rng(0)
    columns = {f"v{k}": random.geometric(0.8, people).clip(1, 2 + k % 4).astype(np.int8) for k in range(40)}
    margins = [(f"v{k}", f"v{k + step}") for step in (1, 2, 3) for k in range(40 - step)][:100]
    result, spent = _least(partial(audit, pd.DataFrame(columns), margins, records=True, verdicts_only=True), repeats=1)
    work = f"100 tables of 40 variables, from {people:,} records"
    return Row(work, str(spent), target="decided", met=result.decision != "undecided")


def area_records(people: int, areas: int) -> pd.DataFrame:
    random = np.random.default_rng(0)
    columns = {"area": random.choice(areas, people, p=random.dirichlet(np.full(areas, 3)))}
    for number, size in enumerate(_SIZES):
        columns[f"v{number}"] = random.choice(size, people, p=random.dirichlet(np.full(size, 2)))
    return pd.DataFrame({**columns, "count": 1})


def _printed(table: pd.DataFrame, margin: Sequence[str]) -> pd.DataFrame:
    """Return a margin with all its totals, and with 1 to 4 hidden."""
    counts = table.astype(dict.fromkeys(margin, "category")).groupby(list(margin), observed=False)["count"].sum()
    levels = [[*map(str, level), "Total"] for level in counts.index.levels]
    values = counts.to_numpy().reshape(counts.index.levshape)
    for axis in range(values.ndim):
        values = np.concatenate([values, values.sum(axis=axis, keepdims=True)], axis=axis)
    texts = np.where((values >= 1) & (values <= 4), "*", values.astype(str)).ravel()
    return pd.Series(texts, pd.MultiIndex.from_product(levels, names=margin), name="count").reset_index()


def _alone(printed: list[pd.DataFrame], repeats: int = 3, **settings: Any) -> Timing:
    runs = (partial(audit_published, table, marks={"*": (1, 4)}, **settings) for table in printed)
    return Timing(sum(_least(run, repeats)[1].seconds for run in runs))


def _least(run: Callable[[], Result], repeats: int = 3) -> tuple[Result, Timing]:
    times = []
    for _ in range(repeats):
        began = time.process_time()
        result = run()
        times.append(time.process_time() - began)
    return result, Timing(min(times))


def _peak(run: Callable[[], Result]) -> float:
    tracemalloc.start()
    run()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6
