"""The cells of a draft's cliques as the cells of a problem. Cliques that agree are the margins of some table.

A cell of the cube that lies behind them can be anything from the sum of its clique cells less that of its separator
cells, up to the least of its clique cells (see `tables.joining`). So it joins as one more cell, with a *slack* item of
zero or more for each of those limits.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from disclosure.protection.suppression.equations import without_empty_rows
from disclosure.protection.suppression.problem import Cutter
from disclosure.protection.suppression.tiling import Tiling
from disclosure.tables.arrays import Integers, cell_numbers
from disclosure.tables.cliques import Cliques
from disclosure.tables.nodes import locate
from disclosure.tables.table import Table


@dataclass(frozen=True, eq=False)
class CliqueCells:
    cliques: Cliques
    behind: Integers  # the cells of the cube that follow those of the cliques

    @property
    def size(self) -> int:
        return self.cliques.size + len(self.behind)

    def tabulate(self, table: Table) -> Integers:
        return np.concatenate([self.cliques.tabulate(table), counts_at(table, self.behind)])

    def find(self, nodes: Integers) -> Integers:
        """Return the cell that each figure is, or -1."""
        found = self.cliques.cells(nodes)
        if len(self.behind):
            places = locate(nodes, self.behind)
            found[places >= 0] = self.cliques.size + places[places >= 0]
        return found

    def sums(self, nodes: Integers) -> sparse.csr_array:
        return self._widened(self.cliques.sum_matrix(nodes))

    def ties(self) -> sparse.csr_array:
        return self._widened(without_empty_rows(self.cliques.agreements()))

    @cached_property
    def slacks(self) -> sparse.csr_array:
        """For each clique in turn the room of every cell behind to rise, and last its room to fall."""
        own = sparse.eye_array(len(self.behind), self.size, k=self.cliques.size, dtype=np.int64, format="csr")
        if not len(self.behind):
            return own
        holding = [self._shadows(margin) for margin in self.cliques.margins]
        shared = [self._shadows(margin) for margin in self.cliques.separators]
        return sparse.vstack([*(one - own for one in holding), own - sum(holding) + sum(shared)], format="csr")

    def cutter(self) -> Cutter:
        return lambda problem, needs, attempt: Tiling(self.cliques, self.behind, problem).parts(needs, attempt)

    def _shadows(self, margin: tuple[int, ...]) -> sparse.csr_array:
        nodes = np.tile([variable.total for variable in self.cliques.variables], (len(self.behind), 1))
        nodes[:, margin] = self.behind[:, margin]
        return self.sums(nodes)

    def _widened(self, matrix: sparse.csr_array) -> sparse.csr_array:
        return sparse.csr_array((matrix.data, matrix.indices, matrix.indptr), shape=(matrix.shape[0], self.size))


def never_empty(cliques: Cliques, table: Table) -> Integers:
    """Return the cells of the cube that hold somebody in every table with the true cliques. No other is a finding."""
    table = table.listed()
    assert table.cells is not None
    least = np.zeros(len(table.cells), dtype=np.int64)
    for sign, margins in ((1, cliques.margins), (-1, cliques.separators)):
        for margin in margins:
            least += sign * table.margin(margin).ravel()[cell_numbers(table.cells, margin, cliques.shape(margin))]
    return table.cells[least > 0].astype(np.int64)


def counts_at(table: Table, cells: np.ndarray) -> Integers:
    """Return the counts of some cells of the cube."""
    if table.cells is None or not len(cells):
        return table.counts[tuple(cells.T)] if len(cells) else table.counts.ravel()[:0]
    return np.append(table.counts, 0)[locate(cells.astype(table.cells.dtype), table.cells)]
