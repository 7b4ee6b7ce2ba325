"""What an evidence file has to show, in the checker's terms."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from disclosure.bounds import Ledger
from disclosure.bounds.ledger import Mask
from disclosure.encoding import Encoding
from disclosure.evidence.checker.system import System
from disclosure.evidence.statements import given_figures
from disclosure.rules import Demands, Policy, judge
from disclosure.tables.release import INFINITY, Figures, Relations
from disclosure.tables.table import Integers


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

    def verdicts(self, rows: Integers, proved: Integers | None = None, attained: Integers | None = None) -> np.ndarray:
        """Judge these rows, with the audit's own intervals where no others are given."""
        proved = self.proved[:, rows] if proved is None else proved
        return judge(proved, self.attained[:, rows] if attained is None else attained, self.demands[rows], self.policy)

    def unproved(self, box: Integers, rows: Integers) -> Mask:
        """Mark, by side, the bounds of these rows that `box` has yet to prove."""
        shown, goal = box[:, self.quantities[rows]], self.proved[:, rows]
        lacking: Mask = np.stack([shown[0] < goal[0], shown[1] > goal[1]])
        return lacking if self.every_bound else lacking & (self.verdicts(rows, proved=shown) != self.verdicts(rows))

    def unattained(self, reached: Integers, rows: Integers) -> Mask:
        """Mark, by side, the bounds of these rows that still need a witness."""
        shown, goal = reached[:, self.quantities[rows]], self.attained[:, rows]
        lacking: Mask = np.stack([shown[0] > goal[0], shown[1] < goal[1]])
        return lacking if self.every_bound else lacking & (self.verdicts(rows, attained=shown) != self.verdicts(rows))


def system_of(encoding: Encoding) -> System:
    """Return the release in the program's units. Its sums are numbered in the order of the program's equations."""
    release, grid = encoding.release, encoding.grid
    figures, quantities = given_figures(release), encoding.figure_variables.copy()
    sums = encoding.figure_rows >= 0
    quantities[sums] = release.size + np.unique(encoding.figure_rows[sums], return_inverse=True)[1]
    lower, upper = (end * np.where(np.abs(end) < INFINITY, grid, 1) for end in (figures.lower, figures.upper))
    listed = release.relations or Relations(sparse.csr_array((0, release.size), dtype=np.int64), quantities[:0])
    matrix = sparse.csr_array(listed.matrix, dtype=np.int64, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    relations = Relations(matrix, listed.rhs * grid)
    return System(
        release.variables, Figures(figures.nodes, lower, upper), quantities, relations, release.decimals is None
    )
