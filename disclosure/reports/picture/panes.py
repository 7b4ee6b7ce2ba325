"""The tables of a picture. A pane knows which figure stands where, and nothing of what the audit found."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from disclosure.reports.picture.lookup import Lookup
from disclosure.reports.picture.sides import Label, Side, Way, split_ways
from disclosure.tables.arrays import Integers, Mask, cell_numbers
from disclosure.tables.nodes import distinct_rows
from disclosure.tables.variables import Variable


@dataclass(frozen=True, eq=False)
class Block:
    """The figures in a window. `figures` are places in the picture's `Printing`, or -1 where the pane has none."""

    rows: Integers
    columns: Integers
    nodes: Integers
    figures: Integers


@dataclass(frozen=True, eq=False, kw_only=True)
class Pane(ABC):
    title: str
    published: bool  # it is a table of the release
    captions: tuple[str, ...] = ()  # what stands above it
    notes: tuple[str, ...] = ()  # and below it

    @property
    @abstractmethod
    def shape(self) -> tuple[int, int]: ...

    @property
    @abstractmethod
    def corner(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """The heading of each column of labels, and the name of each row of headings."""

    @property
    @abstractmethod
    def splits(self) -> Mask:
        """The variables that some figure here does not sum over."""

    @abstractmethod
    def stubs(self, rows: range) -> list[tuple[Label, ...]]: ...

    @abstractmethod
    def heads(self, columns: range) -> list[tuple[Label, ...]]: ...

    @abstractmethod
    def block(self, rows: range, columns: range) -> Block: ...

    @abstractmethod
    def locate(self, nodes: Integers) -> Integers:
        """Return `row * width + column` for each figure, or -1."""

    def texts(self, rows: range, columns: range) -> dict[tuple[int, int], tuple[str, int]]:
        """Return what the file prints in each place, with its number among the release's ratios or -1."""
        return {}

    def locate_ratio(self, ratio: int) -> tuple[int, int] | None:
        return None


@dataclass(frozen=True, eq=False, kw_only=True)
class _TwoWay(Pane):
    down: Side
    across: Side

    @property
    def shape(self) -> tuple[int, int]:
        return self.down.size, self.across.size

    @property
    def corner(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        return self.down.names, self.across.names

    def stubs(self, rows: range) -> list[tuple[Label, ...]]:
        return self.down.labels(rows)

    def heads(self, columns: range) -> list[tuple[Label, ...]]:
        return self.across.labels(columns)


@dataclass(frozen=True, eq=False, kw_only=True)
class Crossed(_TwoWay):
    """Every combination of some nodes. It holds nothing for each cell, so its size costs nothing."""

    axes: tuple[int, ...]  # of the ways down, and then of those across
    totals: Integers  # the total's node of every variable

    @cached_property
    def splits(self) -> Mask:
        return np.isin(np.arange(len(self.totals)), self.axes)

    def block(self, rows: range, columns: range) -> Block:
        row, column = (lines.ravel().astype(np.int64) for lines in np.meshgrid(rows, columns, indexing="ij"))
        places = np.hstack([self.down.places(row), self.across.places(column)])
        nodes = np.tile(self.totals, (len(row), 1))
        for axis, way, own in zip(self.axes, self._ways, places.T, strict=True):
            nodes[:, axis] = way.nodes[own]
        return Block(row, column, nodes, np.full(len(row), -1))

    def locate(self, nodes: Integers) -> Integers:
        here = (nodes[:, ~self.splits] == self.totals[~self.splits]).all(axis=1)
        spots = np.zeros(len(nodes), dtype=np.int64)
        for axis, way in zip(self.axes, self._ways, strict=True):
            places = way.places[nodes[:, axis]]
            here &= places >= 0
            spots = spots * len(way) + places
        return np.where(here, spots, -1)

    @property
    def _ways(self) -> tuple[Way, ...]:
        return (*self.down.ways, *self.across.ways)


@dataclass(frozen=True, eq=False, kw_only=True)
class Placed(Pane):
    """Figures that each have a place, with gaps between them."""

    spots: Integers  # `row * width + column`, sorted
    nodes: Integers
    figures: Integers
    totals: Integers

    @cached_property
    def splits(self) -> Mask:
        return np.asarray((self.nodes != self.totals).any(axis=0))

    def block(self, rows: range, columns: range) -> Block:
        width = self.shape[1]
        first, last = np.searchsorted(self.spots, [rows.start * width, rows.stop * width])
        row, column = np.divmod(self.spots[first:last], width)
        seen = (column >= columns.start) & (column < columns.stop)
        return Block(row[seen], column[seen], self.nodes[first:last][seen], self.figures[first:last][seen])

    def locate(self, nodes: Integers) -> Integers:
        return np.append(self.spots, -1)[self._lookup.find(nodes)]

    @cached_property
    def _lookup(self) -> Lookup:
        return Lookup(self.nodes)


@dataclass(frozen=True, eq=False, kw_only=True)
class Gathered(Placed, _TwoWay):
    """Figures from a list, in a two-way view that has only the rows and columns that they need."""


def crossed(variables: Sequence[Variable], used: Mapping[int, Integers], title: str, *, published: bool) -> Crossed:
    """Return the view of these nodes of each axis. Other variables are summed over."""
    axes = list(used)
    ways = [Way.of(variables[axis], used[axis]) for axis in axes]
    down, across = split_ways(ways)
    return Crossed(
        title=title,
        published=published,
        down=Side(tuple(ways[way] for way in down)),
        across=Side(tuple(ways[way] for way in across)),
        axes=tuple(axes[way] for way in (*down, *across)),
        totals=totals_of(variables),
    )


def gathered(
    variables: Sequence[Variable],
    nodes: Integers,
    figures: Integers,
    title: str,
    *,
    published: bool,
    flat: bool = False,
) -> Gathered:
    """Return the view of distinct figures. A `flat` one has a row for each."""
    columns = []
    for axis, variable in enumerate(variables):
        # Tables that stand side by side are one variable, whose tiers are the columns that the user knows.
        if variable.composite and not flat:
            columns += [(column, own[nodes[:, axis]]) for column, own in variable.columns]
        else:
            columns.append((variable, nodes[:, axis]))
    every = [(Way.of(variable, np.flatnonzero(np.bincount(own))), own) for variable, own in columns]
    varying = [(way, own) for way, own in every if len(way) > 1] or every[:1]
    fixed = [way for way, _ in every if len(way) == 1 and way is not varying[0][0]]
    down, across = (list(range(len(varying))), []) if flat else split_ways([way for way, _ in varying])
    (side, rows), (top, places) = (_side([varying[way] for way in some], len(nodes)) for some in (down, across))
    spots = cell_numbers(np.stack([rows, places], axis=1), (0, 1), (side.size, top.size))
    spots, order = np.unique(spots, return_index=True)
    said = "; ".join(f"{way.names[0]}: {way.label(0).text}" for way in fixed if way.nodes[0] != way.variable.total)
    return Gathered(
        title=title,
        published=published,
        captions=(said,) if said else (),
        down=side,
        across=top,
        spots=spots,
        nodes=nodes[order],
        figures=figures[order],
        totals=totals_of(variables),
    )


def totals_of(variables: Sequence[Variable]) -> Integers:
    return np.array([variable.total for variable in variables], dtype=np.int64)


def _side(ways: Sequence[tuple[Way, Integers]], count: int) -> tuple[Side, Integers]:
    """Return the lines that some figure stands on, and each figure's line."""
    if not ways:
        return Side(()), np.zeros(count, dtype=np.int64)
    listed, lines = distinct_rows(np.stack([way.places[own] for way, own in ways], axis=1))
    return Side(tuple(way for way, _ in ways), listed), lines
