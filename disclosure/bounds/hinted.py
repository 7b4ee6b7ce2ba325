"""Attained bounds from changes to the true table that somebody else has found. Those that do not fit are ignored."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse

from disclosure.bounds.ledger import DIRECTION, LOWER, UPPER, Change, Ledger, Method
from disclosure.encoding import Program
from disclosure.tables.arrays import Integers

# A change that can be repeated for ever is taken to so many times the largest value.
_FAR = 4


@dataclass(frozen=True, eq=False)
class Hinted:
    """A row that keeps the equations keeps them in every multiple, and fits as long as each variable is in range."""

    changes: sparse.csr_array
    forth: Integers  # how many times each can be added to the program's solution
    back: Integers  # and taken away

    @staticmethod
    def checked(program: Program, changes: sparse.csr_array) -> "Hinted":
        base = program.solution
        assert base is not None
        changes.eliminate_zeros()
        broken = sparse.csr_array(changes @ program.matrix.T)
        broken.eliminate_zeros()
        changes = changes[np.flatnonzero((np.diff(broken.indptr) == 0) & (np.diff(changes.indptr) > 0))]
        if not changes.nnz:
            return Hinted(changes, base[:0], base[:0])
        far = _FAR * (int(np.abs(base).max()) + 250)
        sizes = np.abs(changes.data)
        rooms = base - program.lower, program.upper - base
        down, up = (np.minimum(room[changes.indices], far) // sizes for room in rooms)
        forth = np.minimum.reduceat(np.where(changes.data > 0, up, down), changes.indptr[:-1])
        back = np.minimum.reduceat(np.where(changes.data > 0, down, up), changes.indptr[:-1])
        return Hinted(changes, forth, back)

    def attain(self, ledger: Ledger) -> None:
        assert ledger.base is not None
        for side in (LOWER, UPPER):
            furthest, rows, times = self._furthest(self.changes, side)
            moved = np.flatnonzero(furthest)
            values = ledger.base[moved] + DIRECTION[side] * furthest[moved]
            ledger.attain_by(partial(self._witness, rows, times), moved, side, values, Method.LATTICE_STEPS)

    def reach(self, sums: sparse.csr_array) -> Integers:
        """Return the least and the greatest change to each sum of the program's first variables."""
        effects = sparse.csr_array(self.changes[:, : sums.shape[1]] @ sums.T)
        return np.stack([DIRECTION[side] * self._furthest(effects, side)[0] for side in (LOWER, UPPER)])

    def _furthest(self, effects: sparse.csr_array, side: int) -> tuple[Integers, Integers, Integers]:
        """Return for each column how far it goes on this side, by which row, and in what multiple of that."""
        rows = np.repeat(np.arange(effects.shape[0]), np.diff(effects.indptr))
        times = np.where(effects.data * DIRECTION[side] > 0, self.forth[rows], -self.back[rows])
        distances = np.abs(times * effects.data)
        furthest, best_rows, best_times = np.zeros((3, effects.shape[1]), dtype=np.int64)
        np.maximum.at(furthest, effects.indices, distances)
        best = np.flatnonzero(distances == furthest[effects.indices])
        columns, first = np.unique(effects.indices[best], return_index=True)
        best_rows[columns], best_times[columns] = rows[best[first]], times[best[first]]
        return furthest, best_rows, best_times

    def _witness(self, rows: Integers, times: Integers, variable: int, _: int) -> Change:
        own = slice(*self.changes.indptr[rows[variable] :][:2])
        return Change(self.changes.indices[own].astype(np.int64), self.changes.data[own] * times[variable])
