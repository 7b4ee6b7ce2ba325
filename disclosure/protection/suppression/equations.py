"""How the items of a problem hang together: each is a combination of *cells*, which are items that move freely."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from disclosure.tables.arrays import Integers, Mask

_DEEPEST = 64


@dataclass(frozen=True, eq=False)
class Equations:
    cells: Integers  # the item that each cell is
    matrix: sparse.csr_array  # a row for each item, a column for each cell
    ties: sparse.csr_array  # combinations of cells that a move keeps at zero, as where two tables share a total
    lines: sparse.csr_array  # a row for each total with its parts, a column for each item; a move keeps each at zero

    @staticmethod
    def of_relations(relations: sparse.csr_array) -> "Equations":
        """Take rows that a move keeps at zero, as in a JJ file. Nothing is lost, whatever their form.

        A row whose one entry of its sign is 1 or -1 defines that item, unless an earlier row has. Definitions are put
        into one another until only cells are left, and what then remains of any row is a tie.
        """
        relations = sparse.csr_array(relations, dtype=np.int64, copy=True)
        relations.sum_duplicates()
        relations.eliminate_zeros()
        totals, rows, signs = _definitions(relations)
        while True:
            matrix, circular = _expanded(relations, totals, rows, signs)
            if not circular.any():
                break
            totals, rows, signs = totals[~circular], rows[~circular], signs[~circular]
        cells = np.setdiff1d(np.arange(relations.shape[1]), totals)
        matrix = sparse.csr_array(matrix[:, cells])
        return Equations(cells, matrix, without_empty_rows(relations @ matrix), relations)

    @cached_property
    def columns(self) -> sparse.csr_array:
        """A row for each cell, with its share in each item and then in each tie."""
        return sparse.csr_array(sparse.vstack([self.matrix, self.ties], format="csr").T)

    def entries(self, cells: Integers) -> int:
        """Return the size of the tableau of a part with these cells."""
        touched = np.zeros(self.columns.shape[1], dtype=bool)
        touched[self.columns[cells].indices] = True
        return len(cells) * (int(touched.sum()) - len(cells))

    def largest_cells(self, items: Integers, values: Integers) -> Integers:
        """Return the largest cell of each item, or the first cell of all for an item that has none."""
        members, found = self.matrix[items], np.zeros(len(items), dtype=np.int64)
        sizes, filled = values[self.cells[members.indices]], np.flatnonzero(np.diff(members.indptr))
        if len(filled):
            starts, widths = members.indptr[filled], np.diff(members.indptr)[filled]
            largest = np.flatnonzero(sizes == np.repeat(np.maximum.reduceat(sizes, starts), widths))
            found[filled] = members.indices[largest[np.searchsorted(largest, starts)]]
        return found

    @cached_property
    def crossings(self) -> sparse.csr_array:
        """A row for each item, with its lines."""
        return sparse.csr_array(self.lines.T)


def without_empty_rows(matrix: sparse.csr_array) -> sparse.csr_array:
    matrix = sparse.csr_array(matrix)
    matrix.eliminate_zeros()
    return matrix[np.flatnonzero(np.diff(matrix.indptr))]


def _definitions(relations: sparse.csr_array) -> tuple[Integers, Integers, Integers]:
    """Return the items that are defined, the row that defines each, and the item's entry there."""
    rows = np.repeat(np.arange(relations.shape[0]), np.diff(relations.indptr))
    falling = np.bincount(rows, relations.data < 0, relations.shape[0])
    rising = np.diff(relations.indptr) - falling
    alone = np.where(falling[rows] == 1, relations.data == -1, (rising[rows] == 1) & (relations.data == 1))
    totals, first = np.unique(relations.indices[alone], return_index=True)
    return totals.astype(np.int64), rows[alone][first], relations.data[alone][first]


def _expanded(
    relations: sparse.csr_array, totals: Integers, rows: Integers, signs: Integers
) -> tuple[sparse.csr_array, Mask]:
    """Return each item in terms of undefined ones, and mark the totals whose definitions go round in a circle."""
    size = relations.shape[1]
    placing = sparse.csr_array((signs, (totals, rows)), shape=(size, relations.shape[0]))
    step = sparse.csr_array(sparse.eye_array(size, dtype=np.int64) - placing @ relations)
    step.eliminate_zeros()
    waiting = np.zeros(size, dtype=bool)
    waiting[totals] = True
    matrix = sparse.eye_array(size, dtype=np.int64, format="csr")
    for _ in range(_DEEPEST):
        still = abs(step) @ waiting > 0
        if np.array_equal(still, waiting):
            break
        waiting, matrix = still, step @ matrix
    return matrix, waiting[totals]
