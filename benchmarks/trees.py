"""Publications with trees of areas and of ages, beside the same without their subtotals."""

from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.tables import real_table

Tree = dict[str, str]  # from each child to its parent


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


def small_hidden(frame: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, object]]:
    return _hidden(frame, frame["count"].between(1, 4), "*"), {"marks": ["*=1..4"]}


def rounded(frame: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, object]]:
    return frame.assign(count=(frame["count"] + 2) // 5 * 5), {"rounding": "nearest:5"}


def without_limit(frame: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, object]]:
    """Hide 1 to 4, and each total of a county that has such a figure, under a mark that states no range."""
    small = frame["count"].between(1, 4)
    totals = (frame[["age", "sex"]] == "Total").any(axis=1) & frame["area"].str.isdigit()
    return _hidden(frame, small | (totals & small.groupby(frame["area"]).transform("any")), "x"), {"marks": ["x=0.."]}


WAYS: dict[str, Callable[[pd.DataFrame], tuple[pd.DataFrame, dict[str, object]]]] = {
    "1 to 4 hidden": small_hidden,
    "rounded to 5": rounded,
    "totals hidden as `x=0..`": without_limit,
}
