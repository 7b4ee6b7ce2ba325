"""The cells of a CSV file or a worksheet as text, before it is known which of them make the table."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from disclosure.errors import InputError
from disclosure.readers.grids.backing import Cell
from disclosure.readers.text.columns import Column, clean
from disclosure.tables.arrays import Integers, Mask

MAX_COLUMNS = 20_000
MAX_FIELDS = 250_000_000


@dataclass(frozen=True, eq=False)
class Cues:
    """What the text of the cells does not say. A key is a column's position, and an array has every row of the file."""

    indents: Mapping[int, Integers] = field(default_factory=dict)
    bold: Mapping[int, Mask] = field(default_factory=dict)
    decimals: Mapping[int, Integers] = field(default_factory=dict)  # as displayed, or -1
    merged: tuple[tuple[Cell, Cell], ...] = ()
    unsaved: tuple[Cell, ...] = ()  # formulas with no saved value


@dataclass(frozen=True, eq=False)
class Grid:
    name: str
    columns: tuple[Column, ...]
    rows: Integers  # numbered from 1, as a spreadsheet shows them
    notes: tuple[str, ...] = ()
    decimal: str | None = "."
    delimited: bool = False  # a stray separator can have shifted cells
    positions: tuple[int, ...] = ()  # of each column in the file, counted from 1
    cues: Cues = field(default_factory=Cues)
    missing: str | None = None  # the format's own mark for a figure that is not given

    def __post_init__(self) -> None:
        if len(self.positions) != len(self.columns):
            object.__setattr__(self, "positions", tuple(range(1, len(self.columns) + 1)))

    def row(self, index: int) -> list[str]:
        return [column.at(index) for column in self.columns]

    def take(self, rows: Integers | Mask | slice) -> "Grid":
        return replace(self, columns=tuple(column.take(rows) for column in self.columns), rows=self.rows[rows])

    def follows_gap(self, index: int) -> bool:
        return index > 0 and bool(self.rows[index] > self.rows[index - 1] + 1)

    def keep(self, columns: Sequence[int]) -> "Grid":
        positions = tuple(self.positions[i] for i in columns)
        return replace(self, columns=tuple(self.columns[i] for i in columns), positions=positions)

    def compact(self) -> "Grid":
        """Drop empty rows and columns, which may leave none."""
        kept = []
        occupied = np.zeros(len(self.rows), dtype=bool)
        for i, column in enumerate(self.columns):
            filled = ~column.rows_with([""])
            if filled.any():
                kept.append(i)
                occupied |= filled
        grid = self.keep(kept)
        return grid if occupied.all() else grid.take(occupied)

    def trimmed(self) -> "Grid":
        grid = self.compact()
        if not grid.columns:
            raise InputError(f"{self.name} is empty. Save or export the table again.")
        return grid


def check_extent(name: str, rows: int, columns: int, fields: int = MAX_FIELDS) -> None:
    if columns > MAX_COLUMNS or rows * columns > fields:
        raise InputError(
            f"{name} spans {rows:,} rows and {columns:,} columns. The limit is {MAX_COLUMNS:,} columns and "
            f"{fields:,} fields. Delete what is not part of the table."
        )


def columns_of(
    name: str, rows: Sequence[Sequence[Any]], text: Callable[[Any], str] | None = clean
) -> tuple[Column, ...]:
    """Turn rows, which may be ragged, into columns of clean text. With no `text`, cells stay as they are."""
    check_extent(name, len(rows), max(map(len, rows), default=0))
    columns = (Column.of("", cells) for cells in itertools.zip_longest(*rows, fillvalue=""))
    return tuple(columns if text is None else (column.relabel(text) for column in columns))


def indents_of(columns: Sequence[Column]) -> dict[int, Integers]:
    """Count the spaces before each cell, in the columns that have any."""
    indents = {}
    for position, column in enumerate(columns, 1):
        spaced = [i for i, label in enumerate(column.labels) if type(label) is str and label[:1].isspace()]
        if spaced:
            spaces = np.zeros(len(column.labels), dtype=np.int64)
            spaces[spaced] = [len(column.labels[i]) - len(column.labels[i].lstrip()) for i in spaced]
            indents[position] = spaces[column.codes]
    return indents
