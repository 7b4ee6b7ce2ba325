"""Proofs that the checker can replay: rounds of propagation, then multipliers from linear programs."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from scipy import sparse

from disclosure.bounds import Control
from disclosure.bounds.blocks import Block, components, relative, restrict
from disclosure.bounds.control import Stopped
from disclosure.bounds.ledger import DIRECTION
from disclosure.bounds.solvers.duality import DENOMINATOR
from disclosure.bounds.solvers.relaxation import Relaxation, Status, independent_rows
from disclosure.encoding import Program
from disclosure.evidence.certificates.goals import Goals
from disclosure.evidence.checker import steps
from disclosure.evidence.checker.system import Unsound
from disclosure.tables.release import INFINITY
from disclosure.tables.table import Integers

_ROUNDS_AT_ONCE = 60
# A bound that has been rounded to a whole number can sharpen the next.
_PASSES = 3
_LARGEST_PROGRAM = 30_000


class Prover:
    """Works on the checker's own box with the checker's own steps, so what it records will replay."""

    def __init__(self, goals: Goals, base: Integers | None, long_axis: int | None, control: Control) -> None:
        self.goals, self.system, self.base, self.long_axis, self.control = goals, goals.system, base, long_axis, control
        self.box = goals.system.limits.copy()
        self.steps: list[dict[str, Any]] = []
        self._rows = np.arange(len(goals.quantities))
        self._rounds_left = steps.MAX_ROUNDS

    def prove(self) -> None:
        self._propagate()
        with suppress(Stopped):
            for _ in range(_PASSES if self.base is not None else 0):
                before = len(self.steps)
                self._by_multipliers(self._layers())
                self._by_multipliers(self._components())
                if len(self.steps) == before:
                    break

    def lacking(self) -> tuple[Integers, Integers]:
        """Return the side and the row of each bound that is still to be proved."""
        unproved = self.goals.unproved(self.box, self._rows)
        sides, places = np.nonzero(unproved)
        rows, self._rows = self._rows[places], self._rows[unproved.any(axis=0)]
        return sides, rows

    def _propagate(self) -> None:
        rounds = 0
        while rounds < min(_ROUNDS_AT_ONCE, self._rounds_left) and len(self.lacking()[0]):
            before = self.box.copy()
            steps.propagate(self.system, self.box)
            if np.array_equal(before, self.box):
                break
            rounds += 1
        if rounds:
            self._rounds_left -= rounds
            self.steps.append({"rule": "propagation", "rounds": rounds})

    def _layers(self) -> Iterator[Block]:
        """Yield each layer with only its own equations. Propagation has put what the others allow into its box."""
        if self.long_axis is None or self.base is None:
            return
        system, axis = self.system, self.long_axis
        of_sums = system.figures.nodes[system.first_figures, axis]
        of_cells = np.unravel_index(np.arange(system.cells), system.shape)[axis]
        order = np.argsort(of_sums, kind="stable")
        starts = np.searchsorted(of_sums[order], np.arange(system.shape[axis] + 1))
        layers = np.unique(np.concatenate([of_cells, of_sums])[self.goals.quantities[self.lacking()[1]]])
        for layer in layers[layers < system.shape[axis]].tolist():
            rows = order[starts[layer] : starts[layer + 1]]
            matrix = system.equations.matrix[rows]
            used, places = np.unique(matrix.indices, return_inverse=True)
            matrix = sparse.csr_array((matrix.data, places, matrix.indptr), (len(rows), len(used)))
            lower, upper = relative(self.box[:, used], self.base[used])
            yield Block(used, rows, Program(matrix, np.zeros(len(rows), np.int64), lower, upper, system.integral))

    def _components(self) -> Iterator[Block]:
        assert self.base is not None
        equations, needed = self.system.equations, np.zeros(self.box.shape[1], dtype=bool)
        program = Program(equations.matrix, equations.rhs, self.box[0], self.box[1], self.system.integral)
        needed[self.goals.quantities[self.lacking()[1]]] = True
        for quantities in components(program, self.box[0] < self.box[1], needed):
            if len(quantities) <= _LARGEST_PROGRAM:
                yield restrict(program, quantities, self.box, self.base)

    def _by_multipliers(self, blocks: Iterator[Block]) -> None:
        sides, rows = self.lacking()
        if not len(rows):
            return
        wanted = np.zeros(self.box.shape, dtype=bool)
        wanted[sides, self.goals.quantities[rows]] = True
        found: list[tuple[int, int, Integers, Integers]] = []
        try:
            for block in blocks:
                found.extend(self._duals(block, wanted))
        finally:
            self._record(found)

    def _duals(self, block: Block, wanted: np.ndarray) -> Iterator[tuple[int, int, Integers, Integers]]:
        """Yield a quantity, its scale, and equations with their multipliers, for each bound that they tighten."""
        program = block.program
        if not len(block.rows):
            return
        relaxation = Relaxation(program, self.control, independent_rows(program.matrix))
        for side, place in np.argwhere(wanted[:, block.variables]).tolist():
            cost = np.zeros(program.size, dtype=np.int64)
            cost[place] = DIRECTION[side]
            so_far = min(INFINITY, DIRECTION[side] * int((program.lower, program.upper)[side][place]))
            if relaxation.maximize(cost) is Status.OPTIMAL and relaxation.bound() < so_far:
                multipliers = relaxation.multipliers()
                used, divisor = np.flatnonzero(multipliers), int(np.gcd.reduce(multipliers, initial=DENOMINATOR))
                scale = DIRECTION[side] * DENOMINATOR // divisor
                yield int(block.variables[place]), scale, block.rows[used], multipliers[used] // divisor

    def _record(self, found: list[tuple[int, int, Integers, Integers]]) -> None:
        if not found:
            return
        quantities, scales = (np.array([one[part] for one in found]) for part in (0, 1))
        rows, values = (np.concatenate([one[part] for one in found]) for part in (2, 3))
        starts = np.cumsum([0, *(len(one[2]) for one in found)])
        multipliers = sparse.csr_array((values, rows, starts), (len(found), len(self.system.equations.rhs)))
        # Multipliers that are too large for the checker leave their bounds unchecked.
        with suppress(Unsound):
            bounds = steps.combine(self.system, self.box, quantities, scales, multipliers)
            steps.narrow(self.box, quantities, scales, bounds)
            self.steps.append(
                {"rule": "multipliers", "quantities": quantities, "scales": scales, "multipliers": multipliers}
            )
            self._propagate()
