"""The outsider who knows which hidden counts are zero, in every table that a draft allows.

The draft does not say which of its marks hide a zero. So a small count is safe only if, in each table that fits the
draft, some move changes it and leaves the zeros as they are. That is decided by turns: one program looks for a table
in which no known move serves, and another for a move that serves there. When there is no such table, the moves are a
proof for all. When there is no such move, that table is a weak spot.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from disclosure.auditing import Settings, audit_release
from disclosure.bounds import Control
from disclosure.bounds.blocks import Block, component_labels, restrict
from disclosure.protection.mending.given import Cover
from disclosure.protection.mending.model import Model, encoded
from disclosure.rules import Verdict
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.nodes import locate
from disclosure.tables.publication import Kind, Publication
from disclosure.tables.release import INFINITY, Figures

# The budget counts the variables of all programs and not seconds, so that a run can be repeated.
_BUDGET = 100_000
_A_PROGRAM = 60
_MOST_TURNS = 30
_LARGEST_BLOCK = 400
_MOST_WORK = 0.05  # CP-SAT's deterministic seconds, for one program
_A_SECOND = 100_000
_FAR = 10**7


class _Undecided(Exception):
    pass


def pinned_in(publication: Publication, values: Integers, threshold: int, control: Control) -> Mask:
    """Mark the small hidden counts that somebody who knows the zeros among these values can work out."""
    figures, hidden = publication.release.figures, publication.kinds == Kind.HIDDEN
    small = hidden & (values >= 1) & (values < threshold)
    if not small.any() or not (hidden & (figures.lower < 1)).any():
        return np.zeros_like(small)
    lower = np.where(hidden & (values > 0), np.maximum(figures.lower, 1), figures.lower)
    told = Figures(figures.nodes, lower, np.where(hidden & (values == 0), 0, figures.upper))
    subject = replace(publication, release=replace(publication.release, figures=told), protection=None)
    # With a threshold of 1, the audit of a figure ends as soon as it is seen to move.
    rows = audit_release(subject, Settings(threshold=1, only_small=True, verdicts_only=True), control).rows
    control.check()
    pinned = np.flatnonzero(np.isin(rows.verdicts, (Verdict.EXPOSED, Verdict.UNDECIDED)))
    return small & (locate(figures.nodes, rows.keys.nodes(pinned)) >= 0)


@dataclass(eq=False)
class Adversary:
    model: Model
    control: Control
    budget: int = _BUDGET
    unproved: set[int] = field(default_factory=set)  # the figures that the last look left open

    def weak_spots(self, cover: Cover) -> Iterator[tuple[Integers, int]]:
        """Yield the cells of a table that the draft allows, with a figure that its zeros would give away.

        What is pinned depends on the zeros alone. Where the draft settles those, `pinned_in` has said it all.
        """
        given, possible = self.model.given, self.model.possible
        hidden, self.unproved = given.marked | cover.figures, set()
        doubtful = hidden & (possible[0] < 1) & (possible[1] >= 1)
        if not doubtful.any():
            return
        encoding = encoded(given, replace(given.shown(cover).release, truth=None), self.control)
        program = encoding.program
        variables = encoding.figure_variables[: len(hidden)]
        base, has = encoding.solution_of(self.model.table), variables >= 0
        public = np.stack([program.lower, program.upper])
        drafted = public.copy()
        np.maximum.at(drafted[0], variables[has], possible[0, has])
        np.minimum.at(drafted[1], variables[has], possible[1, has])
        veiled = np.isin(np.arange(program.size), variables[hidden])
        labels = component_labels(program, program.lower < program.upper)
        small = hidden & has & (possible[0] < given.threshold) & (possible[1] >= 1)
        for label in np.setdiff1d(labels[variables[doubtful & has]], -1).tolist():
            own = np.flatnonzero(labels == label)
            targets = np.flatnonzero(small & (labels[variables] == label)).tolist()
            if len(own) > _LARGEST_BLOCK or self.budget <= 0:
                self.unproved.update(targets)
                continue
            game = _Game(self, restrict(program, own, public, base), base[own], public[:, own], veiled[own])
            for figure in targets:
                try:
                    weak = game.weak_table(int(np.searchsorted(own, variables[figure])), drafted[:, own])
                except _Undecided:
                    self.unproved.add(figure)
                    continue
                if weak is not None:
                    table = base.copy()
                    table[own] = weak
                    yield table[: encoding.cliques.size], figure


@dataclass(eq=False)
class _Game:
    """One set of variables that equations link."""

    adversary: Adversary
    block: Block
    base: Integers
    public: Integers
    veiled: Mask
    moves: list[Integers] = field(default_factory=list)

    def weak_table(self, target: int, drafted: Integers) -> Integers | None:
        box = drafted.copy()
        box[:, target] = max(box[0, target], 1), min(box[1, target], self.adversary.model.given.threshold - 1)
        for _ in range(_MOST_TURNS):
            table = self._unserved(target, box) if box[0, target] <= box[1, target] else None
            if table is None:
                return None
            move = self._move(target, table)
            if move is None:
                return table
            self.moves += [move, -move]
        raise _Undecided

    def _unserved(self, target: int, box: Integers) -> Integers | None:
        """A move serves where it starts and ends within the limits, and no hidden count that it changes is zero."""
        model, cells = self._program(box, self.base)
        floor = np.where(self.veiled, np.maximum(self.public[0], 1), self.public[0])
        for move in (move for move in self.moves if move[target]):
            least, most = floor + np.maximum(-move, 0), self.public[1] - np.maximum(move, 0)
            failures = []
            for place in np.flatnonzero((move != 0) & (box[0] < least)).tolist():
                failures.append(model.new_bool_var(""))
                model.add(cells[place] < int(least[place])).only_enforce_if(failures[-1])
            for place in np.flatnonzero((move > 0) & (box[1] > most) & (self.public[1] < INFINITY)).tolist():
                failures.append(model.new_bool_var(""))
                model.add(cells[place] > int(most[place])).only_enforce_if(failures[-1])
            if not failures:
                return None
            model.add_bool_or(failures)
        return self._solve(model, cells)

    def _move(self, target: int, table: Integers) -> Integers | None:
        """The shortest move serves in the most tables."""
        box = self.public.copy()
        box[0, self.veiled & (table > 0)] = np.maximum(box[0], 1)[self.veiled & (table > 0)]
        box[:, self.veiled & (table == 0)] = 0
        near = np.stack([np.maximum(box[0], table - 1), np.minimum(box[1], table + 1)])
        step = self._move_within(near, target, table)
        return self._move_within(box, target, table) if step is None else step

    def _move_within(self, box: Integers, target: int, table: Integers) -> Integers | None:
        model, cells = self._program(box, table)
        model.add(cells[target] != int(table[target]))
        distances = [model.new_int_var(0, min(high - low, 2 * _FAR), "") for low, high in box.T.tolist()]
        for distance, cell, value in zip(distances, cells, table.tolist(), strict=True):
            model.add(distance >= cell - value)
            model.add(distance >= value - cell)
        model.minimize(sum(distances))
        other = self._solve(model, cells)
        return None if other is None else other - table

    def _program(self, box: Integers, near: Integers) -> tuple[Any, list[Any]]:
        from ortools.sat.python import cp_model

        self.adversary.budget -= len(near) + _A_PROGRAM
        if self.adversary.budget < 0:
            raise _Undecided
        model, matrix = cp_model.CpModel(), self.block.program.matrix
        lower, upper = np.where(np.abs(box) < INFINITY, box, [near - _FAR, near + _FAR]).tolist()
        cells = [model.new_int_var(low, high, "") for low, high in zip(lower, upper, strict=True)]
        for row, total in enumerate((matrix @ self.base).tolist()):
            own = slice(*matrix.indptr[row : row + 2])
            terms = [cells[place] for place in matrix.indices[own].tolist()]
            model.add(cp_model.LinearExpr.weighted_sum(terms, matrix.data[own].tolist()) == total)
        return model, cells

    def _solve(self, model: Any, cells: list[Any]) -> Integers | None:
        from ortools.sat.python import cp_model

        self.adversary.control.check()
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        solver.parameters.catch_sigint_signal = False
        solver.parameters.cp_model_presolve = False
        solver.parameters.linearization_level = 2
        solver.parameters.max_deterministic_time = _MOST_WORK
        status = solver.solve(model)
        self.adversary.budget -= int(_A_SECOND * solver.deterministic_time)
        if status == cp_model.INFEASIBLE:
            return None
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            raise _Undecided
        table = np.array([solver.value(cell) for cell in cells], dtype=np.int64)
        if (self.block.program.matrix @ (table - self.base)).any():
            raise _Undecided
        return table
