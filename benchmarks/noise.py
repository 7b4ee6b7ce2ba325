"""Protection by noise, beside tabulating the same records in pandas."""

import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.audits import Row, Setting
from benchmarks.baselines import Timing
from disclosure import protect

_SIZES = {"area": 300, "age": 10, "sex": 2}


def cell_keys(setting: Setting, count: int = 10_000_000) -> Iterator[Row]:
    frame = records(count)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "people.csv")
        write(frame, file)
        ours = _least(lambda: _protect(file, "key"))
        theirs = _least(lambda: _tabulate(pd.read_csv(file)))
    yield Row.within(f"Noise for {count:,} records in a CSV file, with its audit", ours, "pandas", theirs, 2)
    ours, theirs = _least(lambda: _protect(frame, "key")), _least(lambda: _tabulate(frame))
    yield Row.within("The same from a DataFrame", ours, "pandas", theirs, 2)


def records(count: int) -> pd.DataFrame:
    """Areas differ in size a thousandfold, so that some have small counts."""
    random = np.random.default_rng(0)
    columns = {}
    for name, size in _SIZES.items():
        shares = np.geomspace(1, 1_000 if name == "area" else 3, size)
        labels = pd.array([f"{name} {code}" for code in range(size)], dtype="string[pyarrow]")
        columns[name] = labels.take(random.choice(size, count, p=shares / shares.sum()))
    return pd.DataFrame({**columns, "key": random.integers(0, 10**8, count) / 10**8})


def write(frame: pd.DataFrame, file: Path) -> None:
    import pyarrow as pa
    from pyarrow import csv

    csv.write_csv(pa.Table.from_pandas(frame), file, csv.WriteOptions(quoting_style="none"))


def _protect(source: Path | pd.DataFrame, key: str) -> object:
    return protect(source, "*".join(_SIZES), by="noise", records=True, record_key=key).public


def _tabulate(frame: pd.DataFrame) -> object:
    """The counts and the sums of keys of the inner cells, without totals or noise."""
    return frame.groupby(list(_SIZES))["key"].agg(["size", "sum"])


def _least(run: Callable[[], object], repeats: int = 2) -> Timing:
    times = []
    for _ in range(repeats):
        began = time.process_time()
        run()
        times.append(time.process_time() - began)
    return Timing(min(times))
