"""Cells of the cube from the cliques of a junction tree.

Given the clique tables, a cell can be anything from max(0, its clique cells - its separator cells) to the least of its
clique cells (see `tables.joining`). These are the cell's *terms*. So every table of the program serves all cells at
once. Terms in different components of the program reach their own bounds together, and only terms that are *tied*, by
lying in one component, need a program of their own.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from disclosure.bounds.blocks import component_labels
from disclosure.bounds.control import Control
from disclosure.bounds.cube.cells import CubeCells
from disclosure.bounds.cube.maximin import Maximin, maximin, plain_maximin
from disclosure.bounds.cube.ties import LARGE, STAGE, Terms, Ties
from disclosure.bounds.ledger import LOWER, UPPER, Change, Ledger, Method
from disclosure.encoding import Encoding
from disclosure.errors import CheckError
from disclosure.tables.arrays import Integers
from disclosure.tables.joining import join
from disclosure.tables.nodes import distinct_rows
from disclosure.tables.release import INFINITY
from disclosure.tables.table import Table

_TERMS_AT_ONCE = 4_000_000
# Past the limit on cells, bounds are made exact only where that takes no more programs than this.
_MOST_PROGRAMS = 2_000


@dataclass(frozen=True, eq=False)
class _Witness:
    """The change for a row's tied terms. Each of its other terms has its own witness in the ledger."""

    change: Change
    endless: bool  # it is a ray, to be repeated
    strict: bool  # terms with inexact bounds counted as tied


class JoinedCells(CubeCells):
    def __init__(self, encoding: Encoding, ledger: Ledger, listed: np.ndarray | None) -> None:
        super().__init__(encoding, ledger, listed)
        self._by_formula = False  # until then, only the true table is known
        self._witnesses: list[_Witness] = []
        self._witness_of = np.full((2, self.count), -1, dtype=np.int32)

    def table(self, row: int, side: int) -> Table:
        if not self._by_formula and self.truth is not None:
            return self.truth
        nodes = self.nodes(np.array([row]))
        value = int(self.attained[side, row])
        table = join(self.cliques, self.solution(row, side), nodes[0], most=side == UPPER)
        if table.counts[table.covered(nodes)].sum() != value:
            raise CheckError("The witness of a cell of the cube does not reach its attained bound.")
        return table

    def table_for(self, variable: int, side: int) -> Table:
        assert self.ledger.base is not None
        return join(self.cliques, self.ledger.base if variable < 0 else self.ledger.witness(variable, side))

    def solution(self, row: int, side: int) -> Integers:
        """Return the solution of the program in which a row can reach its attained bound, if that is finite."""
        ledger = self.ledger
        assert ledger.base is not None
        solution = ledger.base.copy()
        if self._witness_of[side, row] < 0:
            return solution
        witness = self._witnesses[self._witness_of[side, row]]
        terms = self._terms(np.array([row]), side, witness.strict)
        variables, tied = terms.variables[:, 0], terms.tied[:, 0]
        parts = [(witness.change, witness.endless, variables[tied])]
        for variable, sign in zip(variables[~tied].tolist(), terms.signs[~tied], strict=True):
            own_side = side if sign > 0 else 1 - side
            endless = ledger.attained[own_side, variable] >= INFINITY
            parts.append((ledger.change(variable, own_side), endless, np.array([variable])))
        # A ray is repeated until its term no longer holds the cell back.
        enough = int(ledger.base[variables].sum() + self.attained[side, row]) + 1
        for change, endless, owners in parts:
            own = np.isin(self._labels[change.variables], self._labels[owners])
            solution[change.variables[own]] += (enough if endless else 1) * change.amounts[own]
        if not ledger.program.fits(solution):
            raise CheckError("The witness of a cell of the cube does not fit the release.")
        return solution

    def terms(self, nodes: Integers) -> tuple[Integers, Integers]:
        """Return the variables of a cell's clique cells, and those of its separator cells."""
        variables = np.concatenate(list(self._variables(nodes[None, :])))
        return variables[: len(self.cliques.margins)], variables[len(self.cliques.margins) :]

    def span(self, nodes: Integers, solution: Integers) -> tuple[int, int]:
        """Return the least and the greatest value of a cell among the cubes that have this solution as margins."""
        cells, separators = (solution[variables] for variables in self.terms(nodes))
        return 0 if self.cliques.unused else max(0, int(cells.sum() - separators.sum())), int(cells.min())

    def can_be(self, nodes: Integers, value: int, control: Control) -> bool | None:
        """Say whether a cell can have this value, or None if that was not settled in time."""
        cells, separators = self.terms(nodes)
        size = self.ledger.program.size
        ones = np.ones(len(cells), dtype=np.int64)
        forms = sparse.csr_array((ones, (np.arange(len(cells)), cells)), (len(cells), size))
        offsets = -value * ones
        if not self.cliques.unused:
            overlap = np.bincount(separators, minlength=size) - np.bincount(cells, minlength=size)
            forms = sparse.vstack([forms, sparse.csr_array(overlap[None, :])], "csr")
            offsets = np.append(offsets, value)
        best = maximin(self.ledger.under(control), forms, self._labels, 0, offsets)
        return True if best.attained >= 0 else False if best.proved < 0 else None

    def second_opinion(self, row: int, control: Control) -> tuple[Integers, Integers]:
        """Return a row's proved and attained interval as CP-SAT finds them, from the plain equations."""

        def best(side: int) -> Maximin:
            terms = self._terms(np.array([row]), side, strict=False)
            every = replace(terms, tied=np.ones_like(terms.tied))
            return plain_maximin(self.ledger.under(control), every.forms(0, self.ledger.program.size))

        least, most = best(LOWER), best(UPPER)
        lowest = np.zeros(2, np.int64) if self.cliques.unused else np.maximum(0, [-least.proved, -least.attained])
        return np.array([lowest[0], most.proved]), np.array([lowest[1], most.attained])

    def _bound(self) -> None:
        ledger = self.ledger
        if self.encoding.release.truth is not None and self.listed is self.encoding.release.occupied:
            self.attained[:] = self.true_values()
            ledger.control.check()
        self.proved = self._closed_form(ledger.proved)
        if ledger.base is None:
            return
        fixed = np.array_equal(*ledger.proved)
        self.attained = self.proved.copy() if fixed else self._closed_form(np.stack([ledger.base, ledger.base]))
        self._by_formula = True
        # Each pass leaves fewer rows to the next, which is dearer.
        for strict, solving in ((False, False), (False, True), (True, True)):
            for side in (UPPER, LOWER):
                rows = self.open(side)
                at_once = _TERMS_AT_ONCE // len(self.cliques.margins)
                for start in range(0, len(rows), at_once):
                    self._refine(rows[start : start + at_once], side, strict, solving)

    def _closed_form(self, box: Integers) -> Integers:
        lower = np.zeros(self.count, dtype=np.int64)
        upper = np.full(self.count, INFINITY)
        for place, variables in enumerate(self._variables()):
            if place < len(self.cliques.margins):
                lower += box[LOWER][variables]
                np.minimum(upper, box[UPPER][variables], out=upper)
            else:
                lower -= np.minimum(box[UPPER], LARGE)[variables]
        return np.stack([np.zeros_like(lower) if self.cliques.unused else np.maximum(lower, 0), upper])

    def _variables(self, nodes: Integers | None = None) -> Iterator[Integers]:
        """Yield each term's variable for every row, or for these cells."""
        cliques, start = self.cliques, 0
        for margin, first in zip(cliques.margins, cliques.starts, strict=False):
            yield first + self.places(margin, nodes)
        for margin in cliques.separators:
            yield self.encoding.shared[start + self.places(margin, nodes)]
            start += math.prod(cliques.shape(margin))

    @cached_property
    def _labels(self) -> Integers:
        return component_labels(self.ledger.program, self.ledger.proved[LOWER] < self.ledger.proved[UPPER])

    def _terms(self, rows: Integers, side: int, strict: bool) -> Terms:
        """With `strict`, a term whose own bound is not exact counts as tied."""
        cliques = len(self.cliques.margins)
        signs = np.repeat([1, -1], [cliques, 0 if side == UPPER else cliques - 1])
        variables = np.stack([own for own, _ in zip(self._variables(self.nodes(rows)), signs, strict=False)])
        labels = self._labels[variables]
        order = np.argsort(labels, axis=0)
        repeats = np.diff(np.take_along_axis(labels, order, axis=0), axis=0) == 0
        tied = np.empty(labels.shape, dtype=bool)
        np.put_along_axis(tied, order, np.pad(repeats, [(0, 1), (0, 0)]) | np.pad(repeats, [(1, 0), (0, 0)]), axis=0)
        terms = Terms(variables, signs, side, tied)
        if strict:
            tied |= terms.ends(self.ledger.proved) != terms.ends(self.ledger.attained)
        tied &= labels >= 0
        return terms

    def _refine(self, rows: Integers, side: int, strict: bool, solving: bool) -> None:
        """Bound each distinct set of tied terms once, and combine that with the other terms of each row."""
        ledger = self.ledger
        assert ledger.base is not None
        ledger.pause(STAGE)
        terms = self._terms(rows, side, strict)
        loose = np.stack([terms.combined(terms.ends(box), ~terms.tied) for box in (ledger.proved, ledger.attained)])
        keys, key_of = distinct_rows(np.where(terms.tied, terms.variables + 1, 0).T)
        sets = Terms(np.maximum(keys.T - 1, 0), terms.signs, side, keys.T > 0)
        direction = 2 * side - 1
        goals = np.full(len(keys), -INFINITY)
        wanted = np.minimum(loose[0], self.proved[side, rows]) if side == UPPER else loose[0] - self.proved[side, rows]
        np.maximum.at(goals, key_of, wanted)
        ties = Ties(ledger, sets, goals)
        try:
            ties.try_own_witnesses()
            if solving and (self.listed is None or self.settled is not None or len(ties.open) <= _MOST_PROGRAMS):
                ties.solve(self._labels)
        finally:
            joint = direction * np.stack([ties.proved, ties.attained])[:, key_of]
            proved, attained = np.minimum(loose, joint) if side == UPPER else np.maximum(0, loose + joint)
            tighter = direction * proved < direction * self.proved[side, rows]
            further = direction * attained > direction * self.attained[side, rows]
            self.proved[side, rows[tighter]] = proved[tighter]
            self.attained[side, rows[further]] = attained[further]
            self._witness_of[side, rows[further]] = len(self._witnesses) + ties.change_of[key_of[further]]
            self._witnesses += [_Witness(change, endless, strict) for change, endless in ties.changes]
            self.methods[rows[ties.solved[key_of] & (tighter | further)]] = Method.LINEAR_PROGRAM
