"""The table of counts that some variables span."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from disclosure.tables.account import Line
from disclosure.tables.arrays import Integers, Mask, cell_numbers, row_numbers
from disclosure.tables.limits import past_limit
from disclosure.tables.variables import (
    Variable,
)


@dataclass(frozen=True, eq=False)
class Table:
    """Counts with one axis a variable. `notes` says, a sentence each, what was assumed in reading it.

    A cube past the limit is *listed*: `cells` has a row of categories for each cell that holds somebody, in the cube's
    order, and `counts` an entry for each of those.
    """

    variables: tuple[Variable, ...]
    counts: Integers
    notes: tuple[str, ...] = ()
    cells: np.ndarray | None = None
    account: tuple[Line, ...] = ()

    @staticmethod
    def of_rows(variables: tuple[Variable, ...], columns: Sequence[np.ndarray], counts: Integers) -> "Table":
        """Add up rows, given each one's category of every variable. Past the limit on cells the table is listed."""
        shape = [variable.size for variable in variables]
        if past_limit(math.prod(shape)):
            return Table.listing(variables, columns, counts)
        sums = np.zeros(math.prod(shape), dtype=np.int64)
        cells = np.zeros(len(counts), dtype=np.int64)
        for column, size in zip(columns, shape, strict=True):
            cells *= size
            cells += column
        np.add.at(sums, cells, counts)
        return Table(variables, sums.reshape(shape))

    @staticmethod
    def listing(variables: tuple[Variable, ...], rows: np.ndarray | Sequence[np.ndarray], counts: Integers) -> "Table":
        """Return the listed table of these cells, which may repeat and come in any order. A list holds the columns."""
        _, first, places = np.unique(row_numbers(rows), return_index=True, return_inverse=True)
        sums = np.zeros(len(first), dtype=np.int64)
        np.add.at(sums, places, counts)
        kept = first[sums != 0]
        # Millions of cells may be held, and they are read a column at a time.
        narrowest = np.min_scalar_type(-1 - max(variable.total for variable in variables))
        cells = np.empty((len(kept), len(variables)), dtype=narrowest, order="F")
        for axis, column in enumerate(rows.T if isinstance(rows, np.ndarray) else rows):
            cells[:, axis] = column[kept]
        return Table(variables, sums[sums != 0], cells=cells)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(variable.name for variable in self.variables)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(variable.size for variable in self.variables)

    def listed(self) -> "Table":
        if self.cells is not None:
            return self
        listed = Table.listing(self.variables, np.argwhere(self.counts), self.counts[self.counts != 0])
        return replace(listed, notes=self.notes, account=self.account)

    def times(self, factor: int) -> "Table":
        return self if factor == 1 else replace(self, counts=self.counts * factor)

    def plus(self, other: "Table") -> "Table":
        """Add two listed tables."""
        assert self.cells is not None
        assert other.cells is not None
        cells = np.concatenate([self.cells, other.cells])
        counts = np.concatenate([self.counts, other.counts])
        return Table.listing(self.variables, cells, counts)

    def margin(self, axes: tuple[int, ...]) -> Integers:
        """Sum over every other axis. `axes` are in the table's order."""
        if self.cells is None:
            return np.asarray(self.counts.sum(axis=tuple(a for a in range(self.counts.ndim) if a not in axes)))
        shape = [self.variables[axis].size for axis in axes]
        sums = np.zeros(math.prod(shape), dtype=np.int64)
        np.add.at(sums, cell_numbers(self.cells, axes, shape), self.counts)
        return sums.reshape(shape)

    def covered(self, nodes: Integers) -> Mask:
        """Mark the listed cells that lie in any of these figures."""
        assert self.cells is not None
        found = np.zeros(len(self.cells), dtype=bool)
        for figure in nodes.tolist():
            inside = np.ones(len(self.cells), dtype=bool)
            for axis, (variable, node) in enumerate(zip(self.variables, figure, strict=True)):
                if node != variable.total:
                    inside &= np.isin(self.cells[:, axis], variable.below(node))
            found |= inside
        return found
