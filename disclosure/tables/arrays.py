"""The types of arrays, and numbers that stand for their rows."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Reals = NDArray[np.float64]
Mask = NDArray[np.bool_]

# Wider rows are quicker to take whole than column by column.
_NARROW = 4


def cell_numbers(nodes: np.ndarray, axes: Iterable[int], shape: Iterable[int]) -> Integers:
    """Return the place of each row in the table of these axes, last axis fastest."""
    numbers = np.zeros(len(nodes), dtype=np.int64)
    for axis, size in zip(axes, shape, strict=True):
        numbers *= size
        numbers += nodes[:, axis]
    return numbers


def row_numbers(rows: np.ndarray | Sequence[np.ndarray]) -> Integers:
    """Return numbers that order rows as their columns do, and that equal rows share. A list holds the columns."""
    if isinstance(rows, np.ndarray) and rows.shape[1] > _NARROW and rows.dtype == np.int64:
        sizes = rows.max(axis=0, initial=0) + 1
        if math.prod(sizes.tolist()) < 2**62:
            return np.asarray(rows @ (sizes.prod() // np.cumprod(sizes)))
    columns, count = (rows.T, len(rows)) if isinstance(rows, np.ndarray) else (rows, len(rows[0]))
    numbers, room = np.zeros(count, dtype=np.int64), 1
    for column in columns:
        size = int(column.max(initial=0)) + 1
        if room * size >= 2**62:
            numbers, room = np.unique(numbers, return_inverse=True)[1], count
        numbers *= size
        numbers += column
        room *= size
    return numbers
