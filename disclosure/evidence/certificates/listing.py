"""Witnesses where the cliques form no junction tree. The table and each change to it list cells of the cube."""

from contextlib import suppress

import numpy as np
from scipy import sparse

from disclosure.bounds import LOWER, UPPER, Control
from disclosure.bounds.control import Stopped
from disclosure.bounds.cube import InterwovenCells
from disclosure.evidence.certificates.goals import Goals
from disclosure.evidence.certificates.witnesses import check_entries
from disclosure.tables.arrays import Integers, cell_numbers
from disclosure.tables.table import Table


class Listing:
    """The cells of the true table, and then those to which some change moves people."""

    def __init__(self, found: InterwovenCells, goals: Goals) -> None:
        truth = found.truth
        assert truth is not None
        assert truth.cells is not None
        self.found, self.goals, self.counts = found, goals, truth.counts
        self.cells = [np.ascontiguousarray(truth.cells, dtype=np.int64)]
        self._places = {cell.tobytes(): place for place, cell in enumerate(self.cells[0])}
        self._shown = np.stack([truth.counts, truth.counts])
        self._changes: list[tuple[Integers, Integers]] = []
        self._entries = 0

    def collect(self, control: Control) -> None:
        found, goals = self.found, self.goals
        assert found.ledger.base is not None
        variables = goals.variables[goals.variables >= 0]
        offered = {}
        for side in (LOWER, UPPER):
            for variable in variables[found.ledger.attained[side, variables] != found.ledger.base[variables]].tolist():
                move = found.move_for(variable, side)
                offered[id(move)] = move
        for move in offered.values():
            self._keep(move)

        shape, count = goals.system.shape, len(self.counts)
        rows = np.arange(count) if found.listed is not None else cell_numbers(self.cells[0], range(len(shape)), shape)
        with suppress(Stopped):
            for side, direction in ((LOWER, -1), (UPPER, 1)):
                reached = found.attained[side, rows]
                for place in np.flatnonzero(reached != self.counts).tolist():
                    enough = self._shown[LOWER, place] == 0 and not goals.every_bound
                    if direction * (reached[place] - self._shown[side, place]) > 0 and not enough:
                        control.check()
                        self._keep(found.move(int(rows[place]), side))

    def written(self) -> tuple[Integers, Integers, sparse.csr_array]:
        """Return the listed cells, the table, and the witnesses."""
        cells = np.concatenate(self.cells)
        none = np.zeros(0, dtype=np.int64)
        columns, amounts = (np.concatenate([none, *(change[part] for change in self._changes)]) for part in (0, 1))
        starts = np.cumsum([0, *(len(change[0]) for change in self._changes)])
        witnesses = sparse.csr_array((amounts, columns, starts), shape=(len(self._changes), len(cells)))
        return cells, np.pad(self.counts, (0, len(cells) - len(self.counts))), witnesses

    def _keep(self, move: Table | None) -> None:
        if move is None or move.cells is None:
            return
        cells = np.ascontiguousarray(move.cells, dtype=np.int64)
        before = len(self._places)
        places = np.array([self._places.setdefault(cell.tobytes(), len(self._places)) for cell in cells], np.int64)
        self.cells.append(cells[places >= before])
        self._changes.append((places, move.counts))
        self._entries += len(places)
        check_entries(self._entries, self.goals.every_bound)
        true = places < len(self.counts)
        values = self.counts[places[true]] + move.counts[true]
        np.minimum.at(self._shown[LOWER], places[true], values)
        np.maximum.at(self._shown[UPPER], places[true], values)
