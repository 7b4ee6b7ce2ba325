"""What an evidence file has to show, in the checker's terms."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from disclosure.bounds import Ledger
from disclosure.encoding import Encoding
from disclosure.evidence.checker.system import System
from disclosure.rules import Demands, Policy, judge
from disclosure.tables.release import Figures, Relations, scaled_ends
from disclosure.tables.table import Integers, Mask


@dataclass(frozen=True, eq=False)
class Goals:
    """For each row of a result: its quantity, its variable in the program or -1, and what the audit found."""

    system: System
    ledger: Ledger
    quantities: Integers
    variables: Integers
    proved: Integers
    attained: Integers
    demands: Demands
    policy: Policy
    every_bound: bool

    @cached_property
    def verdicts(self) -> np.ndarray:
        return judge(self.proved, self.attained, self.demands, self.policy)

    def settles(self, rows: Integers, proved: Integers | None = None, attained: Integers | None = None) -> Mask:
        """Mark the rows that get their verdict from these intervals. For one that is not given, the audit's stands."""
        proved = self.proved.take(rows, axis=1) if proved is None else proved
        attained = self.attained.take(rows, axis=1) if attained is None else attained
        return np.asarray(judge(proved, attained, self.demands[rows], self.policy) == self.verdicts[rows])

    def unproved(self, box: Integers, rows: Integers) -> Mask:
        """Mark, by side, the bounds of these rows that `box` has yet to prove."""
        shown, goal = box.take(self.quantities[rows], axis=1), self.proved.take(rows, axis=1)
        lacking: Mask = np.stack([shown[0] < goal[0], shown[1] > goal[1]])
        return lacking if self.every_bound else lacking & ~self.settles(rows, proved=shown)

    def unattained(self, reached: Integers, rows: Integers) -> Mask:
        """Mark, by side, the bounds of these rows that still need a witness."""
        shown, goal = reached.take(self.quantities[rows], axis=1), self.attained.take(rows, axis=1)
        lacking: Mask = np.stack([shown[0] > goal[0], shown[1] < goal[1]])
        return lacking if self.every_bound else lacking & ~self.settles(rows, attained=shown)


def system_of(encoding: Encoding) -> System:
    """Return the release in the program's units. Its sums are numbered in the order of the program's equations."""
    release, grid = encoding.release, encoding.grid
    figures, quantities = release.given, encoding.figure_variables.copy()
    sums = encoding.figure_rows >= 0
    quantities[sums] = release.size + np.unique(encoding.figure_rows[sums], return_inverse=True)[1]
    lower, upper = scaled_ends(figures.lower, grid), scaled_ends(figures.upper, grid)
    listed = release.relations or Relations(sparse.csr_array((0, release.size), dtype=np.int64), quantities[:0])
    matrix = sparse.csr_array(listed.matrix, dtype=np.int64, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    relations = Relations(matrix, listed.rhs * grid)
    scaled = Figures(figures.nodes, lower, upper)
    return System(release.variables, scaled, quantities, relations, release.decimals is None, len(release.figures))
