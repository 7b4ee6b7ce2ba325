"""What an evidence file has to show, in the checker's terms."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from disclosure.bounds import Ledger
from disclosure.bounds.cube import CubeCells
from disclosure.encoding import Encoding
from disclosure.evidence.checker.arithmetic import Unsound
from disclosure.evidence.checker.rows import derive_rows
from disclosure.evidence.checker.system import System, numbered
from disclosure.rules import Demands, Policy, SmallSums, Verdict, judge
from disclosure.rules.verdicts import may_be_empty
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.publication import Kind, Publication, Subject
from disclosure.tables.release import Figures, Relations, scaled_ends


@dataclass(frozen=True, eq=False)
class Audited:
    """The work of an audit. Arrays have an entry for each row of its result, and the `cube`'s rows come first."""

    subject: Subject
    encoding: Encoding
    ledger: Ledger
    cube: CubeCells | None
    variables: Integers
    proved: Integers
    attained: Integers
    verdicts: np.ndarray
    demands: Demands
    policy: Policy
    sums: SmallSums
    decision: str

    @property
    def stated(self) -> slice:
        """The rows of which the file states the bounds and the verdict. The checker derives those of the others."""
        return slice(0 if self.cube is None else self.cube.count, None)

    @cached_property
    def kinds(self) -> np.ndarray:
        if isinstance(self.subject, Publication):
            return self.subject.kinds
        return np.where(self.subject.figures.exact, Kind.EXACT, Kind.HIDDEN)

    @property
    def judges_cliques(self) -> bool:
        """The cells of the cliques have rows."""
        return self.cube is not None and self.cube.listed is not None


@dataclass(frozen=True, eq=False)
class Goals:
    """For each row that the file states: its quantity, its variable in the program or -1, and what the audit found."""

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
        demands, verdicts = self.demands[rows], self.verdicts[rows]
        # An undecided row is no finding if it can be empty, which takes a witness too.
        harmless = (verdicts == Verdict.UNDECIDED) & may_be_empty(self.attained.take(rows, axis=1), demands)
        return (judge(proved, attained, demands, self.policy) == verdicts) & (
            ~harmless | may_be_empty(attained, demands)
        )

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


def goals_of(audited: Audited, every_bound: bool) -> Goals:
    system = system_of(audited.encoding)
    stated = audited.stated
    demands = audited.demands
    quantities = derive_rows(system, audited.kinds, 0, audited.judges_cliques).quantities
    variables, proved, attained = audited.variables[stated], audited.proved[:, stated], audited.attained[:, stated]
    if len(quantities) != len(variables):
        raise Unsound("The rows of the result are not those that the release calls for.")
    demands = demands if audited.cube is None else demands[np.arange(len(audited.variables))[stated]]
    return Goals(system, audited.ledger, quantities, variables, proved, attained, demands, audited.policy, every_bound)


def system_of(encoding: Encoding) -> System:
    """Return the release in the program's units."""
    release, cliques, grid = encoding.release, encoding.cliques, encoding.grid
    figures, none = release.given, np.zeros(0, dtype=np.int64)
    listed = release.relations or Relations(sparse.csr_array((0, cliques.size), dtype=np.int64), none)
    matrix = sparse.csr_array(listed.matrix, dtype=np.int64, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    relations = Relations(matrix, listed.rhs * grid)
    quantities = numbered(cliques, figures.nodes, none)
    integral = release.decimals is None
    ratios = release.ratios or None
    given = scaled(figures, grid)
    released = len(release.figures)
    return System(cliques, given, quantities, relations, integral, released, ratios, grid, release.gaps)


def scaled(figures: Figures, grid: int) -> Figures:
    return replace(figures, lower=scaled_ends(figures.lower, grid), upper=scaled_ends(figures.upper, grid))
