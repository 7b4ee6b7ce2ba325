"""The cells and the sums of a release as the columns of one matrix, whose rows say how they add up."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.cliques import Cliques
from disclosure.tables.nodes import distinct_rows, locate, plainest
from disclosure.tables.variables import Variable


@dataclass(frozen=True, eq=False)
class Quantities:
    """The cells of the cliques come first, and then the `sums`.

    A *line* is a row with 1 for each part of a sum and -1 for the sum itself, so it gives zero in every table.
    """

    cliques: Cliques
    sums: Integers  # plainest nodes
    proved: Integers
    values: Integers  # in one table that fits
    hidden: Mask  # printed as a mark
    open: Mask  # neither printed as a number nor pinned
    large: Mask  # open, and in some table not below the threshold

    def __len__(self) -> int:
        return len(self.values)

    def nodes(self, columns: Integers) -> Integers:
        nodes = np.empty((len(columns), self.sums.shape[1]), dtype=np.int64)
        cells = columns < self.cliques.size
        nodes[cells] = self.cliques.nodes(columns[cells])
        nodes[~cells] = self.sums[columns[~cells] - self.cliques.size]
        return nodes

    def columns(self, nodes: Integers) -> Integers:
        """Return the column of each of these plainest nodes, or -1."""
        columns = self.cliques.cells(nodes)
        others = np.flatnonzero(columns < 0)
        places = locate(nodes[others], self.sums)
        columns[others] = np.where(places >= 0, self.cliques.size + places, -1)
        return columns

    def lines_of_cells(self, wholes: Integers) -> sparse.csr_array:
        """Return the line that splits each of these sums into cells."""
        parts = self.cliques.sum_matrix(self.nodes(wholes))
        parts.resize(len(wholes), len(self))
        return sparse.csr_array(parts - self.selecting(wholes))

    def lines_along(self, axis: int) -> tuple[sparse.csr_array, Integers]:
        """Return the lines that go one level down this variable and hold a hidden figure, and the sum of each."""
        variable = self.cliques.variables[axis]
        used = np.zeros(variable.total + 1, dtype=bool)
        used[self.sums[:, axis]] = True
        below = _children(variable, used)
        above, _ = distinct_rows(_spread(self._hidden_nodes, axis, below.T.tocsr())[0])
        wholes = self.columns(above)
        above, wholes = above[wholes >= 0], wholes[wholes >= 0]
        parts, owners = _spread(above, axis, below)
        columns = self.columns(parts)
        entries = (np.ones(len(parts), dtype=np.int64), (owners, np.maximum(columns, 0)))
        lines = sparse.csr_array(entries, shape=(len(wholes), len(self))) - self.selecting(wholes)
        complete = np.flatnonzero(np.bincount(owners[columns < 0], minlength=len(wholes)) == 0)
        return lines[complete], wholes[complete]

    def selecting(self, columns: Integers) -> sparse.csr_array:
        """Return the matrix with a 1 in each row, in these columns."""
        ones = np.ones(len(columns), dtype=np.int64)
        return sparse.csr_array((ones, columns, np.arange(len(columns) + 1)), shape=(len(columns), len(self)))

    @cached_property
    def _hidden_nodes(self) -> Integers:
        return self.nodes(np.flatnonzero(self.hidden))


def _children(variable: Variable, used: Mask) -> sparse.csr_array:
    """Split each used group, and the total, into the largest groups within it that are disjoint, and categories."""
    widths = np.diff(variable.members[0])
    every = np.arange(variable.total + 1)
    distinct = plainest([variable], every[:, None])[:, 0] == every
    groups = np.flatnonzero(used & distinct & (widths > 1))
    tops, parents, children = np.arange(variable.size), [every[:0]], [every[:0]]
    for group in groups[np.argsort(widths[groups], kind="stable")].tolist():
        members = variable.below(group)
        nodes, places, counts = np.unique(tops[members], return_inverse=True, return_counts=True)
        within = counts == widths[nodes]
        children.append(np.concatenate([nodes[within], members[~within[places]]]))
        parents.append(np.full(len(children[-1]), group))
        tops[members] = group
    pairs = np.concatenate(parents), np.concatenate(children)
    return sparse.csr_array((np.ones(len(pairs[0]), dtype=bool), pairs), shape=(len(every), len(every)))


def _spread(nodes: Integers, axis: int, links: sparse.csr_array) -> tuple[Integers, Integers]:
    """Repeat each figure for every node that its own is linked to. Also return where each came from."""
    linked = links[nodes[:, axis]]
    owners = np.repeat(np.arange(len(nodes)), np.diff(linked.indptr))
    spread = nodes[owners]
    spread[:, axis] = linked.indices
    return spread, owners
