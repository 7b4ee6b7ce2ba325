"""The terms of cells of the cube, and how far those that lie in one component of the program can go together."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from disclosure.bounds.cube.maximin import maximin
from disclosure.bounds.ledger import NO_CHANGE, UPPER, Change, Ledger
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.release import INFINITY

STAGE = "Bounding the cells behind the tables"
# Stands for an infinite term, so that hundreds of them add up within int64.
LARGE = 2**52


@dataclass(frozen=True, eq=False)
class Terms:
    """The terms of one bound of some rows, as variables of shape (terms, rows). Clique cells come first."""

    variables: Integers
    signs: Integers  # 1 for a clique cell, and -1 for a separator cell
    side: int
    tied: Mask

    def ends(self, box: Integers) -> Integers:
        """Return for each term the end of its interval that takes the cell to this side."""
        return box[np.where(self.signs > 0, self.side, 1 - self.side)[:, None], self.variables]

    def combined(self, values: Integers, which: Mask) -> Integers:
        """Return the least of some terms, or for the lower bound their signed sum."""
        if self.side == UPPER:
            return np.asarray(np.where(which, values, INFINITY).min(axis=0))
        return np.asarray((self.signs[:, None] * np.where(which, np.minimum(values, LARGE), 0)).sum(axis=0))

    def __getitem__(self, rows: Integers) -> "Terms":
        return Terms(self.variables[:, rows], self.signs, self.side, self.tied[:, rows])

    def forms(self, row: int, size: int) -> sparse.csr_array:
        """Return the linear forms whose least is a row's worth, over a program of this size."""
        tied = self.tied[:, row]
        variables, signs = self.variables[tied, row], self.signs[tied]
        if self.side == UPPER:
            return sparse.csr_array((signs, (np.arange(len(signs)), variables)), shape=(len(signs), size))
        return sparse.csr_array((-signs, (np.zeros_like(signs), variables)), shape=(1, size))

    def worth(self, values: Integers) -> Integers:
        """Return what the tied terms come to, negated for the lower bound so that more is always better."""
        return (2 * self.side - 1) * self.combined(values, self.tied)


class Ties:
    """For each row of `sets`: the worth that it is proved not to pass, and the best that a table gives it."""

    def __init__(self, ledger: Ledger, sets: Terms, goals: Integers) -> None:
        assert ledger.base is not None
        self.ledger, self.sets, self._values = ledger, sets, ledger.base.copy()
        self.proved = sets.worth(sets.ends(ledger.proved))
        self.attained = sets.worth(self._values[sets.variables])
        self.goals = np.minimum(goals, self.proved)
        self.changes = [(NO_CHANGE, False)]  # each with whether it is a ray to be repeated
        self.change_of = np.zeros(len(goals), dtype=np.int64)
        self.solved = np.zeros(len(goals), dtype=bool)

    @property
    def open(self) -> Integers:
        return np.flatnonzero(self.attained < self.goals)

    def try_own_witnesses(self) -> None:
        """Mostly one term holds a cell back, and the table that takes that term furthest does for the cell too."""
        ledger, which = self.ledger, self.open
        sets = self.sets[which]
        values = self._values[sets.variables]
        room = np.abs(np.minimum(sets.ends(ledger.attained), LARGE) - values)
        term = np.where(sets.tied, -values if sets.side == UPPER else room, -INFINITY).argmax(axis=0)
        sides = np.where(sets.signs[term] > 0, sets.side, 1 - sets.side)
        bounds, bound_of = np.unique(2 * sets.variables[term, np.arange(len(which))] + sides, return_inverse=True)
        groups = np.split(which[np.argsort(bound_of, kind="stable")], np.cumsum(np.bincount(bound_of))[:-1])
        for bound, group in zip(bounds.tolist(), groups, strict=False):
            ledger.pause(STAGE)
            self._offer(ledger.change(bound // 2, bound % 2), group)

    def solve(self, labels: Integers) -> None:
        """Give each open row a program of its own. Its table is offered to all the others."""
        for row in self.open.tolist():
            if self.attained[row] >= self.goals[row]:
                continue
            self.ledger.pause(STAGE)
            best = maximin(self.ledger, self.sets.forms(row, len(labels)), labels, int(self.goals[row]))
            self._offer(best.change, self.open)
            if best.attained >= INFINITY:
                self.attained[row], self.change_of[row] = INFINITY, len(self.changes)
                self.changes.append((best.change, True))
            self.proved[row] = min(self.proved[row], best.proved)
            self.goals[row] = min(self.goals[row], best.proved)
            self.solved[row] = True

    def _offer(self, change: Change, rows: Integers) -> None:
        sets = self.sets[rows]
        self._values[change.variables] += change.amounts
        worth = sets.worth(self._values[sets.variables])
        self._values[change.variables] -= change.amounts
        better = worth > self.attained[rows]
        if better.any():
            self.attained[rows[better]], self.change_of[rows[better]] = worth[better], len(self.changes)
            self.changes.append((change, False))
