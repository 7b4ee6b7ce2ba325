"""Sharp bounds under decomposable margins (Dobra and Fienberg, 2000), and the tables that reach them.

Add the margins in a perfect order. Within each cell of its separator, a new margin and the table so far are the two
margins of a two-way table, where an entry can be anything from max(0, row + column - total) to min(row, column).
Both ends grow with the row, so taking the extreme at every step gives the extreme of the whole.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from disclosure.bounds.ledger import LOWER, UPPER, Change, Ledger, Method
from disclosure.encoding.program import Junction
from disclosure.tables.margins import Margin
from disclosure.tables.table import Integers


def closed_form(ledger: Ledger, junction: Junction) -> None:
    assert ledger.base is not None
    table = ledger.base.reshape(junction.shape)
    lower = upper = _margin(table, ())
    for margin, separator in _steps(junction):
        ledger.pause("Applying the closed form")
        counts = _margin(table, margin)
        lower, upper = np.maximum(0, lower + counts - _margin(table, separator)), np.minimum(upper, counts)
    if _unused(junction):
        lower = np.zeros_like(lower)
    every, recipe = np.arange(table.size), partial(_witness, table, junction)
    for side, bound in ((LOWER, lower), (UPPER, upper)):
        values = np.broadcast_to(bound, table.shape).ravel()
        ledger.prove(every, side, values, Method.CLOSED_FORM)
        ledger.attain_by(recipe, every, side, values, Method.CLOSED_FORM)


def _steps(junction: Junction) -> Iterator[tuple[Margin, Margin]]:
    seen: set[int] = set()
    for margin in junction.margins:
        yield margin, tuple(axis for axis in margin if axis in seen)
        seen.update(margin)


def _unused(junction: Junction) -> list[int]:
    """The variables in no margin. People can be put in any of their categories."""
    used = {axis for margin in junction.margins for axis in margin}
    return [axis for axis, size in enumerate(junction.shape) if size > 1 and axis not in used]


def _margin(table: Integers, margin: Margin) -> Integers:
    return np.asarray(table.sum(axis=tuple(axis for axis in range(table.ndim) if axis not in margin), keepdims=True))


def _witness(table: Integers, junction: Junction, variable: int, side: int) -> Change:
    """Join the margins by the north-west corner rule, with the cell's row first and its column first or last."""
    target = np.array(np.unravel_index(variable, table.shape))
    cells, counts = np.zeros((1, table.ndim), dtype=np.int64), table.sum().reshape(1)
    seen: list[int] = []
    for margin, separator in _steps(junction):
        joined = _margin(table, margin)
        new_cells, new_counts = np.argwhere(joined), joined[joined != 0]
        in_row = (cells[:, seen] == target[seen]).all(axis=1)
        in_column = (new_cells[:, margin] == target[list(margin)]).all(axis=1)
        rows = np.lexsort([~in_row, *cells[:, separator].T])
        columns = np.lexsort([in_column ^ (side == UPPER), *new_cells[:, separator].T])
        row_ends, column_ends = np.cumsum(counts[rows]), np.cumsum(new_counts[columns])
        ends = np.union1d(row_ends, column_ends)
        ends = ends[ends > 0]
        cells = np.maximum(
            cells[rows[np.searchsorted(row_ends, ends)]], new_cells[columns[np.searchsorted(column_ends, ends)]]
        )
        counts = np.diff(ends, prepend=0)
        seen = sorted({*seen, *margin})
    for axis in _unused(junction):
        cells[:, axis] = target[axis] if side == UPPER else (target[axis] + 1) % table.shape[axis]
    amounts = -table.ravel()
    np.add.at(amounts, np.ravel_multi_index(tuple(cells.T), table.shape), counts)
    moved = np.flatnonzero(amounts)
    return Change(moved, amounts[moved])
