"""What is known of every variable: a proved interval that only shrinks, and an attained one that only grows.

A heuristic can only offer tables, which are checked here in integers. So the ledger is true at every moment.
"""

import copy
import time
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from disclosure.bounds.control import Control
from disclosure.encoding import Program
from disclosure.errors import CheckError
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.release import INFINITY

LOWER, UPPER = 0, 1
DIRECTION = (-1, 1)  # by side: the way in which a witness moves its variable

# Given k variables and their proved and attained intervals, each of shape (2, k), marks those that need no more work.
Settled = Callable[[Integers, Integers, Integers], Mask]


class Infeasible(Exception):
    """No table fits the program."""


class Method(IntEnum):
    """From cheapest to dearest. A variable is credited to the dearest method that changed what is known of it."""

    NONE = 0
    PROPAGATION = 1
    CLOSED_FORM = 2
    TWO_LAYER_STEPS = 3
    MERGED_RELAXATION = 4
    GRAVER_STEPS = 5
    CHAINS = 6
    WINDOW = 7
    NETWORK_FLOW = 8
    LATTICE_STEPS = 9
    LINEAR_PROGRAM = 10
    CPSAT = 11

    @property
    def label(self) -> str:
        """The name in the `method` column."""
        return self.name.lower()


@dataclass(frozen=True, eq=False)
class Change:
    """A table as its difference from the base table. Each variable is listed once."""

    variables: Integers
    amounts: Integers


# Rebuilds, for a variable and a side, a witness that was too many or too large to keep.
Recipe = Callable[[int, int], Change]

_FEW_TERMS = 20_000  # multiplying by the whole matrix is then quicker than picking out columns
NO_CHANGE = Change(np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64))


class Ledger:
    """`proved` and `attained` have shape (2, variables). Until there is a base table, attained intervals are empty."""

    def __init__(
        self, program: Program, control: Control, wanted: Mask | None = None, settled: Settled | None = None
    ) -> None:
        self.program = program
        self.control = control
        self.wanted = np.ones(program.size, dtype=bool) if wanted is None else wanted
        self.proved = np.stack([program.lower, program.upper])
        self.attained = np.stack([np.full(program.size, INFINITY), np.full(program.size, -INFINITY)])
        self.methods = np.zeros(program.size, dtype=np.uint8)
        self.base: Integers | None = None
        self.stopped = False  # the time ran out, or the user cancelled, with bounds still open
        self.settled = settled
        # A list, since recipes refer back to the ledger, and an array of objects would hide that from the collector.
        self._witnesses: list[Change | Recipe] = [NO_CHANGE]
        self._witness_of = np.zeros((2, program.size), dtype=np.int32)
        self._bounds = 2 * int(self.wanted.sum())
        self._next_report = 0.0
        if program.solution is not None:
            self.start_from(program.solution)

    def start_from(self, table: Integers) -> None:
        """Take the first table. Every witness is a change to it."""
        if not self.program.fits(table):
            raise CheckError("The first table does not fit the release.")
        self.base = table
        self.attained[:] = table
        self._check_order(slice(None))

    def under(self, control: Control) -> "Ledger":
        """Return the same ledger with another clock, for a question that follows the audit."""
        ledger = copy.copy(self)
        ledger.control = control
        return ledger

    def open(self, variables: Integers | None = None) -> Mask:
        """Mark, by side, the bounds that still need work."""
        if variables is None:
            still: Mask = (self.proved != self.attained) & self.wanted
        else:  # `take` is several times as quick as an index
            still = (self.proved.take(variables, 1) != self.attained.take(variables, 1)) & self.wanted[variables]
        if self.settled is not None and len(places := np.flatnonzero(still.any(axis=0))):
            asked = places if variables is None else variables[places]
            still[:, places[self.settled(asked, self.proved[:, asked], self.attained[:, asked])]] = False
        return still

    def is_open(self, variable: int, side: int) -> bool:
        if self.proved[side, variable] == self.attained[side, variable] or not self.wanted[variable]:
            return False
        return self.settled is None or bool(self.open(np.array([variable]))[side, 0])

    def prove(self, variables: Integers, side: int, values: Integers, method: Method) -> None:
        """Record that no solution takes these variables beyond `values` on this side."""
        tighter = DIRECTION[side] * (self.proved[side, variables] - values) > 0
        variables = variables[tighter]
        self.proved[side, variables] = values[tighter]
        self._credit(variables, method)

    def prove_one(self, variable: int, side: int, value: int, method: Method) -> None:
        if DIRECTION[side] * (int(self.proved[side, variable]) - value) > 0:
            self.prove(np.array([variable]), side, np.array([value]), method)

    def attain(self, change: Change, method: Method, recipe: Recipe | None = None) -> None:
        """Check a table, and let it serve every variable that it takes further than any before."""
        moved = change.amounts != 0
        change = Change(change.variables[moved], change.amounts[moved])
        values = self.check(change)
        for side in (LOWER, UPPER):
            self.attain_by(recipe or change, change.variables, side, values, method)

    def attain_by(
        self, witness: Change | Recipe, variables: Integers, side: int, values: Integers, method: Method
    ) -> None:
        """Record values whose tables the caller has checked, or has a theorem for."""
        known = self.attained[side][variables]
        further = values > known if side == UPPER else values < known
        variables = variables[further]
        if len(variables):
            self.attained[side, variables] = values[further]
            self._witness_of[side, variables] = len(self._witnesses)
            self._witnesses.append(witness)
            self._credit(variables, method)

    def attain_ray(self, ray: Change) -> None:
        """Check a change that can be repeated for ever. The variables that it moves are unbounded."""
        if not self.is_ray(ray):
            raise CheckError("A direction that was taken to be unbounded is not.")
        for side, direction in enumerate(DIRECTION):
            moved = ray.variables[direction * ray.amounts > 0]
            self.attain_by(ray, moved, side, np.full(len(moved), direction * INFINITY), Method.LINEAR_PROGRAM)

    def change(self, variable: int, side: int) -> Change:
        """Return the checked change to `base` that reaches an attained bound; for an infinite one, a ray."""
        witness = self._witnesses[self._witness_of[side, variable]]
        change = witness if isinstance(witness, Change) else witness(variable, side)
        self.check(change)
        assert self.base is not None
        reached = self.base[variable] + change.amounts[change.variables == variable].sum()
        if abs(self.attained[side, variable]) < INFINITY and reached != self.attained[side, variable]:
            raise CheckError(f"The witness of variable {variable} reaches {reached}, which is not its attained bound.")
        return change

    def witness(self, variable: int, side: int) -> Integers:
        """Return the whole solution behind an attained bound."""
        change = self.change(variable, side)
        assert self.base is not None
        table = self.base.copy()
        table[change.variables] += change.amounts
        return table

    def pause(self, stage: str) -> None:
        """A point at which the work may stop, and progress is shown."""
        self.control.check()
        if self.control.progress is not None and (now := time.monotonic()) >= self._next_report:
            self.control.progress(stage, max(0, self._bounds - int(self.open().sum())), self._bounds)
            # Counting is dear on a large table, so it gets a twentieth of the time at most.
            self._next_report = now + max(0.1, 20 * (time.monotonic() - now))

    def is_ray(self, change: Change) -> bool:
        """Say whether a change keeps the equations and moves variables only towards ends that are infinite."""
        ends = np.where(change.amounts > 0, self.program.upper[change.variables], -self.program.lower[change.variables])
        return bool((ends >= INFINITY)[change.amounts != 0].all()) and self._keeps_equations(change)

    def check(self, change: Change) -> Integers:
        """Return the values that a change gives its variables, or raise `CheckError` if its table does not fit."""
        if self.base is None:
            raise CheckError("There is no witness before a first table is found.")
        values: Integers = self.base[change.variables] + change.amounts
        inside = (self.program.lower[change.variables] <= values) & (values <= self.program.upper[change.variables])
        if not (inside.all() and self._keeps_equations(change)) or self.in_gap(change):
            raise CheckError("A table that was offered as a witness does not fit the release.")
        return values

    def in_gap(self, change: Change) -> bool:
        """Say whether a change gives some variable a value that the program's `gaps` rule out."""
        if self.program.gaps is None or self.base is None:
            return False
        table = self.base.copy()
        table[change.variables] += change.amounts
        return bool((table[self.program.gaps[0]] == self.program.gaps[1]).any())

    def _keeps_equations(self, change: Change) -> bool:
        if self.program.matrix.nnz < _FEW_TERMS:
            whole = np.zeros(self.program.size, dtype=np.int64)
            whole[change.variables] = change.amounts
            return not (self.program.matrix @ whole).any()
        rows, coefficients, owners = self.program.column_entries(change.variables)
        residual = np.zeros(len(self.program.rhs), dtype=np.int64)
        np.add.at(residual, rows, coefficients * change.amounts[owners])
        return not residual[rows].any()

    def _credit(self, variables: Integers, method: Method) -> None:
        self.methods[variables] = np.maximum(self.methods[variables], np.uint8(method))
        self._check_order(variables)

    def _check_order(self, variables: Integers | slice) -> None:
        least, most, low, high = (ends[variables] for ends in (*self.proved, *self.attained))
        if self.base is None:
            if (least > most).any():
                raise Infeasible
        elif (wrong := (low < least) | (high > most)).any():
            at = int(np.argmax(wrong))
            raise CheckError(
                f"Variable {np.arange(self.program.size)[variables][at]} was proved to lie in "
                f"{least[at]}..{most[at]}, yet tables that fit reach {low[at]}..{high[at]}."
            )
