"""Working out the structure of a published file, beside the rest of reading it."""

import time
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any
from unittest import mock

import numpy as np

from benchmarks.audits import Row, Setting
from benchmarks.baselines import Timing
from disclosure.readers import Upload, published
from disclosure.readers.structure import arranging
from disclosure.settings import Settings

_STAGES = ("without_repeating_columns", "without_ratio_rows", "families", "arrange", "find_ratios")


def reading(setting: Setting, areas: int = 20_000) -> Iterator[Row]:
    structure, rest = _timed(plain_file(areas))
    yield Row.within(f"Structure of a tidy file of {areas:,} areas", structure, "the rest of reading", rest, 1)
    structure, rest = _timed(layered_file(areas))
    work = "The same with levels, codes, a total column and percentages"
    yield Row.within(work, structure, "the rest of reading", rest, 1)
    small, _ = _timed(layered_file(areas // 10))
    yield Row.within("The same, beside a tenth of the areas", structure, "a tenth", small, 12)


def plain_file(areas: int) -> Upload:
    lines = ["area,age,count"]
    for area, counts in enumerate(_counts(areas).tolist()):
        lines += [f"Area {area},age {age},{_shown(count)}" for age, count in enumerate(counts)]
        lines.append(f"Area {area},Total,{sum(counts)}")
    return Upload("plain.csv", "\n".join(lines).encode())


def layered_file(areas: int) -> Upload:
    counts = _counts(areas).reshape(-1, 50, 10)
    lines = [",".join(["level,region,code,area,all", *(f"age {age}" for age in range(10)), "percent age 0"])]

    def add(labels: str, row: list[int]) -> None:
        lines.append(",".join([labels, str(sum(row)), *map(_shown, row), f"{100 * row[0] / sum(row):.1f}"]))

    add("National,,,", counts.sum(axis=(0, 1)).tolist())
    for region, block in enumerate(counts):
        add(f"Regional,Region {region},,", block.sum(axis=0).tolist())
        for area, row in enumerate(block.tolist(), 50 * region):
            add(f"Local,Region {region},E{area:07},Area {area}", row)
    return Upload("layered.csv", "\n".join(lines).encode())


def _counts(areas: int) -> np.ndarray:
    random = np.random.default_rng(0)
    return random.poisson(random.uniform(6, 200, (areas, 1)), (areas, 10))


def _shown(count: int) -> str:
    return "*" if 0 < count < 5 else str(count)


def _timed(file: Upload) -> tuple[Timing, Timing]:
    """Return the time in the stages that work out structure, and the time in all others."""
    spent = [0.0]

    def clocked(stage: Any, sign: int = 1) -> Any:
        def run(*arguments: Any, **keywords: Any) -> Any:
            began = time.process_time()
            result = stage(*arguments, **keywords)
            spent[0] += sign * (time.process_time() - began)
            return result

        return run

    with ExitStack() as stack:
        for name in _STAGES:
            stack.enter_context(mock.patch.object(published, name, clocked(getattr(published, name))))
        # Turning labels into variables is part of any reading.
        stack.enter_context(mock.patch.object(arranging, "link", clocked(vars(arranging)["link"], -1)))
        began = time.process_time()
        published.read_publication(file, Settings(published=True, marks="*=1..4"))
        whole = time.process_time() - began
    return Timing(spent[0]), Timing(whole - spent[0])
