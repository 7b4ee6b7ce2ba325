"""Cells for tables that are too interwoven for cliques: the people near each need, and what swaps make of them.

Two people who exchange their categories of one variable change only the tables that cross it with a variable in which
they differ. So close pairs give cheap moves. Any choice of cells is safe, since moves on them are changes to the true
table itself. Where no pair will do, a person is added or taken away.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from disclosure.protection.suppression.clique_cells import counts_at
from disclosure.protection.suppression.problem import Cutter, Part, Problem
from disclosure.tables.arrays import Integers, Mask, cell_numbers
from disclosure.tables.margins import Family
from disclosure.tables.nodes import distinct_rows, kept_axes, locate
from disclosure.tables.release import sum_matrix
from disclosure.tables.table import Table
from disclosure.tables.variables import Variable

_SAMPLE = 20_000  # cells among which partners are sought
_MEMBERS = 5  # of a figure, the largest first
_MOST_MEMBERS = 200  # that are kept to take amounts from
_OUTSIDERS = 200  # who might join a figure
_PAIRS = 3


@dataclass(frozen=True, eq=False)
class SwapCells:
    variables: tuple[Variable, ...]
    cells: Integers
    near: Integers  # the nodes for which cells were chosen
    chosen: list[Integers]  # the cells of each

    @staticmethod
    def around(table: Table, family: Family, nodes: Integers, kept: Integers) -> "SwapCells":
        """Choose cells for each of these figures or cells. `family` has the axes of the printed tables.

        The `kept` cells stay, though no part has them.
        """
        table, (nodes, _) = table.listed(), distinct_rows(nodes)
        assert table.cells is not None
        crossed = np.zeros((len(table.variables),) * 2, dtype=np.float32)
        for margin in family:
            crossed[np.ix_(margin, margin)] = 1
        np.fill_diagonal(crossed, 0)
        members = _members(table, nodes)
        sample = table.cells[:: max(1, len(table.cells) // _SAMPLE)].astype(np.int64)
        lists = [_near(table.variables, crossed, sample, *one) for one in zip(nodes, members, strict=True)]
        cells, places = distinct_rows(np.concatenate([sample[:1], kept, *lists]))
        ends = 1 + len(kept) + np.cumsum([len(one) for one in lists], dtype=np.int64)
        chosen = [np.unique(places[end - len(one) : end]) for one, end in zip(lists, ends, strict=True)]
        return SwapCells(table.variables, cells, nodes, chosen)

    @property
    def size(self) -> int:
        return len(self.cells)

    def tabulate(self, table: Table) -> Integers:
        return counts_at(table, self.cells)

    def find(self, nodes: Integers) -> Integers:
        return locate(nodes, self.cells)

    def sums(self, nodes: Integers) -> sparse.csr_array:
        """Return the cells here that each figure covers."""
        patterns, places = kept_axes(self.variables, nodes)
        blocks = [sparse.csr_array((0, self.size), dtype=np.int64)]
        for place, pattern in enumerate(patterns):
            axes = np.flatnonzero(pattern).tolist() or [0]
            own = [self.variables[axis] for axis in axes]
            numbers = cell_numbers(self.cells, axes, [variable.size for variable in own])
            blocks.append(sum_matrix(own, nodes[places == place][:, axes])[:, numbers])
        return sparse.vstack(blocks, format="csr")[np.argsort(np.argsort(places, kind="stable"))]

    def ties(self) -> sparse.csr_array:
        return self.slacks

    @cached_property
    def slacks(self) -> sparse.csr_array:
        return sparse.csr_array((0, self.size), dtype=np.int64)

    def cutter(self, homes: Integers) -> Cutter:
        """`homes` has the nodes at which each need's cells were chosen. Needs with the same share a part.

        Larger parts would have mostly fractional moves. A need that fails gets its own cells, and last only one.
        """
        places = locate(homes, self.near)

        def parts(problem: Problem, waiting: Integers, attempt: int) -> list[Part]:
            if not attempt:
                order = waiting[np.argsort(places[waiting], kind="stable")]
                groups = np.split(order, np.flatnonzero(np.diff(places[order])) + 1)
                return [Part(group, self.chosen[places[group[0]]]) for group in groups]
            if attempt > 2:
                return []
            own = problem.equations.matrix[problem.needs.items[waiting]]
            lists = np.split(own.indices, own.indptr[1:-1])
            most = _MOST_MEMBERS if attempt == 1 else 1
            return [Part(waiting[row : row + 1], cells[:most]) for row, cells in enumerate(lists)]

        return parts


def _members(table: Table, nodes: Integers) -> list[Integers]:
    """Return the largest cells of each figure."""
    assert table.cells is not None
    found = [nodes[place : place + 1] for place in range(len(nodes))]
    patterns, places = kept_axes(table.variables, nodes)
    for place, pattern in enumerate(patterns):
        figures, axes = np.flatnonzero(places == place), np.flatnonzero(pattern).tolist() or [0]
        if len(axes) == len(table.variables) and (nodes[figures] < table.shape).all():
            continue
        own = [table.variables[axis] for axis in axes]
        sums = sum_matrix(own, nodes[figures][:, axes])
        numbers = cell_numbers(table.cells, axes, [variable.size for variable in own])
        inside = np.flatnonzero((np.bincount(sums.indices, minlength=sums.shape[1]) > 0)[numbers])
        holding = sums[:, numbers[inside]]
        for row, figure in enumerate(figures.tolist()):
            rows = inside[holding.indices[holding.indptr[row] : holding.indptr[row + 1]]]
            largest = np.argsort(-np.abs(table.counts[rows]), kind="stable")[:_MOST_MEMBERS]
            found[figure] = table.cells[rows[largest]].astype(np.int64)
    return found


def _near(
    variables: tuple[Variable, ...], crossed: np.ndarray, sample: Integers, nodes: Integers, members: Integers
) -> Integers:
    """Return a figure's members, the pairs that take one out of it or bring one in, and the cells that they become."""
    axes = [axis for axis, variable in enumerate(variables) if nodes[axis] != variable.total]
    inside = {axis: np.isin(sample[:, axis], variables[axis].below(nodes[axis])) for axis in axes}
    newcomer = sample[:1].copy()
    newcomer[0, axes] = [variables[axis].below(nodes[axis])[0] for axis in axes]
    found = [members, newcomer]
    for axis in axes:
        rest = np.all([np.ones(len(sample), dtype=bool), *(inside[other] for other in axes if other != axis)], axis=0)
        strangers = ~rest if len(axes) > 1 else rest
        for member in members[:_MEMBERS]:
            found += _swaps(
                member[None], sample[~inside[axis] & strangers], axis, crossed[axis], 1 + (len(members) < 3)
            )
        if len(axes) < len(variables):
            outsiders, joining = _some(sample, rest & ~inside[axis]), _some(sample, inside[axis] & ~rest)
            found += _swaps(outsiders, joining, axis, crossed[axis], _PAIRS)
    return np.concatenate(found)


def _some(sample: Integers, which: Mask) -> Integers:
    rows = np.flatnonzero(which)
    return sample[rows[:: max(1, len(rows) // _OUTSIDERS)]]


def _swaps(ones: Integers, others: Integers, axis: int, crossed: np.ndarray, count: int) -> list[Integers]:
    """Return the closest pairs, before and after they exchange their categories of one variable."""
    distances = np.zeros((len(ones), len(others)), dtype=np.int16)
    for other in np.flatnonzero(crossed).tolist():
        distances += ones[:, other, None] != others[None, :, other]
    closest = np.argsort(distances.ravel(), kind="stable")[:count]
    first, second = ones[closest // max(1, len(others))], others[closest % max(1, len(others))]
    first_after, second_after = first.copy(), second.copy()
    first_after[:, axis], second_after[:, axis] = second[:, axis], first[:, axis]
    return [first, second, first_after, second_after]
