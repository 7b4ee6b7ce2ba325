"""Cells of the cube where the cliques are not joined, so that a solution of the program need not be a table.

Every table is still a solution, so what the program proves is true. A value is attained only by moving people in the
true table. What lies between the two stays undecided.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from disclosure.bounds.cube.cells import CubeCells
from disclosure.bounds.cube.flips import Flips, find_flips
from disclosure.bounds.ledger import LOWER, UPPER, Change, Ledger, Method
from disclosure.encoding import Encoding
from disclosure.errors import CheckError
from disclosure.tables.arrays import Integers, cell_numbers
from disclosure.tables.nodes import locate
from disclosure.tables.release import scaled_ends
from disclosure.tables.table import Table

STAGE = "Moving people between categories"
_PARTNERS = 3  # categories, to each of which the people of another are moved
_MOST_STEPS, _MOST_DIVES = 200, 60  # fruitless searches, after which the cells that are left stay undecided


class InterwovenCells(CubeCells):
    """`ledger` has what `relaxed` proved, and of tables only the true one and those that `offer` is given."""

    def __init__(self, encoding: Encoding, relaxed: Ledger, listed: np.ndarray | None) -> None:
        ledger = Ledger(encoding.program, relaxed.control, relaxed.wanted)
        tightened = (relaxed.proved != ledger.proved).any(axis=0)
        ledger.proved, ledger.stopped = relaxed.proved, relaxed.stopped
        ledger.methods[tightened] = relaxed.methods[tightened]
        super().__init__(encoding, ledger, listed)
        self._witnesses: list[Table | Flips] = []
        self._row_witness = np.full((2, self.count), -1, dtype=np.int32)
        self._variable_witness = np.full((2, encoding.program.size), -1, dtype=np.int32)
        self._start()

    def offer(self, move: Table) -> None:
        """Check a listed change to the true table, in the release's units, and keep it for what it takes further."""
        ledger, move = self.ledger, move.times(self.encoding.grid)
        assert move.cells is not None
        rows = self._rows(move.cells)
        values = move.counts + np.where(rows >= 0, self.true_values(rows), 0)
        aside = self.encoding.set_aside
        if (values < 0).any() or (aside is not None and move.covered(aside.nodes).any()):
            raise CheckError("A table that was offered as a witness does not fit the release.")
        amounts = self.encoding.solution_of(self.cliques.tabulate(move))
        before = ledger.attained.copy()
        ledger.attain(Change(np.flatnonzero(amounts), amounts[amounts != 0]), Method.LATTICE_STEPS)
        self._variable_witness[before != ledger.attained] = len(self._witnesses)
        self._attain(move, rows[rows >= 0], values[rows >= 0])

    def table(self, row: int, side: int) -> Table:
        return self._moved(int(self._row_witness[side, row]), self.nodes(np.array([row]))[0])

    def table_for(self, variable: int, side: int) -> Table:
        return self._moved(-1 if variable < 0 else int(self._variable_witness[side, variable]))

    def move(self, row: int, side: int) -> Table | None:
        """Return the listed change to the true table behind a row's attained bound, or None if it needs none."""
        return self._move(int(self._row_witness[side, row]), self.nodes(np.array([row]))[0])

    def move_for(self, variable: int, side: int) -> Table | None:
        return self._move(int(self._variable_witness[side, variable]))

    def _start(self) -> None:
        """A cell is no larger than any cell of a clique that holds it."""
        for margin, start in zip(self.cliques.margins, self.cliques.starts, strict=False):
            np.minimum(
                self.proved[UPPER], self.ledger.proved[UPPER][start + self.places(margin)], out=self.proved[UPPER]
            )
        self.methods[:] = Method.PROPAGATION
        aside = self.encoding.set_aside
        if aside is not None:
            own = aside[np.flatnonzero((aside.nodes < self.encoding.release.shape).all(axis=1))]
            rows, grid = self._rows(own.nodes), self.encoding.grid
            np.maximum.at(self.proved[LOWER], rows[rows >= 0], scaled_ends(own.lower, grid)[rows >= 0])
            np.minimum.at(self.proved[UPPER], rows[rows >= 0], scaled_ends(own.upper, grid)[rows >= 0])
        if self.ledger.base is not None:
            self.attained[:] = self.true_values()

    def _bound(self) -> None:
        """Move people out of each cell that is in doubt: to another category of one variable, then of the next."""
        truth = self.truth
        if truth is None:
            return
        assert truth.cells is not None
        rows = np.arange(self.count) if self.listed is not None else self._rows(truth.cells)
        needs, control = self._needs(rows), self.ledger.control
        for diving, effort in ((False, _MOST_STEPS), (True, _MOST_DIVES)):
            for axis, source, goal in self._pairs(truth):
                if effort <= 0 or not needs.any():
                    break
                if not needs[truth.cells[:, axis] == source].any():
                    continue
                self.ledger.pause(STAGE)
                flips = find_flips(self.encoding, truth, axis, (source, goal), needs, control, diving=diving)
                self._attain(flips, rows[flips.people], truth.counts[flips.people] - flips.leaving)
                before, needs = needs, self._needs(rows)
                # Only fruitless work is charged, so that the effort is bounded and yet follows the size of the table.
                effort -= np.count_nonzero(needs) == np.count_nonzero(before)

    @staticmethod
    def _pairs(truth: Table) -> Iterator[tuple[int, int, int]]:
        """Yield a variable and two of its categories. Short variables and full categories leave most room."""
        axes = sorted((axis for axis, size in enumerate(truth.shape) if size > 1), key=truth.shape.__getitem__)
        fullest = {axis: np.argsort(-truth.margin((axis,)), kind="stable").tolist() for axis in axes}
        for rank, axis in itertools.product(range(_PARTNERS), axes):
            for source in fullest[axis]:
                partners = [category for category in fullest[axis][: _PARTNERS + 1] if category != source]
                if rank < len(partners):
                    yield axis, source, partners[rank]

    def _needs(self, rows: Integers) -> Integers:
        """Return how many must leave each occupied cell: none if it is settled, one if that settles it, or else all."""
        proved = self.proved[:, rows]
        attained = self.attained[:, rows]
        counts = self.true_values(rows)
        needs = np.where(attained[LOWER] > proved[LOWER], counts - proved[LOWER], 0)
        if self.settled is not None:
            one_less = np.stack([counts - 1, attained[UPPER]])
            needs[self.settled(rows, proved, one_less) & (needs > 0)] = 1
            needs[self.settled(rows, proved, attained)] = 0
        return needs

    def _attain(self, witness: Table | Flips, rows: Integers, values: Integers) -> None:
        for side, further in (
            (LOWER, values < self.attained[LOWER, rows]),
            (UPPER, values > self.attained[UPPER, rows]),
        ):
            self.attained[side, rows[further]] = values[further]
            self._row_witness[side, rows[further]] = len(self._witnesses)
            self.methods[rows[further]] = Method.LATTICE_STEPS
        self._witnesses.append(witness)

    def _rows(self, cells: np.ndarray) -> Integers:
        if self.listed is not None:
            return locate(cells, self.listed)
        return cell_numbers(cells, range(cells.shape[1]), self.encoding.release.shape)

    def _move(self, witness: int, cell: Integers | None = None) -> Table | None:
        if witness < 0:
            return None
        found = self._witnesses[witness]
        if isinstance(found, Table):
            return found
        assert cell is not None
        return found.move(cell)

    def _moved(self, witness: int, cell: Integers | None = None) -> Table:
        assert self.truth is not None
        move = self._move(witness, cell)
        return self.truth if move is None else self.truth.plus(move)
