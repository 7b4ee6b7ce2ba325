"""The sums that a reader of the files can see: each total or subtotal, with its parts."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from disclosure.protection.draft import Draft
from disclosure.tables.arrays import Integers
from disclosure.tables.tiers import sides
from disclosure.tables.variables import Variable

# Totals, as figures of a draft, and a row for each with a 1 for every figure that is one of its parts.
Sums = tuple[Integers, sparse.csr_array]


def finest_sums(draft: Draft) -> Sums:
    """Return each total of each file as the sum of the finest figures there."""
    found = []
    for margin, figures in draft.sheets.items():
        parts = sparse.eye_array(1, dtype=np.int64, format="csr")
        for variable, side in zip(draft.variables, sides(draft.variables, margin, totals=True), strict=True):
            parts = sparse.kron(parts, _finest_parts(variable, side), "csr") if len(side) > 1 else parts
        totals = np.flatnonzero(parts.diagonal() == 0)
        found.append((figures[totals], _renumbered(parts[totals], figures, len(draft.nodes))))
    return _joined(found)


def line_sums(draft: Draft) -> Sums:
    """Return each total of each file as the sum of the figures next below it, along one variable at a time."""
    return _joined([sums for margin in draft.sheets for sums in _lines(draft, margin)])


def _lines(draft: Draft, margin: tuple[int, ...]) -> Iterator[Sums]:
    own = sides(draft.variables, margin, totals=True)
    long = [axis for axis, side in enumerate(own) if len(side) > 1]
    grid = draft.sheets[margin].reshape([len(own[axis]) for axis in long])
    for place, axis in enumerate(long):
        totals, parts = _next_parts(draft.variables[axis], own[axis])
        along = np.moveaxis(grid, place, -1).reshape(-1, len(own[axis]))
        repeated = sparse.kron(sparse.eye_array(len(along), dtype=np.int64), parts, "csr")
        yield along[:, totals].ravel(), _renumbered(repeated, along.ravel(), len(draft.nodes))


def _inclusions(variable: Variable, side: Integers) -> sparse.csr_array:
    """Mark for each node the others within it. Of two with the same categories, the earlier lies in the later."""
    starts, categories = variable.members
    members = sparse.csr_array((np.ones_like(categories), categories, starts), (variable.total + 1, variable.size))[
        side
    ]
    shared = (members @ members.T).tocoo()
    widths = np.diff(members.indptr)
    inside = (shared.data == widths[shared.col]) & ((shared.data < widths[shared.row]) | (shared.col < shared.row))
    return sparse.csr_array((np.ones(inside.sum(), np.int64), (shared.row[inside], shared.col[inside])), shared.shape)


def _finest_parts(variable: Variable, side: Integers) -> sparse.csr_array:
    inside = _inclusions(variable, side)
    finest = sparse.diags_array((np.diff(inside.indptr) == 0).astype(np.int64), dtype=np.int64)
    parts = sparse.csr_array(inside @ finest + finest)
    parts.eliminate_zeros()
    return parts


def _next_parts(variable: Variable, side: Integers) -> Sums:
    """Where hierarchies cross, a total has a line for each: its widest parts are taken until they would overlap."""
    inside = _inclusions(variable, side)
    finest = _finest_parts(variable, side)
    direct = sparse.csr_array(inside > inside @ inside * len(side))
    widths = np.diff(finest.indptr)
    totals, lines = [], []
    for total in np.flatnonzero(np.diff(inside.indptr)).tolist():
        waiting = direct.indices[direct.indptr[total] : direct.indptr[total + 1]].tolist()
        if widths[waiting].sum() == widths[total]:
            totals.append(total)
            lines.append(waiting)
            continue
        while waiting:
            left, line = set(finest[[total]].indices.tolist()), []
            for part in waiting:
                own = set(finest.indices[finest.indptr[part] : finest.indptr[part + 1]].tolist())
                if own <= left:
                    left -= own
                    line.append(part)
            waiting = sorted(set(waiting) - set(line))
            totals.append(total)
            lines.append([*line, *sorted(left)])
    parts = np.concatenate(lines)
    starts = np.cumsum([0, *map(len, lines)])
    return np.array(totals), sparse.csr_array((np.ones_like(parts), parts, starts), (len(lines), len(side)))


def _renumbered(parts: sparse.csr_array, figures: Integers, size: int) -> sparse.csr_array:
    parts.eliminate_zeros()
    return sparse.csr_array((parts.data, figures[parts.indices], parts.indptr), shape=(parts.shape[0], size))


def _joined(found: list[Sums]) -> Sums:
    return np.concatenate([totals for totals, _ in found]), sparse.vstack([parts for _, parts in found], format="csr")
