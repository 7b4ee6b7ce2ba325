"""The cells of a CSV file or a worksheet as text, before it is known which of them make the table."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from disclosure.errors import InputError
from disclosure.readers.text.columns import Column, clean
from disclosure.tables.table import Integers, Mask

MAX_COLUMNS = 20_000
MAX_FIELDS = 250_000_000


@dataclass(frozen=True, eq=False)
class Grid:
    name: str
    columns: tuple[Column, ...]
    rows: Integers  # numbered from 1, as a spreadsheet shows them
    notes: tuple[str, ...] = ()
    decimal: str | None = "."
    delimited: bool = False  # a stray separator can have shifted cells

    def row(self, index: int) -> list[str]:
        return [column.at(index) for column in self.columns]

    def take(self, rows: Integers | Mask | slice) -> "Grid":
        return replace(self, columns=tuple(column.take(rows) for column in self.columns), rows=self.rows[rows])

    def follows_gap(self, index: int) -> bool:
        return index > 0 and bool(self.rows[index] > self.rows[index - 1] + 1)

    def trimmed(self) -> "Grid":
        """Drop empty rows and columns."""
        columns, occupied = [], np.zeros(len(self.rows), dtype=bool)
        for column in self.columns:
            if (filled := ~column.rows_with([""])).any():
                columns.append(column)
                occupied |= filled
        if not columns:
            raise InputError(f"{self.name} is empty. Save or export the table again.")
        grid = replace(self, columns=tuple(columns))
        return grid if occupied.all() else grid.take(occupied)


def check_extent(name: str, rows: int, columns: int, fields: int = MAX_FIELDS) -> None:
    if columns > MAX_COLUMNS or rows * columns > fields:
        raise InputError(
            f"{name} spans {rows:,} rows and {columns:,} columns. The limit is {MAX_COLUMNS:,} columns and "
            f"{fields:,} fields. Delete what is not part of the table."
        )


def columns_of(name: str, rows: Sequence[Sequence[Any]], text: Callable[[Any], str] = clean) -> tuple[Column, ...]:
    """Turn rows, which may be ragged, into columns of clean text."""
    check_extent(name, len(rows), max(map(len, rows), default=0))
    return tuple(Column.of("", cells).relabel(text) for cells in itertools.zip_longest(*rows, fillvalue=""))
