"""Attained bounds from changes that somebody else has found. Those that do not fit are ignored."""

import numpy as np
from scipy import sparse

from disclosure.bounds.ledger import DIRECTION, LOWER, UPPER, Change, Ledger, Method

# A change that can be repeated for ever is taken to so many times the largest value.
_FAR = 4


def attain_hinted(ledger: Ledger, changes: sparse.csr_array) -> None:
    """A row that keeps the equations keeps them in every multiple, and fits as long as each variable is in range."""
    program, base = ledger.program, ledger.base
    assert base is not None
    changes.eliminate_zeros()
    broken = sparse.csr_array(changes @ program.matrix.T)
    broken.eliminate_zeros()
    changes = changes[np.flatnonzero((np.diff(broken.indptr) == 0) & (np.diff(changes.indptr) > 0))]
    if not changes.nnz:
        return
    variables, sizes = changes.indices.astype(np.int64), np.abs(changes.data)
    rows, far = np.repeat(np.arange(changes.shape[0]), np.diff(changes.indptr)), _FAR * (int(np.abs(base).max()) + 250)
    down, up = (np.minimum(room[variables], far) // sizes for room in (base - program.lower, program.upper - base))
    rising = changes.data > 0
    forth = np.minimum.reduceat(np.where(rising, up, down), changes.indptr[:-1])[rows]
    back = np.minimum.reduceat(np.where(rising, down, up), changes.indptr[:-1])[rows]
    for side, times in ((LOWER, np.where(rising, -back, forth)), (UPPER, np.where(rising, forth, -back))):
        reach = times * changes.data * DIRECTION[side]
        furthest = np.zeros(program.size, dtype=np.int64)
        np.maximum.at(furthest, variables, reach)
        best = np.full(program.size, -1)
        winners = np.flatnonzero((reach == furthest[variables]) & (reach > 0))
        best[variables[winners]] = winners
        moved = np.flatnonzero(best >= 0)

        def recipe(variable: int, _: int, best: np.ndarray = best, times: np.ndarray = times) -> Change:
            own = slice(*changes.indptr[rows[best[variable]] :][:2])
            return Change(variables[own], changes.data[own] * times[best[variable]])

        ledger.attain_by(recipe, moved, side, base[moved] + DIRECTION[side] * furthest[moved], Method.LATTICE_STEPS)
