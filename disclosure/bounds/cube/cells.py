"""What is known of some cells of the cube. Like the ledger, it is true at every moment."""

import math
from abc import ABC, abstractmethod
from contextlib import suppress
from functools import cached_property

import numpy as np

from disclosure.bounds.control import Stopped
from disclosure.bounds.ledger import LOWER, UPPER, Ledger, Method, Settled
from disclosure.encoding import Encoding
from disclosure.errors import CheckError
from disclosure.tables.arrays import Integers, Mask, cell_numbers
from disclosure.tables.margins import Margin
from disclosure.tables.nodes import margin_nodes
from disclosure.tables.release import INFINITY
from disclosure.tables.table import Table


class CubeCells(ABC):
    """A *row* is one of the `listed` cells or, without a list, one of all cells of the cube, in order."""

    def __init__(self, encoding: Encoding, ledger: Ledger, listed: np.ndarray | None) -> None:
        self.encoding, self.cliques, self.ledger, self.listed = encoding, encoding.cliques, ledger, listed
        self.count = encoding.release.size if listed is None else len(listed)
        self.proved = np.stack([np.zeros(self.count, dtype=np.int64), np.full(self.count, INFINITY)])
        self.attained = np.stack([np.full(self.count, INFINITY), np.full(self.count, -INFINITY)])
        self.methods = np.full(self.count, Method.CLOSED_FORM, dtype=np.uint8)
        self.settled: Settled | None = None

    def bound(self, settled: Settled | None = None) -> None:
        """Bound each row until it is exact or `settled`, or the ledger's control stops the work."""
        self.settled = settled
        with suppress(Stopped):
            self._bound()
        self.ledger.stopped |= self.ledger.control.stopped and any(len(self.open(side)) for side in (LOWER, UPPER))
        if self.ledger.base is not None and not self._in_order().all():
            raise CheckError("A table that fits takes a cell of the cube beyond its proved bounds.")

    @abstractmethod
    def _bound(self) -> None: ...

    @abstractmethod
    def table(self, row: int, side: int) -> Table:
        """Return a listed table that fits, in the program's units, in which a row reaches its attained bound."""

    @abstractmethod
    def table_for(self, variable: int, side: int) -> Table:
        """The same for a variable of the program, or with -1 the base table."""

    @cached_property
    def truth(self) -> Table | None:
        """The true table, listed, in the program's units."""
        table = self.encoding.release.table
        return None if table is None else table.listed().times(self.encoding.grid)

    def true_values(self, rows: Integers | slice = slice(None)) -> Integers:
        truth = self.encoding.release.truth
        assert truth is not None
        return truth[rows] * self.encoding.grid

    def open(self, side: int) -> Integers:
        """Return the rows whose bound on this side still needs work."""
        rows = np.flatnonzero(self.proved[side] != self.attained[side])
        if self.settled is None or not len(rows):
            return rows
        return rows[~self.settled(rows, self.proved[:, rows], self.attained[:, rows])]

    def nodes(self, rows: Integers) -> Integers:
        if self.listed is None:
            return margin_nodes(self.cliques.variables, range(len(self.cliques.variables)), rows)
        return self.listed[rows].astype(np.int64)

    def places(self, margin: Margin, nodes: Integers | None = None) -> Integers:
        """Return the cell of a margin in which each row lies, or each of these cells of the cube."""
        cells = self.listed if nodes is None else nodes
        shape = self.cliques.shape(margin)
        if cells is not None:
            return cell_numbers(cells, margin, shape)
        cube = self.encoding.release.shape
        kept = [size if axis in margin else 1 for axis, size in enumerate(cube)]
        return np.broadcast_to(np.arange(math.prod(shape)).reshape(kept), cube).ravel()

    def _in_order(self) -> Mask:
        return (self.proved[LOWER] <= self.attained[LOWER]) & (self.attained[UPPER] <= self.proved[UPPER])
