"""Proofs that the checker can replay: rounds of propagation, then multipliers from linear programs."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from scipy import sparse

from disclosure.bounds import Control
from disclosure.bounds.blocks import Block, component_labels, components, relative, restrict
from disclosure.bounds.control import Stopped
from disclosure.bounds.ledger import DIRECTION
from disclosure.bounds.solvers.duality import DENOMINATOR
from disclosure.bounds.solvers.relaxation import Relaxation, Status, independent_rows
from disclosure.encoding import Program
from disclosure.evidence.certificates.goals import Goals
from disclosure.evidence.checker import steps
from disclosure.evidence.checker.arithmetic import Unsound, owners
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.release import INFINITY

_ROUNDS_AT_ONCE = 60
# A bound that has been rounded to a whole number can sharpen the next.
_PASSES = 3
_LARGEST_PROGRAM = 30_000

# What is bounded, its scale, and equations with their multipliers.
Found = tuple[int, int, Integers, Integers]


def _whole_multipliers(relaxation: Relaxation, block: Block) -> tuple[int, Integers, Integers]:
    multipliers = relaxation.multipliers()
    used = np.flatnonzero(multipliers)
    divisor = int(np.gcd.reduce(multipliers, initial=DENOMINATOR))
    return DENOMINATOR // divisor, block.rows[used], multipliers[used] // divisor


class Prover:
    """Works on the checker's own box with the checker's own steps, so what it records will replay."""

    def __init__(self, goals: Goals, base: Integers | None, long_axis: int | None, control: Control) -> None:
        self.goals, self.system, self.base, self.long_axis, self.control = goals, goals.system, base, long_axis, control
        self.box = goals.system.limits.copy()
        self.steps: list[dict[str, Any]] = []
        self._rows = np.arange(len(goals.quantities))
        self._rounds_left = steps.MAX_ROUNDS
        self._further = np.repeat([[-INFINITY], [INFINITY]], goals.system.size, axis=1)
        if base is not None and self.system.bands is not None:  # the slacks' own equations come last
            slacks = 2 * len(self.system.bands.parts)
            self.base = np.append(base[:-slacks], self.system.equations.matrix[-slacks:] @ base)

    def prove(self, further: Integers | None = None) -> None:
        """Prove what the rows need, and that the quantities lie within the box `further`."""
        if further is not None:
            self._further = further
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

    def bound_forms(self, forms: sparse.csr_array) -> tuple[Integers, Integers, dict[str, Any]]:
        """Return the forms for which multipliers were found, their upper bounds, and the proof for the file."""
        found: list[Found] = []
        with suppress(Stopped):
            for block, rows in self._blocks_of(forms):
                relaxation = Relaxation(block.program, self.control, independent_rows(block.program.matrix))
                for row, cost in zip(rows.tolist(), forms[rows][:, block.variables], strict=True):
                    if relaxation.maximize(cost.toarray().ravel()) is Status.OPTIMAL:
                        found.append((row, *_whole_multipliers(relaxation, block)))
        rows, scales, multipliers = self._stacked(found)
        try:
            bounds = steps.most_of(self.system, self.box, forms[rows], scales, multipliers)
        except Unsound:  # too large for the checker
            rows, scales, multipliers = self._stacked([])
            bounds = rows
        return rows, bounds, {"scales": scales, "multipliers": multipliers}

    def _blocks_of(self, forms: sparse.csr_array) -> Iterator[tuple[Block, Integers]]:
        """Yield the components that some forms touch, as one block, and those forms."""
        if self.base is None or not forms.shape[0]:
            return
        program = self._program()
        labels = component_labels(program, self.box[0] < self.box[1])
        order = np.argsort(labels, kind="stable")
        starts = np.searchsorted(labels[order], np.arange(labels.max() + 2))
        touching: dict[tuple[int, ...], list[int]] = {}
        for row, touched in enumerate(np.split(labels[forms.indices], forms.indptr[1:-1])):
            touching.setdefault(tuple(sorted(set(touched.tolist()) - {-1})), []).append(row)
        touching.pop((), None)
        for own, rows in touching.items():
            quantities = np.concatenate([order[starts[label] : starts[label + 1]] for label in own])
            if len(quantities) <= _LARGEST_PROGRAM:
                block = restrict(program, np.sort(quantities), self.box, self.base)
                if len(block.rows):
                    yield block, np.array(rows)

    def _wanted(self) -> Mask:
        """Mark, by side, the quantities whose bounds are still to be proved."""
        wanted: Mask = np.stack([self.box[0] < self._further[0], self.box[1] > self._further[1]])
        sides, rows = self.lacking()
        wanted[sides, self.goals.quantities[rows]] = True
        return wanted

    def _program(self) -> Program:
        equations = self.system.equations
        return Program(equations.matrix, equations.rhs, self.box[0], self.box[1], self.system.integral)

    def _propagate(self) -> None:
        rounds = 0
        while rounds < min(_ROUNDS_AT_ONCE, self._rounds_left) and self._wanted().any():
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
        count, matrix = system.shape[axis], system.equations.matrix
        of_quantities = np.concatenate([system.cliques.categories(axis), system.sums[:, axis]])
        of_quantities[of_quantities < 0] = count
        # An equation lies in a layer if all its cells and sums do.
        entries = matrix.indices < len(of_quantities)
        least = np.full(matrix.shape[0], count)
        most = np.zeros(matrix.shape[0], dtype=np.int64)
        np.minimum.at(least, owners(matrix)[entries], of_quantities[matrix.indices[entries]])
        np.maximum.at(most, owners(matrix)[entries], of_quantities[matrix.indices[entries]])
        of_equations = np.where(least == most, least, count)
        order = np.argsort(of_equations, kind="stable")
        starts = np.searchsorted(of_equations[order], np.arange(count + 1))
        layers = np.unique(of_quantities[np.logical_or(*self._wanted())[: len(of_quantities)]])
        for layer in layers[layers < count].tolist():
            rows = order[starts[layer] : starts[layer + 1]]
            matrix = system.equations.matrix[rows]
            used, places = np.unique(matrix.indices, return_inverse=True)
            matrix = sparse.csr_array((matrix.data, places, matrix.indptr), (len(rows), len(used)))
            lower, upper = relative(self.box[:, used], self.base[used])
            yield Block(used, rows, Program(matrix, np.zeros(len(rows), np.int64), lower, upper, system.integral))

    def _components(self) -> Iterator[Block]:
        assert self.base is not None
        program = self._program()
        for quantities in components(program, self.box[0] < self.box[1], np.logical_or(*self._wanted())):
            if len(quantities) <= _LARGEST_PROGRAM:
                yield restrict(program, quantities, self.box, self.base)

    def _by_multipliers(self, blocks: Iterator[Block]) -> None:
        wanted = self._wanted()
        if not wanted.any():
            return
        found: list[Found] = []
        try:
            for block in blocks:
                found.extend(self._duals(block, wanted))
        finally:
            self._record(found)

    def _duals(self, block: Block, wanted: Mask) -> Iterator[Found]:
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
                scale, equations, multipliers = _whole_multipliers(relaxation, block)
                yield int(block.variables[place]), DIRECTION[side] * scale, equations, multipliers

    def _stacked(self, found: list[Found]) -> tuple[Integers, Integers, sparse.csr_array]:
        none = np.zeros(0, dtype=np.int64)
        subjects, scales = (np.array([one[part] for one in found], dtype=np.int64) for part in (0, 1))
        rows, values = (np.concatenate([none, *(one[part] for one in found)]) for part in (2, 3))
        starts = np.cumsum([0, *(len(one[2]) for one in found)])
        return subjects, scales, sparse.csr_array((values, rows, starts), (len(found), len(self.system.equations.rhs)))

    def _record(self, found: list[Found]) -> None:
        if not found:
            return
        quantities, scales, multipliers = self._stacked(found)
        # Multipliers that are too large for the checker leave their bounds unchecked.
        with suppress(Unsound):
            bounds = steps.combine(self.system, self.box, quantities, scales, multipliers)
            steps.narrow(self.box, quantities, scales, bounds)
            self.steps.append(
                {"rule": "multipliers", "quantities": quantities, "scales": scales, "multipliers": multipliers}
            )
            self._propagate()
