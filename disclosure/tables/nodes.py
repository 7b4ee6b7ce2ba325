"""Lists of figures as arrays of nodes: a row for each figure, and a column for each variable."""

from collections.abc import Sequence

import numpy as np

from disclosure.tables.arrays import Integers, Mask, row_numbers
from disclosure.tables.variables import Variable

# Rows are sorted only where fewer than one in so many of their possible numbers occur.
_SPARSEST = 8


def distinct_rows(nodes: np.ndarray) -> tuple[Integers, Integers]:
    """Return the distinct rows in order, and the place of each row among them."""
    numbers = row_numbers(nodes)
    room = int(numbers.max(initial=0)) + 1
    if room > _SPARSEST * len(numbers):
        _, first, places = np.unique(numbers, return_index=True, return_inverse=True)
        return nodes[first], places
    rows = np.full(room, -1)  # one that has each number
    rows[numbers] = np.arange(len(numbers))
    used = rows >= 0
    return nodes.take(rows[used], 0), (np.cumsum(used) - 1)[numbers]


def locate(wanted: Integers, among: Integers) -> Integers:
    """Return the place of each wanted row among the others, or -1."""
    distinct, places = distinct_rows(np.concatenate([among, wanted]))
    found = np.full(len(distinct), -1)
    found[places[: len(among)]] = np.arange(len(among))
    return found[places[len(among) :]]


def kept_axes(variables: Sequence[Variable], nodes: Integers) -> tuple[Mask, Integers]:
    """Return the distinct sets of variables that figures split, a row each, and the place of each figure among them."""
    totals = np.array([variable.total for variable in variables], dtype=np.int64)
    kept = nodes != totals
    kept[:, [variable.size == 1 for variable in variables]] = False
    patterns, places = distinct_rows(np.packbits(kept, axis=1))
    return np.unpackbits(patterns.astype(np.uint8), axis=1, count=len(variables)).astype(bool), places


def margin_nodes(variables: Sequence[Variable], margin: Sequence[int], cells: Integers | None = None) -> Integers:
    """Return the nodes of all cells of a margin, last variable fastest, or of those with these numbers."""
    shape = [variables[axis].size for axis in margin]
    cells = np.arange(np.prod(shape, dtype=np.int64)) if cells is None else cells
    nodes = np.tile(np.array([variable.total for variable in variables], dtype=np.int64), (len(cells), 1))
    for axis, size in zip(reversed(margin), reversed(shape), strict=True):
        cells, nodes[:, axis] = np.divmod(cells, size)
    return nodes


def plainest(variables: Sequence[Variable], nodes: Integers) -> Integers:
    """Give figures that cover the same cells the same nodes."""
    plain = nodes.copy()
    for axis, variable in enumerate(variables):
        if variable.groups or variable.size == 1:
            plain[:, axis] = _plainest_nodes(variable)[nodes[:, axis]]
    return plain


def _plainest_nodes(variable: Variable) -> Integers:
    """Map each node to one name for its categories: an only child for its parent, the total for a group of all."""
    plainest = np.arange(variable.total + 1)
    plainest[-1] = variable.total if variable.size > 1 else 0
    seen: dict[frozenset[int], int] = {}
    for node, group in enumerate(variable.groups.values(), variable.size):
        members = frozenset(group)
        if len(members) == 1:
            plainest[node] = group[0]
        elif len(members) == variable.size:
            plainest[node] = variable.total
        else:
            plainest[node] = seen.setdefault(members, node)
    return plainest
