"""The check that some moves meet every need of a pattern. It shares no reasoning with the search that found them.

A move is a change to the cells. It counts only if it keeps every tie and changes no printed item, and only its whole
multiples that leave every item within its limits are used. Each such multiple is a table that an outsider cannot tell
from the true one. Whole numbers are checked exactly; the fractions that amounts may have, to seven digits.
"""

import numpy as np
from scipy import sparse

from disclosure.protection.suppression.moves import NOBODY
from disclosure.protection.suppression.problem import Problem
from disclosure.tables.arrays import Mask, Reals

_PRECISION = 1e-7
_FURTHEST = 2.0**40


def unmet_needs(problem: Problem, hidden: Mask, moves: sparse.csr_array) -> Mask:
    """Mark the needs that these moves do not meet under this pattern."""
    _, changes = fitting(problem, hidden, moves)
    needs, by_item = problem.needs, sparse.csr_array(changes.T)
    unmet = np.ones(len(needs), dtype=bool)
    if not changes.nnz:
        return unmet
    forth, back = (np.stack(ends) for ends in zip(*(multiples(problem, changes, view) for view in (0, 1)), strict=True))
    pairs = by_item[needs.items].tocoo()  # each need with each move that changes its item
    need, move, view = pairs.row, pairs.col, needs.informed[pairs.row].astype(np.int64)
    along, against = forth[view, move], back[view, move]
    size, rising = np.abs(pairs.data) * (1 + _PRECISION * (pairs.data % 1 != 0)), pairs.data > 0
    rises = (needs.rises[need] > 0) & (size * np.where(rising, along, against) >= needs.rises[need])
    falls = (needs.falls[need] > 0) & (size * np.where(rising, against, along) >= needs.falls[need])
    need, move = need[rises | falls], move[rises | falls]
    unmet[need] = False
    guarded = needs.guarded[need]
    serving = sparse.csr_array((np.ones(guarded.sum()), (need[guarded], move[guarded])), (len(needs), changes.shape[0]))
    return unmet | _known_to_an_insider(problem, serving, changes)


def fitting(problem: Problem, hidden: Mask, moves: sparse.csr_array) -> tuple[sparse.csr_array, sparse.csr_array]:
    """Return the moves that keep the ties and the printed items, and what each does to every item."""
    size, changes = len(hidden), without_noise(moves, moves @ problem.equations.columns)
    fixed = np.concatenate([~hidden, np.ones(changes.shape[1] - size, dtype=bool)])
    fits = (abs(changes) @ fixed == 0) & (np.diff(changes.indptr) > 0) & ~((_noise(moves) > 0) & problem.whole)
    return moves[np.flatnonzero(fits)], changes[np.flatnonzero(fits)][:, :size]


def multiples(problem: Problem, changes: sparse.csr_array, view: int) -> tuple[Reals, Reals]:
    """Return how many times each move can be added, and how many times taken away."""
    if not changes.nnz:
        return np.zeros(0), np.zeros(0)
    down, up = (room[view, changes.indices] for room in problem.rooms)
    size = np.abs(changes.data) - np.repeat(_noise(changes), np.diff(changes.indptr))
    size = np.maximum(size, _PRECISION)
    ends = (np.where(changes.data > 0, *rooms) / size for rooms in ((up, down), (down, up)))
    forth, back = (np.floor(np.minimum.reduceat(np.minimum(end, _FURTHEST), changes.indptr[:-1])) for end in ends)
    return forth, back


def without_noise(moves: sparse.csr_array, changes: sparse.csr_array) -> sparse.csr_array:
    """Return what these moves change, less the rounding errors of those that have fractions."""
    changes = sparse.csr_array(changes)
    changes.data[np.abs(changes.data) <= np.repeat(_noise(moves), np.diff(changes.indptr))] = 0
    changes.eliminate_zeros()
    return changes


def _noise(moves: sparse.csr_array) -> Reals:
    rows = np.repeat(np.arange(moves.shape[0]), np.diff(moves.indptr))
    largest = np.zeros(moves.shape[0])
    np.maximum.at(largest, rows, np.abs(moves.data))
    return _PRECISION * largest * (np.bincount(rows, moves.data % 1, moves.shape[0]) > 0)


def _known_to_an_insider(problem: Problem, serving: sparse.csr_array, changes: sparse.csr_array) -> Mask:
    """Mark the needs all of whose moves change an item of one and the same lone contributor."""
    owners, known = problem.insiders, np.zeros(serving.shape[0], dtype=bool)
    owned = np.flatnonzero(owners != NOBODY)
    people, numbers = np.unique(owners[owned], return_inverse=True)
    holding = sparse.csr_array((np.ones(len(owned)), (owned, numbers)), shape=(len(owners), len(people)))
    seen = (serving @ (abs(changes) @ holding > 0).astype(float)).tocoo()
    every = (seen.data == np.diff(serving.indptr)[seen.row]) & (
        people[seen.col] != owners[problem.needs.items[seen.row]]
    )
    known[seen.row[every]] = True
    return known
