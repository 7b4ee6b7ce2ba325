"""The picture of a million cells: opening it at the worst finding, and moving through it."""

import time
from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.audits import Row, Setting
from benchmarks.baselines import Timing
from disclosure import audit
from disclosure.reports.picture import Look, as_html, picture_of

_MOVES = 20


def pictures(setting: Setting) -> Iterator[Row]:
    _, small, large = map(_timed, (500, 500, 50_000))  # the first compiles the template
    yield Row.within("Picture of a million cells: the next finding, as HTML", large[1], "10,000 cells", small[1], 2)
    yield Row.within("Picture of a million cells: opening it", large[0], "10,000 cells", small[0], 20)


def _timed(areas: int) -> tuple[Timing, Timing]:
    index = pd.MultiIndex.from_product([range(areas), range(10), range(2)], names=["area", "age", "sex"])
    counts = pd.Series(np.random.default_rng(0).poisson(0.7, len(index)), index)
    result = audit(counts, "area*age,area*sex")
    began = time.process_time()
    picture = picture_of(result)
    spot = picture.opening()
    as_html(picture, [picture.around(spot)], selected=spot, live=True)
    opened = time.process_time()
    for _ in range(_MOVES):
        spot = picture.following(Look.EXPOSED, spot) or spot
        as_html(picture, [picture.around(spot)], selected=spot, live=True)
    return Timing(opened - began), Timing((time.process_time() - opened) / _MOVES)
