"""Publications with trees of areas and of ages, beside the same without their subtotals."""

import time
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.audits import Row, Setting, peak_megabytes
from benchmarks.baselines import Timing
from benchmarks.tables import real_table
from disclosure import Result, audit_published

Tree = dict[str, str]  # from each child to its parent
Printed = tuple[pd.DataFrame, dict[str, Any]]  # with the settings that read it


def hierarchies(setting: Setting) -> Iterator[Row]:
    if setting.data is None:
        return
    frame = counties(setting.data)
    for name, way in WAYS.items():
        flat, with_states, deep = (_cpu(_audit(frame, trees, way)) for trees in ({}, states(frame), deeper(frame)))
        yield Row.within(f"All counties with states, {name}", with_states, "without", flat, 5)
        yield Row.within("The same with regions and age bands", deep, "without", flat, 10)


def larger_hierarchies(setting: Setting) -> Iterator[Row]:
    if setting.data is None:
        return
    frames = counties(setting.data), counties(setting.data, 10)
    small, large = (_audit(frame, deeper(frame), rounded) for frame in frames)
    work = "Ten times the counties, with regions and age bands, rounded to 5"
    yield Row.within(work, _cpu(large), "all counties", _cpu(small), 12)
    yield Row.of_memory("The same, memory", peak_megabytes(large), "all counties", peak_megabytes(small), 12)


def _audit(
    frame: pd.DataFrame, trees: Mapping[str, Tree], way: Callable[[pd.DataFrame], Printed]
) -> Callable[[], Result]:
    printed, settings = way(with_subtotals(frame, trees))
    return partial(audit_published, printed, hierarchies=trees, jobs=1, **settings)


def _cpu(run: Callable[[], Result]) -> Timing:
    began = time.process_time()
    if not run().cells["exact"].all():
        raise RuntimeError("An audit left a bound open.")
    return Timing(time.process_time() - began)


def counties(data: Path, copies: int = 1) -> pd.DataFrame:
    """Return US counties by age and sex, thinned to 0.8%. Further copies are thinned afresh, as further states."""
    frame, random = real_table(data, "us_county").rename(columns={"county_fips": "area"}), np.random.default_rng(1)
    return pd.concat(
        frame.assign(area=f"{copy}" + frame["area"], count=random.binomial(frame["count"], 0.008))
        for copy in range(copies)
    )


def states(frame: pd.DataFrame) -> dict[str, Tree]:
    return {"area": {area: f"state {area[:3]}" for area in frame["area"].unique()}}


def deeper(frame: pd.DataFrame) -> dict[str, Tree]:
    """Put the states in regions of six, and the ages in bands of four."""
    areas = states(frame)["area"]
    regions = {state: f"region {place // 6}" for place, state in enumerate(dict.fromkeys(areas.values()))}
    bands = {age: f"band {place // 4}" for place, age in enumerate(frame["age"].unique())}
    return {"area": areas | regions, "age": bands}


def with_subtotals(frame: pd.DataFrame, trees: Mapping[str, Tree]) -> pd.DataFrame:
    """Return a row for every figure, at every level of every variable."""
    names = list(frame.columns.drop("count"))
    for name in names:
        tree, level = trees.get(name, {}), frame
        parts = [frame, frame.assign(**{name: "Total"})]
        while len(level := level.assign(**{name: level[name].map(tree)}).dropna()):
            parts.append(level)
        frame = pd.concat(parts).groupby(names, as_index=False, sort=False)["count"].sum()
    return frame


def _hidden(frame: pd.DataFrame, which: pd.Series, mark: str) -> pd.DataFrame:
    return frame.assign(count=frame["count"].astype(str).mask(which, mark))


def small_hidden(frame: pd.DataFrame) -> Printed:
    return _hidden(frame, frame["count"].between(1, 4), "*"), {"marks": ["*=1..4"]}


def rounded(frame: pd.DataFrame) -> Printed:
    return frame.assign(count=(frame["count"] + 2) // 5 * 5), {"rounding": "nearest:5"}


def without_limit(frame: pd.DataFrame) -> Printed:
    """Hide 1 to 4, and every county's total, under a mark that states no range."""
    totals = (frame[["age", "sex"]] == "Total").all(axis=1) & frame["area"].str.isdigit()
    return _hidden(frame, frame["count"].between(1, 4) | totals, "x"), {"marks": ["x=0.."]}


WAYS: dict[str, Callable[[pd.DataFrame], Printed]] = {
    "1 to 4 hidden": small_hidden,
    "rounded to 5": rounded,
    "totals hidden as `x=0..`": without_limit,
}
