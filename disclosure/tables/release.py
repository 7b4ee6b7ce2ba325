"""What an outsider sees: sums of cells, each known exactly or within a range."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from disclosure.tables.account import Line
from disclosure.tables.arrays import Integers, cell_numbers, row_numbers
from disclosure.tables.limits import check_shape, check_terms
from disclosure.tables.margins import Family, Margin
from disclosure.tables.nodes import kept_axes
from disclosure.tables.table import Table
from disclosure.tables.tiers import axes_of, figures_of, in_full, with_margins
from disclosure.tables.variables import Variable

# Stands for "no bound". Far above any total, and small enough that a few of them add up within int64.
INFINITY = 2**60


@dataclass(frozen=True, eq=False)
class Figures:
    """Sums of cells. Figure i covers node `nodes[i, v]` of each variable v, and lies in `lower[i]..upper[i]`."""

    nodes: Integers
    lower: Integers
    upper: Integers

    def __len__(self) -> int:
        return len(self.nodes)

    def __getitem__(self, which: Integers | NDArray[np.bool_] | slice) -> "Figures":
        return Figures(self.nodes[which], self.lower[which], self.upper[which])

    @property
    def exact(self) -> NDArray[np.bool_]:
        return self.lower == self.upper

    @staticmethod
    def join(parts: Sequence["Figures"]) -> "Figures":
        return Figures(
            np.concatenate([part.nodes for part in parts]),
            np.concatenate([part.lower for part in parts]),
            np.concatenate([part.upper for part in parts]),
        )


@dataclass(frozen=True, eq=False)
class Relations:
    """Equations `matrix @ cells == rhs`, for formats that list them instead of naming variables."""

    matrix: sparse.csr_array
    rhs: Integers


@dataclass(frozen=True, eq=False)
class Ratios:
    """Percentages and rates. Ratio i says `lower[i] * whole <= scale[i] * part <= upper[i] * whole` and `whole >= 1`.

    The part and the whole are sums of cells, given by nodes as figures are. Neither need be printed, and the part
    need not lie within the whole. 60.00% is 11999 and 12001 on a scale of 20000.
    """

    parts: Integers
    wholes: Integers
    lower: Integers
    upper: Integers
    scale: Integers
    texts: tuple[str, ...]  # each as printed, with its unit, such as `60.00%`
    places: tuple[str, ...]  # such as `cases.csv, row 14, column Percent`

    def __len__(self) -> int:
        return len(self.parts)


@dataclass(frozen=True, eq=False)
class Release:
    """Everything that an outsider can use. Cells are numbered with the last variable fastest.

    A cell is at least zero, unless a figure of that cell alone has a negative lower end.
    """

    variables: tuple[Variable, ...]
    figures: Figures
    known: Figures | None = None  # prior knowledge, which binds like a figure but is not published
    truth: Integers | None = None  # the true value of every cell, where it is known and fits
    margins: Family | None = None  # set when the figures are exactly these margins of the truth, by column
    relations: Relations | None = None
    decimals: int | None = None  # set for amounts, which are real and are held in units of 10^-decimals
    notes: tuple[str, ...] = ()
    occupied: np.ndarray | None = None  # where the true table is listed: the cells of `truth`
    account: tuple[Line, ...] = ()
    ratios: Ratios | None = None
    gaps: Integers | None = None  # of shape (2, k): a figure with two ends, and a value between them that it is not

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(variable.size for variable in self.variables)

    @property
    def size(self) -> int:
        """The number of cells in the cube of all variables, which may be far too many to hold."""
        return math.prod(self.shape)

    @property
    def table(self) -> Table | None:
        """The true table, where it is known."""
        if self.truth is None:
            return None
        counts = self.truth.reshape(self.shape) if self.occupied is None else self.truth
        return Table(self.variables, counts, self.notes, self.occupied, self.account)

    @cached_property
    def full_margins(self) -> Family | None:
        """The axes of the `margins`, unless one of them prints only groups of a variable."""
        return None if self.margins is None else in_full(self.variables, self.margins)

    @property
    def signed(self) -> bool:
        """Some figure may be negative."""
        return bool((self.figures.lower < 0).any())

    @property
    def given(self) -> Figures:
        """The figures, and then the prior knowledge."""
        return self.figures if self.known is None else Figures.join([self.figures, self.known])


def scaled_ends(ends: Integers, factor: int) -> Integers:
    """Return the ends of ranges in finer units. `INFINITY` stays as it is."""
    return ends * np.where(np.abs(ends) < INFINITY, factor, 1)


def release_margins(table: Table, family: Family, known: Figures | None = None) -> Release:
    """Return the release that prints these margins of the table exactly."""
    variables = with_margins(table.variables, family)
    if known is not None:  # the total's node comes after any new groups
        totals = [[variable.total for variable in some] for some in (table.variables, variables)]
        known = replace(known, nodes=np.where(known.nodes == totals[0], totals[1], known.nodes))
    table = replace(table, variables=variables)
    shapes = [{table.names[axis]: table.shape[axis] for axis in axes_of(variables, margin)} for margin in family]
    for shape in shapes:
        check_shape(shape)
    check_terms(len(variables) * sum(math.prod(shape.values()) for shape in shapes))
    nodes = [figures_of(variables, margin) for margin in family]
    values = np.concatenate(
        [values_of(table, own, axes_of(variables, m)) for own, m in zip(nodes, family, strict=True)]
    )
    return Release(
        variables,
        Figures(np.concatenate(nodes), values, values),
        known,
        table.counts.ravel(),
        family,
        notes=table.notes,
        occupied=table.cells,
        account=table.account,
    )


def values_of(table: Table, nodes: Integers, axes: Margin) -> Integers:
    """Return the values of figures that split no other variables than these."""
    counts, own = table.margin(axes).ravel(), nodes[:, axes]
    variables = [table.variables[axis] for axis in axes]
    shape = [variable.size for variable in variables]
    if (own < np.array(shape, dtype=np.int64)).all():
        return counts[cell_numbers(own, range(len(axes)), shape)]
    return np.asarray(sum_matrix(variables, own) @ counts)


def values_at(table: Table, nodes: Integers) -> Integers:
    """Return the values of figures of any margins."""
    values = np.zeros(len(nodes), dtype=np.int64)
    patterns, places = kept_axes(table.variables, nodes)
    for place, pattern in enumerate(patterns):
        own = places == place
        values[own] = values_of(table, nodes[own], tuple(np.flatnonzero(pattern).tolist()) or (0,))
    return values


def sum_matrix(variables: Sequence[Variable], nodes: Integers) -> sparse.csr_array:
    """Return the 0/1 matrix with a row for each figure and a column for each cell that it covers."""
    widths = [np.diff(variable.members[0])[nodes[:, axis]] for axis, variable in enumerate(variables)]
    terms = np.prod(widths, axis=0) if widths else np.ones(len(nodes), dtype=np.int64)
    check_terms(int(terms.sum()))
    starts = np.concatenate([[0], np.cumsum(terms)]).astype(np.int32)
    grouped = any(variable.groups for variable in variables)
    cells = _cells_of_any(variables, nodes, widths) if grouped else _cells_of_margins(variables, nodes, starts)
    shape = (len(nodes), math.prod(variable.size for variable in variables))
    return sparse.csr_array((np.ones(len(cells), dtype=np.int64), cells, starts), shape=shape)


def _cells_of_margins(variables: Sequence[Variable], nodes: Integers, starts: NDArray[np.int32]) -> NDArray[np.int32]:
    """All figures of one margin cover the same block of cells, shifted."""
    sizes = np.array([variable.size for variable in variables], dtype=np.int64)
    strides, summed = sizes.prod() // np.cumprod(sizes), nodes == sizes
    corners = (np.where(summed, 0, nodes) @ strides).astype(np.int32)
    margins = row_numbers(summed)
    order = np.argsort(margins, kind="stable")
    cells = np.empty(starts[-1], dtype=np.int32)
    for figures in np.split(order, np.flatnonzero(np.diff(margins[order])) + 1) if len(nodes) else ():
        block = np.zeros(1, dtype=np.int32)
        for axis in np.flatnonzero(summed[figures[0]]):
            block = np.add.outer(block, np.arange(sizes[axis]) * strides[axis]).ravel()
        cells[np.add.outer(starts[figures], np.arange(len(block)))] = np.add.outer(corners[figures], block)
    return cells


def _cells_of_any(variables: Sequence[Variable], nodes: Integers, widths: Sequence[Integers]) -> NDArray[np.int32]:
    """Expand every figure by one variable at a time."""
    figure = np.arange(len(nodes))
    cells = np.zeros(len(nodes), dtype=np.int64)
    for axis, variable in enumerate(variables):
        starts, members = variable.members
        width = widths[axis][figure]
        first = np.repeat(starts[nodes[:, axis]][figure] - (np.cumsum(width) - width), width)
        cells = np.repeat(cells * variable.size, width) + members[first + np.arange(len(first))]
        figure = np.repeat(figure, width)
    return cells.astype(np.int32)
