"""The work behind a result, and the questions that it can answer about one row."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from disclosure import evidence
from disclosure.bounds import LOWER, UPPER, Ledger
from disclosure.encoding import Encoding
from disclosure.errors import InputError
from disclosure.findings.keys import Cell, index_of
from disclosure.findings.rows import Rows
from disclosure.phrases import quoted
from disclosure.rules import Demands, Policy
from disclosure.tables.publication import Publication, Subject
from disclosure.tables.release import INFINITY
from disclosure.tables.table import Integers, describe

_SIDES = {"lower": LOWER, "upper": UPPER}


@dataclass(frozen=True, eq=False)
class Work:
    """What witnesses and explanations are drawn from. It is not saved with a result."""

    subject: Subject
    encoding: Encoding
    ledger: Ledger
    rows: Rows
    variables: Integers  # each row's variable in the program, or -1 for a sum that another figure prints
    seconds: float
    demands: Demands
    policy: Policy

    def witness(self, cell: Cell, side: str) -> pd.Series:
        if side not in _SIDES:
            raise InputError(f'There is no bound {quoted(side)}. Ask for "lower" or "upper".')
        keys, ledger = self.rows.keys, self.ledger
        variable, nodes = self._find(cell)
        if ledger.base is None:
            raise InputError("The audit stopped before it found a table that fits. Audit again with more time.")
        if abs(self.rows.attained[_SIDES[side], keys.row(cell)]) >= INFINITY:
            place = quoted(describe(keys.variables, nodes), 200)
            raise InputError(f"{place} has no {side} bound, so no table reaches one.")
        table = (ledger.base if variable < 0 else ledger.witness(variable, _SIDES[side]))[: keys.cells]
        index = index_of(keys.variables, keys.nodes(np.arange(keys.cells)))
        if self.rows.amounts:
            return pd.Series(table / self.rows.unit, index, name="amount")
        return pd.Series(table, index, name="count", copy=True)

    def explain(self, cell: Cell, seconds: float) -> "evidence.Explanation":
        publication = self.subject if isinstance(self.subject, Publication) else None
        variable, nodes = self._find(cell)
        return evidence.explain(self.encoding, self.ledger, variable, publication, nodes=nodes, seconds=seconds)

    def possible_values(self, cell: Cell, seconds: float) -> "evidence.Values":
        variable, nodes = self._find(cell)
        return evidence.possible_values(self.encoding, self.ledger, variable, nodes=nodes, seconds=seconds)

    def _find(self, cell: Cell) -> tuple[int, Integers]:
        """Return the variable and the nodes of a cell's row."""
        row = self.rows.keys.row(cell)
        return int(self.variables[row]), self.rows.keys.nodes(np.array([row]))[0]
