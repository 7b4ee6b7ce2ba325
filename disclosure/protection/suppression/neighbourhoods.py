"""Cutting a large problem that has no variables to cut along, such as a JJ file.

A part grows from one cell by the cells that bring in fewest new sums. In a table that gives a box of categories. Any
part is safe, since the cells outside it are held still.
"""

import numpy as np

from disclosure.protection.suppression.problem import Part, Problem
from disclosure.tables.arrays import Integers

# Entries of a part's tableau, at each attempt. A problem within the second limit is not cut at all.
LIMITS = (1_000_000, 8_000_000, 64_000_000)


def neighbourhoods(problem: Problem, needs: Integers, attempt: int) -> list[Part]:
    """Return parts for these needs, which have failed so many times, or none if there is no wider part to try."""
    equations, every = problem.equations, np.flatnonzero(problem.movable)
    whole = equations.entries(every)
    if attempt >= len(LIMITS) or (attempt and whole <= max(LIMITS[1], LIMITS[attempt - 1])):
        return []
    if whole <= max(LIMITS[1], LIMITS[attempt]):
        return [Part(needs, every)]
    anchors, parts = equations.largest_cells(problem.needs.items[needs], problem.values), []
    while len(needs):
        cells = _grown(problem, anchors, LIMITS[attempt])
        inside = np.isin(anchors, cells)
        parts.append(Part(needs[inside], cells))
        needs, anchors = needs[~inside], anchors[~inside]
    return parts


def _grown(problem: Problem, anchors: Integers, limit: int) -> Integers:
    """Grow a part from the first anchor. Of the nearest cells, it takes in turn another anchor and the largest."""
    equations = problem.equations
    columns, sizes = abs(equations.columns), problem.values[equations.cells]
    untouched = np.ones(columns.shape[1], dtype=np.int64)
    untouched[equations.cells] = 0
    waiting = np.bincount(anchors, minlength=len(sizes))
    chosen, cell = anchors[:1], anchors[0]
    for turn in range(len(sizes)):
        untouched[columns.indices[columns.indptr[cell] : columns.indptr[cell + 1]]] = 0
        new_sums = columns @ untouched
        wider = np.union1d(np.flatnonzero((new_sums == 0) & problem.movable), anchors[:1])
        if len(wider) * (len(untouched) - len(sizes) - untouched.sum()) > limit:
            break
        chosen, outside = wider, np.flatnonzero((new_sums > 0) & problem.movable)
        if not len(outside):
            break
        # A long line brings in few sums for each cell, so only lengthening it would never close a box.
        nearest = outside[new_sums[outside] <= np.quantile(new_sums[outside], 0.1 * (turn % 4), method="lower")]
        cell = nearest[np.lexsort((sizes[nearest], waiting[nearest] * (turn % 3 > 0)))[-1]]
    return chosen
