"""Small counts that the lines of the tables pin, each with printed figures that suffice to pin it.

Seen from the true table, a figure at an end of its range cannot move that way. Where no other term of a line can move
so as to make room, the last cannot move either. A figure that can move neither way is pinned.
"""

import numpy as np
from scipy import sparse

from disclosure.protection.additivity import line_sums
from disclosure.protection.draft import Draft
from disclosure.tables.arrays import Integers

# Printed figures that leave a finding, whatever else is hidden. So one of them must be hidden.
Core = frozenset[int]

_FREE, _OWN_RANGE, _ZERO = -1, -2, -3  # what stops a move, if no line does


def blocking_lines(draft: Draft) -> sparse.csr_array:
    """Return each line twice, as the moves that unbalance it in one direction. Move 2f is figure f down, 2f + 1 up."""
    totals, parts = line_sums(draft)
    lines = np.repeat(np.arange(len(totals)), np.diff(parts.indptr))
    rows = np.concatenate([lines, np.arange(len(totals))])
    moves = np.concatenate([2 * parts.indices.astype(np.int64) + 1, 2 * totals])
    entries = np.concatenate([rows, rows + len(totals)]), np.concatenate([moves, moves ^ 1])
    return sparse.csr_array((np.ones(2 * len(rows), dtype=np.int64), entries), (2 * len(totals), 2 * len(draft.nodes)))


def line_cores(draft: Draft, lines: sparse.csr_array) -> set[Core]:
    figures = draft.figures()
    causes = np.where(np.stack([figures.lower, figures.upper], axis=1) == draft.values[:, None], _OWN_RANGE, _FREE)
    causes[draft.values == 0, 0] = _ZERO
    causes = causes.ravel()
    _propagate(lines, causes)
    pinned = (causes.reshape(-1, 2) != _FREE).all(axis=1)
    small = (draft.values >= 1) & (draft.values < draft.request.threshold)
    return {_core(lines, causes, figure) for figure in np.flatnonzero(pinned & small).tolist()}


def _propagate(lines: sparse.csr_array, causes: Integers) -> None:
    """If every move of a line is stopped, but perhaps one, then so is the opposite of that one."""
    owners = np.repeat(np.arange(lines.shape[0]), np.diff(lines.indptr))
    while True:
        free = causes == _FREE
        others_free = (lines @ free)[owners] - free[lines.indices]
        entries = np.flatnonzero((others_free == 0) & free[lines.indices ^ 1])
        if not len(entries):
            return
        entries = entries[np.argsort(-np.diff(lines.indptr)[owners[entries]], kind="stable")]  # the shortest line last
        causes[lines.indices[entries] ^ 1] = owners[entries]


def _core(lines: sparse.csr_array, causes: Integers, figure: int) -> Core:
    waiting = [2 * figure, 2 * figure + 1]
    seen = set(waiting)
    while waiting:
        move = waiting.pop()
        line = causes[move]
        if line >= 0:
            others = set(lines.indices[lines.indptr[line] : lines.indptr[line + 1]].tolist()) - seen - {move ^ 1}
            seen |= others
            waiting += others
    return frozenset(move // 2 for move in seen if causes[move] == _OWN_RANGE)
