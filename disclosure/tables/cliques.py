"""The tables that an audit works on. Their cells are its unknowns, so the cube of all variables is never needed.

Every figure is a sum within one clique, and cliques agree on the variables that they share. Where the cliques form a
junction tree, whole-number tables that agree always extend to a cube (see `joining`), so nothing is lost.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from disclosure.tables.arrays import Integers, cell_numbers
from disclosure.tables.limits import check_terms
from disclosure.tables.margins import Family, Margin
from disclosure.tables.nodes import distinct_rows, kept_axes, margin_nodes
from disclosure.tables.release import sum_matrix
from disclosure.tables.table import Table
from disclosure.tables.variables import Variable


@dataclass(frozen=True, eq=False)
class Cliques:
    """Cells are numbered clique by clique, and within each with the last variable fastest.

    With `joined`, each clique meets all earlier ones inside a single one of them. Without it, cliques that agree need
    not be the margins of any cube: they prove bounds, but show nothing to be possible.
    A variable of one category is in every clique. One that no figure splits may be in none.
    """

    variables: tuple[Variable, ...]
    margins: Family
    joined: bool = True

    @staticmethod
    def cube(variables: Sequence[Variable]) -> "Cliques":
        return Cliques(tuple(variables), (tuple(range(len(variables))),))

    @property
    def whole(self) -> bool:
        """The one clique is the cube."""
        return len(self.margins[0]) == len(self.variables)

    @cached_property
    def starts(self) -> Integers:
        """The first cell of each clique, and last the number of cells."""
        return np.cumsum([0, *(math.prod(self.shape(margin)) for margin in self.margins)])

    @property
    def size(self) -> int:
        return int(self.starts[-1])

    @cached_property
    def separators(self) -> Family:
        """The margins on which cliques must agree. When `joined`, there is one for each clique after the first."""
        sets = [set(margin) for margin in self.margins]
        if self.joined:
            return tuple(tuple(sorted(own & set().union(*sets[:place]))) for place, own in enumerate(sets) if place)
        return tuple(sorted({tuple(sorted(one & other)) for one, other in itertools.combinations(sets, 2)}))

    @property
    def unused(self) -> list[int]:
        """The variables in no clique. People can be put in any of their categories."""
        used = set().union(*self.margins)
        return [axis for axis in range(len(self.variables)) if axis not in used]

    def shape(self, margin: Margin) -> tuple[int, ...]:
        return tuple(self.variables[axis].size for axis in margin)

    def name(self, margin: Margin) -> str:
        return "*".join(self.variables[axis].name for axis in margin)

    def shared_sums(self) -> Integers:
        """Return the nodes of the cells of each separator, one after another."""
        none = np.zeros((0, len(self.variables)), dtype=np.int64)
        return np.concatenate([none, *(margin_nodes(self.variables, margin) for margin in self.separators)])

    def holdings(self, nodes: Integers) -> Iterator[Integers]:
        """Yield, for each clique, the figures that are sums of its cells."""
        if self.whole:
            yield np.arange(len(nodes))
            return
        patterns, places = kept_axes(self.variables, nodes)
        for margin in self.margins:
            yield np.flatnonzero(np.delete(patterns, margin, axis=1).sum(axis=1)[places] == 0)

    def homes(self, nodes: Integers) -> Integers:
        """Return the first clique that holds each figure, or -1."""
        homes = np.full(len(nodes), -1)
        for clique, held in reversed(list(enumerate(self.holdings(nodes)))):
            homes[held] = clique
        return homes

    def every_home(self, nodes: Integers) -> tuple[Integers, Integers]:
        """Return each figure once for each clique that holds it, and that clique."""
        held = list(self.holdings(nodes))
        return np.concatenate(held), np.repeat(np.arange(len(held)), [len(some) for some in held])

    def sum_matrix(self, nodes: Integers, homes: Integers | None = None) -> sparse.csr_array:
        """Return the 0/1 matrix with a row for each figure and a column for each cell that it covers in its home."""
        if self.whole:
            return sum_matrix(self.variables, nodes)
        homes = self.homes(nodes) if homes is None else homes
        assert (homes >= 0).all()
        order = np.argsort(homes, kind="stable")
        groups = np.split(order, np.searchsorted(homes[order], np.arange(1, len(self.margins))))
        blocks, terms = [], 0
        for margin, start, figures in zip(self.margins, self.starts, groups, strict=False):
            block = sum_matrix([self.variables[axis] for axis in margin], nodes[figures[:, None], margin])
            terms += block.nnz
            check_terms(terms)
            cells = block.indices + np.int32(start)
            blocks.append(sparse.csr_array((block.data, cells, block.indptr), (len(figures), self.size)))
        matrix = sparse.vstack(blocks, format="csr")
        return matrix if (np.diff(homes) >= 0).all() else matrix[np.argsort(order)]

    def agreements(self) -> sparse.csr_array:
        """Return the rows that make zero where cliques agree: a shared sum in one clique, less itself in its home."""
        shared = self.shared_sums()
        if not len(shared):
            return sparse.csr_array((0, self.size), dtype=np.int64)
        shared, _ = distinct_rows(shared)
        sums, cliques = self.every_home(shared)
        away = cliques != self.homes(shared)[sums]
        nodes = shared[sums[away]]
        return self.sum_matrix(nodes, cliques[away]) - self.sum_matrix(nodes)

    def cells(self, nodes: Integers) -> Integers:
        """Return the cell that each figure is, or -1 for a sum of several. The nodes must be `plainest`."""
        cells = np.full(len(nodes), -1)
        for margin, start, held in zip(self.margins, self.starts, self.holdings(nodes), strict=False):
            own = nodes if self.whole else nodes[held[:, None], margin]
            single = (own < np.array(self.shape(margin), dtype=np.int64)).all(axis=1)
            cells[held[single]] = start + cell_numbers(own[single], range(len(margin)), self.shape(margin))
        return cells

    def nodes(self, cells: Integers) -> Integers:
        """Return what each of these cells covers."""
        nodes = np.empty((len(cells), len(self.variables)), dtype=np.int64)
        owners = np.searchsorted(self.starts, cells, side="right") - 1
        for clique in np.unique(owners).tolist():
            own = owners == clique
            nodes[own] = margin_nodes(self.variables, self.margins[clique], cells[own] - self.starts[clique])
        return nodes

    def categories(self, axis: int) -> Integers:
        """Return each cell's category of one variable, or -1 where its clique lacks that."""
        parts = []
        for margin in self.margins:
            shape = self.shape(margin)
            own = np.indices(shape, sparse=True)[margin.index(axis)] if axis in margin else np.array(-1)
            parts.append(np.broadcast_to(own, shape).ravel())
        return np.concatenate(parts)

    def tabulate(self, table: Table) -> Integers:
        """Return the value of every cell."""
        return np.concatenate([table.margin(margin).ravel() for margin in self.margins])
