"""One part of a problem as a problem of its own, and the arrays on which the compiled search works.

Cells outside the part are held still, so every move found here is a move of the whole table.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from disclosure.bounds import Control
from disclosure.bounds.compiler import Kernel, flat
from disclosure.protection.suppression import moves, search, simplex
from disclosure.protection.suppression.moves import DOUBTS, MOVES, NOBODY, SLOTS, Items, Pool, Wants
from disclosure.protection.suppression.problem import Needs, Part, Problem
from disclosure.protection.suppression.search import GROW, IMPROVE, MET, POLISH, PRUNE, RESCUE, TEST, Desk, Lines
from disclosure.protection.suppression.simplex import Tableau
from disclosure.protection.suppression.witnesses import without_noise
from disclosure.tables.arrays import Integers, Mask, Reals

_KERNEL = Kernel(search.run, also=(moves, simplex))
_ENDLESS = 2**62
_GROWING_WORK, _GROWING_WORK_A_NEED = 4_000_000_000, 2_000_000
_WORK_A_CALL = 50_000_000
# Rounding errors and fill-in are cleared after so many times the work of writing the tableau anew.
_REFRESH = 200
_INTERPRETED_A_SECOND = 4_000_000
_WORTH_WATCHING = 1_000_000  # entries of a tableau on which one linear program may take seconds

Report = Callable[[float], None]  # is told what share of a task is done


def unheard(share: float) -> None:
    """Take a report that nobody waits for."""


@dataclass(frozen=True, eq=False)
class Window:
    """Its first items are its cells. It holds no more than a worker on another machine needs."""

    items: Integers  # as numbered in the problem
    sums: sparse.csr_array  # a row for each further item and then for each tie, a column for each cell
    lines: sparse.csr_array
    down: Reals
    up: Reals
    costs: Integers
    prices: Reals
    owners: Integers
    given: Mask  # hidden at no cost to this window
    needs: Needs
    whole: bool

    @staticmethod
    def of(problem: Problem, part: Part) -> "Window":
        equations, size = problem.equations, len(problem.values)
        columns, cells = equations.columns[part.cells], equations.cells[part.cells]
        needs = problem.needs[part.needs]
        rows = np.setdiff1d(np.concatenate([columns.indices, needs.items]), cells)
        items = np.concatenate([cells, rows[rows < size]])
        crossings = equations.crossings[items]
        _, lines = np.unique(crossings.indices, return_inverse=True)
        crossings = sparse.csr_array(
            (np.ones(len(lines)), lines, crossings.indptr), (len(items), lines.max(initial=0) + 1)
        )
        order = np.argsort(items)
        local = order[np.searchsorted(items, needs.items, sorter=order)]
        return Window(
            items,
            _transposed_at(columns, rows),
            sparse.csr_array(crossings.T),
            problem.rooms[0][:, items],
            problem.rooms[1][:, items],
            problem.costs[items],
            problem.prices[items],
            problem.insiders[items],
            problem.hidden[items],
            Needs(local, needs.falls, needs.rises, needs.informed, needs.guarded),
            problem.whole,
        )


def _transposed_at(matrix: sparse.csr_array, columns: Integers) -> sparse.csr_array:
    """Return some columns as rows, in time that does not grow with the columns left out."""
    entries = matrix.tocoo()
    kept = np.isin(entries.col, columns)
    at = np.searchsorted(columns, entries.col[kept]), entries.row[kept]
    return sparse.csr_array((entries.data[kept], at), shape=(len(columns), matrix.shape[0]))


class Search:
    """The pattern of a window, with a move for each need that has been met."""

    def __init__(self, window: Window, control: Control, known: sparse.csr_array | None = None) -> None:
        """`known` are moves from an earlier search, as changes to the window's items. Those start hidden."""
        self.window, self.control = window, control
        size, needs, (rows, cells) = len(window.items), window.needs, window.sums.shape
        lower, upper, rising, falling, values, prices = np.zeros((6, rows + cells))
        reals = lower, upper, rising, falling, values, prices
        basis = np.zeros(rows * cells), _zeros(rows), _zeros(cells)
        self.tableau = Tableau(*basis, *reals, np.zeros(rows), _zeros(cells), _zeros(2), size)
        self._refreshed = 0
        self._careful = False
        self._refresh()
        noise = 1 + np.random.default_rng(0).random(size)
        rooms = window.down.ravel(), window.up.ravel(), np.maximum(window.costs, 1e-3), np.zeros(size)
        self.items = Items(
            *rooms, flat(window.owners), flat(window.given), flat(window.given), noise, int(window.whole)
        )
        distances = needs.falls.astype(float), needs.rises.astype(float)
        flags = flat(needs.informed), flat(needs.guarded)
        self.wants = Wants(flat(needs.items), *distances, *flags, _zeros(len(needs) * SLOTS) - 1, _zeros(SLOTS))
        crossings = sparse.csr_array(window.lines.T)
        self.lines = Lines(*map(flat, (window.lines.indptr, window.lines.indices, crossings.indptr, crossings.indices)))
        needy = flat(np.isin(np.arange(size), needs.items))
        lists = _zeros(len(needs)), _zeros(size), _zeros(size), _zeros(len(needs)), _zeros(size)
        self.desk = Desk(window.prices, needy, *lists, self.wants.witnesses.copy())
        known = sparse.csr_array((0, size)) if known is None else known
        self.pool = _pool(known, np.array([0, 1, 0, 0, 0]))
        self.items.open[known.indices] = 1

    @property
    def hidden(self) -> Mask:
        return self.items.open > 0

    @property
    def cost(self) -> int:
        return int(self.window.costs[self.hidden & ~self.window.given].sum())

    @property
    def work(self) -> int:
        return int(self.tableau.work[0])

    def grow(self, report: Report = unheard) -> None:
        """Hide what each need's cheapest moves change. Long distances go first, as their moves serve short ones too."""
        self.desk.failures[:] = NOBODY
        self._run(GROW, self._in_order(), _GROWING_WORK + _GROWING_WORK_A_NEED * len(self.window.needs), report)

    def test(self, hidden: Mask) -> bool:
        """Take this pattern and meet the needs that it can. Say whether every failure is certain."""
        self.items.open[:] = hidden
        return self._run(TEST, np.arange(len(self.window.needs)))

    def prune(self, work: int = _ENDLESS, report: Report = unheard) -> bool:
        """Print each secondary item again, dearest first, if it can be. Say whether all that stay are surely needed."""
        order = np.argsort(-self.window.prices, kind="stable")
        return self._run(PRUNE, order[(self.hidden & ~self.window.given)[order]], work, report)

    def improve(self, work: int, patience: int, report: Report = unheard) -> None:
        """Go on until the work is spent, or for `patience` rounds without a gain. The pattern is safe at any stop."""
        start, fruitless = self.work, 0
        steps = _zeros(10 + 2 * int((self.hidden & ~self.window.given).sum()))
        while fruitless < patience and self.work < start + work:
            before = self.cost
            self._run(IMPROVE, steps, min(start + work - self.work, 1 + work // 8))
            fruitless = 0 if self.cost < before else fruitless + 1
            report(min(1.0, (self.work - start) / work))
        self._run(POLISH, steps, 1 + work // 8)

    def mend(self) -> None:
        """Drop the moves that rounding errors have spoilt, and give each unmet need any move from a fresh tableau."""
        sound = self._sound()
        queue = self._in_order()
        if sound.all():
            queue = queue[self.desk.failures[queue] != MET]
        else:
            self.pool = _pool(self.moves()[np.flatnonzero(sound)], self.pool.tally)
            self.wants.witnesses[:] = -1
        self._careful = True
        self._run(RESCUE, queue)
        self._careful = False

    def is_sound(self) -> bool:
        return bool(self._sound().all())

    def failures(self) -> tuple[Integers, Integers]:
        """Return the needs that are not met, and the lone contributor against whom each failed."""
        failed = np.flatnonzero(self.desk.failures != MET)
        return failed, self.desk.failures[failed]

    def moves(self) -> sparse.csr_array:
        """Return the moves that needs rest on, as changes to the window's items."""
        return self._pooled()[np.unique(self.wants.witnesses[self.wants.witnesses >= 0])]

    def _sound(self) -> Mask:
        """Mark the `moves` whose sums are those of their cells."""
        moves, cells = self.moves(), self.window.sums.shape[1]
        meant = sparse.csr_array(moves[:, cells:])
        meant.resize(moves.shape[0], self.window.sums.shape[0])
        return np.diff(without_noise(moves, moves[:, :cells] @ self.window.sums.T - meant).indptr) == 0

    def _in_order(self) -> Integers:
        needs = self.window.needs
        shortest = np.minimum(*(np.where(one > 0, one, np.inf) for one in (needs.falls, needs.rises)))
        return np.lexsort((needs.items, -shortest, ~needs.informed))

    def _pooled(self) -> sparse.csr_array:
        starts = self.pool.starts[: self.pool.tally[MOVES] + 1]
        entries = self.pool.amounts[: starts[-1]], self.pool.items[: starts[-1]], starts
        return sparse.csr_array(entries, shape=(len(starts) - 1, len(self.window.items)))

    def _run(self, task: int, queue: Integers, work: int = _ENDLESS, report: Report = unheard) -> bool:
        end, doubts, length = self.work + work, int(self.pool.tally[DOUBTS]), len(queue)
        while len(queue) and self.work < end:
            self.control.check()
            self._tidy()
            state = self.tableau, self.items, self.wants, self.pool, self.lines, self.desk
            arguments = *state, task, flat(queue), min(1 if self._careful else _WORK_A_CALL, end - self.work)
            queue = queue[self._call(arguments, len(queue)) :]
            report(min(1.0, max(1 - len(queue) / length, 1 - (end - self.work) / work)))
        return not len(queue) and doubts == int(self.pool.tally[DOUBTS])

    def _call(self, arguments: tuple[Any, ...], waiting: int) -> int:
        if not _KERNEL.worth_compiling(30 * len(self.window.items) * waiting / _INTERPRETED_A_SECOND):
            return int(_KERNEL.interpreted(*arguments))
        call = partial(_KERNEL.compiled(arguments, self.control), *arguments)
        if len(self.tableau.entries) < _WORTH_WATCHING:
            return int(call())
        done = self.control.watch(call, self._give_up)
        self.control.check()  # a need that was given up has not failed
        return int(done)

    def _give_up(self) -> None:
        self.tableau.work[1] = 0

    def _tidy(self) -> None:
        pool, witnesses = self.pool, self.wants.witnesses
        if 2 * pool.starts[pool.tally[MOVES]] > len(pool.items) or 2 * pool.tally[MOVES] > len(pool.starts):
            self.pool = _pool(self.moves(), pool.tally)
            witnesses[witnesses >= 0] = np.unique(witnesses[witnesses >= 0], return_inverse=True)[1]
        if self.work - self._refreshed > (0 if self._careful else _REFRESH * len(self.tableau.entries)):
            self._refresh()

    def _refresh(self) -> None:
        tableau, (rows, cells) = self.tableau, self.window.sums.shape
        self.window.sums.astype(float).toarray(out=tableau.entries.reshape(rows, cells))
        tableau.nonbasic[:], tableau.basic[:] = np.arange(cells), cells + np.arange(rows)
        tableau.norms[:] = self.window.sums.power(2).sum(axis=1)
        self._refreshed = self.work


def _zeros(size: int) -> Integers:
    return np.zeros(size, dtype=np.int64)


def _pool(kept: sparse.csr_array, tally: Integers) -> Pool:
    """Return a pool that holds these moves, and has room for several times as many."""
    count, size = kept.shape
    room = 6 * kept.nnz + 100 * size
    starts, (items, owners, earlier), amounts = _zeros(room // 4), np.zeros((3, room), dtype=np.int64), np.zeros(room)
    starts[: count + 1], items[: kept.nnz], amounts[: kept.nnz] = kept.indptr, kept.indices, kept.data
    owners[: kept.nnz] = np.repeat(np.arange(count), np.diff(kept.indptr))
    order, newest = np.argsort(kept.indices, kind="stable"), _zeros(size) - 1
    earlier[order] = np.where(np.diff(kept.indices[order], prepend=-1) == 0, np.roll(order, 1), -1)
    newest[kept.indices[order]] = order
    tally[MOVES] = count
    return Pool(starts, _zeros(len(starts)), items, amounts, owners, earlier, newest, tally)
