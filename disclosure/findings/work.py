"""The work behind a result, and the questions that it can answer about one row."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from disclosure import evidence
from disclosure.bounds import LOWER, UPPER, Ledger
from disclosure.bounds.cube import CubeCells
from disclosure.encoding import Encoding
from disclosure.errors import InputError
from disclosure.findings.keys import Cell, index_of
from disclosure.findings.rows import Rows
from disclosure.findings.sums import no_table
from disclosure.phrases import quoted
from disclosure.rules import Demands, Policy
from disclosure.tables.arrays import Integers
from disclosure.tables.publication import Publication, Subject
from disclosure.tables.release import INFINITY
from disclosure.tables.table import Table
from disclosure.tables.variables import describe

_SIDES = {"lower": LOWER, "upper": UPPER}


@dataclass(frozen=True, eq=False)
class Work:
    """What witnesses and explanations are drawn from. It is not saved with a result."""

    subject: Subject
    encoding: Encoding
    ledger: Ledger
    rows: Rows
    variables: Integers  # each row's variable in the program, or a negative number if it has none
    seconds: float
    demands: Demands
    policy: Policy
    cube: CubeCells | None = None  # unless the cube is the one clique

    def witness(self, cell: Cell, side: str) -> pd.Series:
        table = self.witness_table(cell, side)
        nodes = np.argwhere(np.ones(table.shape, dtype=bool)) if table.cells is None else table.cells
        index = index_of(table.variables, nodes)
        if self.rows.amounts:
            return pd.Series(table.counts.ravel() / self.rows.unit, index, name="amount")
        return pd.Series(table.counts.ravel(), index, name="count", copy=True)

    def witness_table(self, cell: Cell, side: str) -> Table:
        """Return a witness in the program's units. Past the limit on cells it is listed."""
        if side not in _SIDES:
            raise InputError(f'There is no bound {quoted(side)}. Ask for "lower" or "upper".')
        keys, ledger, end = self.rows.keys, self.ledger, _SIDES[side]
        row, variable, nodes = self._find(cell)
        if ledger.base is None:
            raise no_table(self.encoding)
        if abs(self.rows.attained[end, row]) >= INFINITY:
            place = quoted(describe(keys.variables, nodes), 200)
            raise InputError(f"{place} has no {side} bound, so no table reaches one.")
        if self.cube is None:
            solution = ledger.base if variable < 0 else ledger.witness(variable, end)
            return Table(keys.variables, solution[: keys.cells].reshape(keys.shape))
        table = self.cube.table(row, end) if row < keys.cells else self.cube.table_for(variable, end)
        return table if keys.listed is not None else Table(keys.variables, table.margin(tuple(range(len(keys.shape)))))

    def explain(self, cell: Cell, seconds: float) -> "evidence.Explanation":
        publication = self.subject if isinstance(self.subject, Publication) else None
        row, variable, nodes = self._find(cell)
        if self.cube is not None and row < self.cube.count:
            return evidence.explain_behind(self.cube, row, publication, seconds=seconds)
        return evidence.explain(self.encoding, self.ledger, variable, publication, nodes=nodes, seconds=seconds)

    def possible_values(self, cell: Cell, seconds: float) -> "evidence.Values":
        row, variable, nodes = self._find(cell)
        if self.cube is not None and row < self.cube.count:
            return evidence.values_behind(self.cube, row, seconds=seconds)
        return evidence.possible_values(self.encoding, self.ledger, variable, nodes=nodes, seconds=seconds)

    def _find(self, cell: Cell) -> tuple[int, int, Integers]:
        """Return a cell's row, its variable and its nodes."""
        row = self.rows.keys.row(cell)
        return row, int(self.variables[row]), self.rows.keys.nodes(np.array([row]))[0]
