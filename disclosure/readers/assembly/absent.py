"""The rows that a file leaves out at its finest level."""

import math
from collections.abc import Sequence

import numpy as np

from disclosure.readers.text.columns import row_keys
from disclosure.tables.arrays import Integers, Mask, cell_numbers
from disclosure.tables.variables import Variable

_TOTAL, _GROUP, _CATEGORY = range(3)


def absent_nodes(variables: Sequence[Variable], nodes: Integers, closed: Sequence[bool]) -> Integers:
    """Return the figures that a file would print at its finest levels, but does not.

    A level says of each variable whether it is summed over, grouped or split fully. The finest are those that no other
    level of the file refines, so a file of margins has several, and says nothing of the cells below them.
    Of a variable that is `closed`, it speaks only of the labels that it has.
    """
    sizes, totals = np.array([(variable.size, variable.total) for variable in variables]).T
    level = np.where(nodes < sizes, _CATEGORY, np.where(nodes < totals, _GROUP, _TOTAL)).astype(np.int8)
    key = row_keys(level.T, len(nodes))
    levels = np.empty((int(key.max()) + 1, len(variables)), dtype=np.int8)
    levels[key] = level
    missing = [np.empty((0, len(variables)), dtype=np.int64)]
    for i, one in enumerate(levels):
        if (levels >= one).all(axis=1).sum() > 1:
            continue
        own = nodes[key == i]
        sides = [_finest(v, one[axis], own[:, axis], nodes[:, axis]) for axis, v in enumerate(variables)]
        sides = [np.intersect1d(side, own[:, axis]) if closed[axis] else side for axis, side in enumerate(sides)]
        places = [np.full(variable.total + 1, -1) for variable in variables]
        for place, side in zip(places, sides, strict=True):
            place[side] = np.arange(len(side))
        at = np.array([place[own[:, axis]] for axis, place in enumerate(places)])
        shape = [len(side) for side in sides]
        lacking = np.ones(math.prod(shape), dtype=bool)
        lacking[cell_numbers(at.T[(at >= 0).all(axis=0)], range(len(shape)), shape)] = False
        cells, columns = np.flatnonzero(lacking), []
        for side in reversed(sides):
            cells, place = np.divmod(cells, max(1, len(side)))
            columns.append(side[place])
        missing.append(np.stack(columns[::-1], axis=1))
    return np.concatenate(missing)


def not_broken_down(variables: Sequence[Variable], absent: Integers, printed: Integers, occupied: Mask) -> Mask:
    """Mark the absent rows under a total that has somebody in it and no part printed. They cannot all be zero."""
    found = np.zeros(len(absent), dtype=bool)
    for axis, variable in enumerate(variables if len(absent) and len(variables) > 1 else ()):
        is_total = printed[:, axis] == variable.total
        if (is_total & occupied).any():
            others = np.delete(np.concatenate([printed, absent]), axis, axis=1)
            lines, own = np.split(row_keys(others.T, len(others)), [len(printed)])
            found |= np.isin(own, np.setdiff1d(lines[is_total & occupied], lines[~is_total]))
    return found


def _finest(variable: Variable, level: int, own: Integers, printed: Integers) -> Integers:
    """Return the nodes of one variable for which the file should have rows at this level."""
    if level == _TOTAL:
        return np.array([variable.total])
    expected = np.ones(variable.size, dtype=bool)
    starts, members = variable.members
    groups = np.unique(printed[(printed >= variable.size) & (printed < variable.total)] if level == _CATEGORY else own)
    below = {int(group): members[starts[group] : starts[group + 1]] for group in groups}
    if level == _CATEGORY:
        seen = np.zeros(variable.size, dtype=bool)
        seen[own] = True
        for categories in below.values():
            if not seen[categories].any():  # the file stops at this parent, so its children are unknown
                expected[categories] = False
        return np.flatnonzero(expected)
    smallest = []
    for group in sorted(below, key=lambda group: len(below[group])):
        if expected[below[group]].all():
            smallest.append(group)
            expected[below[group]] = False
    # What no printed group covers has no row at all.
    for categories in below.values():
        expected[categories] = False
    return np.concatenate([np.flatnonzero(expected), np.sort(smallest)]).astype(np.int64)
