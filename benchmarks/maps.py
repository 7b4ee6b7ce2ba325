"""Differences between two maps: wards scattered at random under a grid of squares."""

import time
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from benchmarks.audits import Row, Setting
from benchmarks.baselines import Timing
from disclosure import audit

_PEOPLE_AN_AREA = 30


def two_maps(setting: Setting) -> Iterator[Row]:
    _, small, large = map(_timed, (5_000, 5_000, 50_000))  # the first loads the kernel
    yield Row.within("Two maps of 50,000 areas, every bound and difference", large, "5,000 areas", small, 12)


def _timed(areas: int) -> Timing:
    random, side = np.random.default_rng(0), round(areas**0.5)
    homes = random.random((areas * _PEOPLE_AN_AREA, 2))
    wards = KDTree(random.random((areas, 2))).query(homes)[1]
    records = pd.DataFrame({"ward": wards, "square": (homes * side).astype(int) @ [side, 1]})
    began = time.process_time()
    result = audit(records, "ward, square", records=True, overlap="ward,square")
    spent = time.process_time() - began
    if not result.cells["exact"].all():
        raise RuntimeError("The audit of two maps left a bound open.")
    return Timing(spent)
