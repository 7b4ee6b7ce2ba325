"""The picture: its tables, a window on any of them, and the way from one finding to the next."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from disclosure.findings import Findings
from disclosure.reports.picture.cells import Cell, Cells, ratio_key
from disclosure.reports.picture.looks import Look, Status
from disclosure.reports.picture.marks import Marks
from disclosure.reports.picture.panes import Crossed, Pane
from disclosure.reports.picture.printing import Printing
from disclosure.reports.picture.sides import Label
from disclosure.tables.arrays import Integers
from disclosure.tables.nodes import distinct_rows, kept_axes
from disclosure.tables.tiers import column_names, sides
from disclosure.tables.variables import Variable

ROWS, COLUMNS = 60, 30


class Spot(NamedTuple):
    """A place in the picture, counted from 0."""

    pane: int
    row: int
    column: int


@dataclass(frozen=True, eq=False)
class Window:
    number: int  # of the pane
    pane: Pane
    rows: range
    columns: range
    stubs: list[tuple[Label, ...]]
    heads: list[tuple[Label, ...]]
    cells: list[list[Cell | None]]

    def __contains__(self, spot: Spot) -> bool:
        return spot.pane == self.number and spot.row in self.rows and spot.column in self.columns

    @property
    def filled(self) -> Iterator[Cell]:
        return (cell for row in self.cells for cell in row if cell is not None)

    @property
    def extent(self) -> str:
        """Such as `Rows 61 to 120 of 8,000`, or nothing where the whole table is seen."""
        both = zip(("rows", "columns"), (self.rows, self.columns), self.pane.shape, strict=True)
        said = [
            f"{noun} {seen.start + 1:,} to {seen.stop:,} of {size:,}" for noun, seen, size in both if len(seen) < size
        ]
        return ", ".join(said).capitalize()


class Picture:
    """Every finding of the result has a place in it. Only the cells of a window are ever made."""

    def __init__(self, result: Findings, panes: Sequence[Pane], marks: Marks, printing: Printing | None) -> None:
        self.result = result
        self.panes = tuple(panes)
        self.printing = printing
        self._marks = marks
        self._cells = Cells(result, marks, printing)
        self._spots: dict[Look, Integers] = {}

    @property
    def counts(self) -> dict[Look, int]:
        """How many findings have each look, the most serious first."""
        return self._marks.counts

    def window(self, pane: int, top: int = 0, left: int = 0, rows: int = ROWS, columns: int = COLUMNS) -> Window:
        """A window that would reach past an edge is moved back."""
        own = self.panes[pane]
        down, across = _lines(top, rows, own.shape[0]), _lines(left, columns, own.shape[1])
        block = own.block(down, across)
        in_margins = np.full(len(block.nodes), own.published and self.result.record.margins is not None)
        if self.result.record.margins is not None and not own.published:
            in_margins = self._in_margins(block.nodes)
        found = self._cells.of(block, in_margins, add_up=isinstance(own, Crossed))
        cells = dict(zip(zip(block.rows.tolist(), block.columns.tolist(), strict=True), found, strict=True))
        for place, (text, ratio) in own.texts(down, across).items():
            if place not in cells:
                cells[place] = Cell(text, Status.TEXT) if ratio < 0 else Cell(text, Status.RATIO, ratio_key(ratio))
            elif _is_as_in_file(cells[place]):
                cells[place] = replace(cells[place], text=text)
        grid = [[cells.get((row, column)) for column in across] for row in down]
        return Window(pane, own, down, across, own.stubs(down), own.heads(across), grid)

    def around(self, spot: Spot, rows: int = ROWS, columns: int = COLUMNS) -> Window:
        """Return a window with this place in it, from the table's start if it fits."""
        top = 0 if spot.row < rows else spot.row - rows // 4
        left = 0 if spot.column < columns else spot.column - columns // 2
        return self.window(spot.pane, top, left, rows, columns)

    def cell(self, spot: Spot) -> Cell | None:
        return self.window(*spot, rows=1, columns=1).cells[0][0]

    def spots(self, look: Look) -> Integers:
        """Return the pane, row and column of each figure with this look, in reading order. Each is listed once."""
        if look not in self._spots:
            found = locate(self.panes, self.result.variables, self._marks.nodes(look))
            self._spots[look] = distinct_rows(found[found[:, 0] >= 0])[0]
        return self._spots[look]

    def firsts(self, look: Look) -> list[Spot]:
        """Return the first figure with this look in each pane that has one."""
        spots = self.spots(look)
        return [Spot(*spot) for spot in spots[np.diff(spots[:, 0], prepend=-1) > 0].tolist()]

    def opening(self) -> Spot:
        """Return the first of the most serious findings, or else the start of the first table."""
        for look in self.counts:
            if look.fails:
                return Spot(*self.spots(look)[0].tolist())
        return Spot(0, 0, 0)

    def following(self, look: Look, spot: Spot | None = None, *, back: bool = False) -> Spot | None:
        """Return the next figure with this look, going round from the last to the first."""
        spots = self.spots(look)
        if not len(spots):
            return None
        start, stop = 0, len(spots)
        for side, wanted in enumerate(spot or ()):
            own = spots[start:stop, side]
            start, stop = (start + int(np.searchsorted(own, wanted, end)) for end in ("left", "right"))
        place = start - 1 if back else stop
        return Spot(*spots[place % len(spots)].tolist())

    def find(self, nodes: Integers, near: int = 0) -> list[Spot | None]:
        """Return where figures stand: in the pane `near` if they do, and otherwise in the first that has them."""
        found = locate(self.panes, self.result.variables, nodes, near)
        return [Spot(*spot) if spot[0] >= 0 else None for spot in found.tolist()]

    def find_ratio(self, ratio: int) -> Spot | None:
        """Return where one of the release's ratios is printed."""
        for number, pane in enumerate(self.panes):
            place = pane.locate_ratio(ratio)
            if place is not None:
                return Spot(number, *place)
        return None

    def _in_margins(self, nodes: Integers) -> np.ndarray:
        margins = self.result.record.margins or ()
        found = np.zeros(len(nodes), dtype=bool)
        variables = self.result.variables
        patterns, places = kept_axes(variables, nodes)
        for number, pattern in enumerate(patterns):
            own = places == number
            needed = [{column.name for column, _ in variables[axis].columns} for axis in np.flatnonzero(pattern)]
            for margin in (margin for margin in margins if all(names.intersection(margin) for names in needed)):
                found[own] |= within_margin(variables, margin, nodes[own])
                if found[own].all():
                    break
        return found


def within_margin(variables: Sequence[Variable], margin: Sequence[str], nodes: Integers) -> np.ndarray:
    used = margin_sides(variables, margin)
    plain = [np.isin(nodes[:, axis], own) for axis, own in enumerate(used) if variables[axis].size > 1]
    return np.asarray(np.all(plain, axis=0))


def margin_sides(variables: Sequence[Variable], margin: Sequence[str]) -> list[Integers]:
    """Return the nodes of each variable that a margin prints or adds up to."""
    names = column_names(variables)
    return sides(variables, tuple(sorted(names.index(name) for name in margin)), totals=True)


def locate(panes: Sequence[Pane], variables: Sequence[Variable], nodes: Integers, near: int = 0) -> Integers:
    """Return a pane, row and column for each figure, or -1 for all three."""
    found = np.full((len(nodes), 3), -1)
    if not len(nodes) or not panes:
        return found
    splits = np.array([pane.splits for pane in panes])
    patterns, places = kept_axes(variables, nodes)
    order = np.argsort(places, kind="stable")
    for pattern, waiting in zip(patterns, np.split(order, np.cumsum(np.bincount(places))[:-1]), strict=True):
        fitting = np.flatnonzero(splits[:, pattern].all(axis=1)).tolist()
        for number in sorted(fitting, key=lambda number: number != near):
            spots = panes[number].locate(nodes[waiting])
            here = waiting[spots >= 0]
            found[here, 0] = number
            found[here, 1], found[here, 2] = np.divmod(spots[spots >= 0], panes[number].shape[1])
            waiting = waiting[spots < 0]
            if not len(waiting):
                break
    return found


def _is_as_in_file(cell: Cell) -> bool:
    """Where protection rounded a figure or added noise, the file still has the true value."""
    return cell.status is Status.PRINTED or (cell.status is Status.ROUNDED and not cell.value)


def _lines(first: int, count: int, size: int) -> range:
    first = max(0, min(first, size - count))
    return range(first, min(size, first + count))
