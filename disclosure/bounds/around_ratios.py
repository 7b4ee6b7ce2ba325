"""Long tables in which some ratios still have rows, which the methods for long tables know nothing of.

With the terms of those ratios held, the rest is a plain program. What is then left lies in small *pieces*, which only
long equations join. A few pieces without those equations prove bounds. With them, and with other pieces to take up
the difference, they give tables.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from disclosure.bounds.blocks import Block, component_labels, restrict, self_contained
from disclosure.bounds.control import Control
from disclosure.bounds.general.first_table import STAGE as FIRST_STAGE
from disclosure.bounds.general.first_table import any_solution
from disclosure.bounds.ledger import LOWER, UPPER, Change, Infeasible, Ledger, Method
from disclosure.encoding import Program
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.release import INFINITY

STAGE = "Bounding the counts behind percentages"
_WORTH_IT = 1_000  # variables that can move
_LONG_ROW = 32
_LARGEST_PIECE = 2_000
_VARIABLES_AT_ONCE = 120
# For each attempt: how many variables of each long equation lend their pieces.
_HELPERS = (3, 12, 48)
_WORK = 2.0

FindBounds = Callable[..., Ledger]


class _Pieces:
    def __init__(self, ledger: Ledger) -> None:
        program = ledger.program
        self.program = program
        self.free = ledger.proved[LOWER] < ledger.proved[UPPER]
        self.long = (program.matrix != 0) @ self.free.astype(np.int64) > _LONG_ROW
        short = np.flatnonzero(~self.long)
        apart = Program(program.matrix[short], program.rhs[short], program.lower, program.upper)
        self.labels = component_labels(apart, self.free)
        self.order = np.argsort(self.labels, kind="stable")
        self.starts = np.searchsorted(self.labels[self.order], np.arange(self.labels.max() + 2))
        self.random = np.random.default_rng(0)

    def variables(self, pieces: Integers) -> Integers:
        return np.concatenate([self.order[self.starts[piece] : self.starts[piece + 1]] for piece in pieces.tolist()])

    def batches(self, needed: Mask) -> Iterator[Integers]:
        """Yield the small pieces that hold a needed variable, a few at a time."""
        pieces = np.unique(self.labels[needed & self.free])
        pieces = pieces[np.diff(self.starts)[pieces] <= _LARGEST_PIECE]
        batch = np.cumsum(np.diff(self.starts)[pieces]) // _VARIABLES_AT_ONCE
        if len(pieces):
            yield from np.split(pieces, np.flatnonzero(np.diff(batch)) + 1)

    def with_helpers(self, pieces: Integers, each: int) -> Integers:
        """Return the variables of these pieces, and of some others in each long equation that they enter."""
        matrix, chosen = self.program.matrix, [pieces]
        rows = np.unique(self.program.column_entries(self.variables(pieces))[0])
        for row in rows[self.long[rows]].tolist():
            members = matrix.indices[matrix.indptr[row] : matrix.indptr[row + 1]]
            members = members[self.free[members]]
            # The last of a row is its own total, where that is rounded or hidden.
            helpers = self.labels[np.append(self.random.choice(members, each), members[-1])]
            chosen.append(helpers[self.starts[helpers + 1] - self.starts[helpers] <= _LARGEST_PIECE])
        return self.variables(np.unique(np.concatenate(chosen)))


def first_table_around_ratios(ledger: Ledger, find_table: Callable[[Program, Control], Integers | None]) -> None:
    """Take a table that fits all but the ratios, and mend it piece by piece. Where that fails, nothing is found."""
    program, untied = ledger.program, _untied(ledger)
    start = None if untied is None else find_table(untied, ledger.control)
    if untied is None or start is None:
        return
    table = np.pad(start, (0, program.size - untied.size))
    slacks = slice(untied.size, None)
    table[slacks] = np.clip((program.matrix @ table)[len(untied.rhs) :], *ledger.proved[:, slacks])
    residual, pieces = program.rhs - program.matrix @ table, _Pieces(ledger)
    for batch in pieces.batches(abs(program.transposed) @ (residual != 0) > 0):
        for each in _HELPERS:
            ledger.pause(FIRST_STAGE)
            block = restrict(program, pieces.with_helpers(batch, each), ledger.proved, table, residual)
            with suppress(Infeasible):
                change = any_solution(block.program, ledger.control, work=_WORK)
                if change is not None:
                    table[block.variables] += change
                    residual[block.rows] = 0
                    break
        else:
            return
    if program.fits(table):
        ledger.start_from(table)


def bounds_around_ratios(ledger: Ledger, find_bounds: FindBounds) -> None:
    program, untied, base = ledger.program, _untied(ledger), ledger.base
    if untied is None or base is None:
        return
    terms = program.matrix[len(untied.rhs) :].indices
    terms = terms[terms < untied.size]
    lower = untied.lower.copy()
    upper = untied.upper.copy()
    wanted = np.logical_or(*ledger.open())[: untied.size]
    lower[terms] = upper[terms] = base[terms]
    held = replace(untied, lower=lower, upper=upper, solution=base[: untied.size])
    inner = find_bounds(held, ledger.control, wanted=wanted, settled=ledger.settled)
    _adopt(ledger, inner, np.arange(untied.size), np.zeros(untied.size, dtype=np.int64))
    pieces = _Pieces(ledger)
    for batch in pieces.batches(np.logical_or(*ledger.open())):
        own = pieces.variables(batch)
        block = restrict(program, own, ledger.proved, base)
        alone = self_contained(ledger, block)
        found = _solved(ledger, alone, own, find_bounds)
        for side in (LOWER, UPPER):
            ledger.prove(own, side, _shifted(found.proved[side], base[own]), Method.WINDOW)
        if len(alone.rows) == len(block.rows):
            _adopt(ledger, found, own, base[own])
            continue
        for each in _HELPERS:
            if ledger.open(own).any():
                wider = pieces.with_helpers(batch, each)
                found = _solved(ledger, restrict(program, wider, ledger.proved, base), own, find_bounds)
                _adopt(ledger, found, wider, base[wider])


def _solved(ledger: Ledger, block: Block, variables: Integers, find_bounds: FindBounds) -> Ledger:
    """Bound those of these variables that are still open, within a block."""
    ledger.pause(STAGE)
    still = replace(block.program, solution=np.zeros(block.program.size, dtype=np.int64))
    wanted = np.isin(block.variables, variables) & ledger.open(block.variables).any(axis=0)
    return find_bounds(still, ledger.control, wanted=wanted)


def _untied(ledger: Ledger) -> Program | None:
    """Return the program without its ratios, within the proved bounds, if it has some and is large."""
    untied, (lower, upper) = ledger.program.untied, ledger.proved
    if untied is None or (lower < upper).sum() < _WORTH_IT:
        return None
    return replace(untied, lower=lower[: untied.size].copy(), upper=upper[: untied.size].copy(), solution=None)


def _adopt(ledger: Ledger, inner: Ledger, variables: Integers, origin: Integers) -> None:
    """Take over the tables of a part of the program. Each is one of the whole, in which nothing else has moved."""
    order = np.argsort(variables)
    recipe = partial(_witness, inner, variables, order)
    for method in np.unique(inner.methods).tolist():
        some = inner.methods == method
        for side in (LOWER, UPPER):
            reached = _shifted(inner.attained[side, some], origin[some])
            ledger.attain_by(recipe, variables[some], side, reached, Method(method))


def _witness(inner: Ledger, variables: Integers, order: Integers, variable: int, side: int) -> Change:
    change = inner.change(int(order[np.searchsorted(variables, variable, sorter=order)]), side)
    return Change(variables[change.variables], change.amounts)


def _shifted(ends: Integers, origin: Integers) -> Integers:
    return np.where(np.abs(ends) < INFINITY, ends + origin, ends)
