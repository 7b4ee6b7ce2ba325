"""Columns held as codes into their distinct labels, so that work on text is done once a label, not once a row."""

import datetime
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from disclosure.tables.arrays import Integers, Mask

# How an empty label is shown, and how an option names it.
BLANK = "(blank)"

_INVISIBLE = {0xA0: " ", 0x202F: " ", 0x2009: " ", 0x200B: None, 0xFEFF: None}


@dataclass(frozen=True, eq=False)
class Column:
    """Row i holds `labels[codes[i]]`. Labels are distinct, some may be unused, and an empty cell is `""`."""

    name: str
    codes: NDArray[np.signedinteger]
    labels: Sequence[Any]
    declared: bool = False  # the source lists the labels: all are categories, in this order
    named: bool = True  # False where the source gives no name and one was made up

    @staticmethod
    def of(name: str, cells: Iterable[Hashable]) -> "Column":
        index: dict[Hashable, int] = {}
        codes = [index.setdefault(cell, len(index)) for cell in cells]
        return Column(name, np.array(codes, dtype=np.int32), list(index))

    def __len__(self) -> int:
        return len(self.codes)

    def at(self, row: int | np.integer) -> Any:
        return self.labels[self.codes[row]]

    def take(self, rows: Integers | Mask | slice) -> "Column":
        return replace(self, codes=self.codes[rows])

    def rows_where(self, test: Callable[[Any], object]) -> Mask:
        return np.array([bool(test(label)) for label in self.labels], dtype=bool)[self.codes]

    def rows_with(self, labels: Iterable[Hashable]) -> Mask:
        wanted = set(labels)
        if wanted.isdisjoint(self.labels):
            return np.zeros(len(self), dtype=bool)
        return self.rows_where(wanted.__contains__)

    def relabel(self, change: Callable[[Any], Hashable]) -> "Column":
        """Change each label, merging those that become equal."""
        changed = Column.of(self.name, map(change, self.labels))
        codes = self.codes if len(changed.labels) == len(self.labels) else changed.codes[self.codes]
        return replace(self, codes=codes, labels=changed.labels)

    def where_blank(self, other: "Column") -> "Column":
        """Fill each empty cell from another column."""
        codes = np.where(self.rows_with([""]), len(self.labels) + other.codes, self.codes)
        return replace(self, codes=codes, labels=[*self.labels, *other.labels]).relabel(lambda label: label)

    def keep(self, order: Sequence[int] | Integers) -> "Column":
        """Keep the labels at these positions, in this order. No row may use another."""
        position = np.zeros(len(self.labels), dtype=np.int32)
        position[order] = np.arange(len(order))
        if np.array_equal(position, np.arange(len(position))) and len(order) == len(position):
            return self
        return replace(self, codes=position[self.codes], labels=[self.labels[i] for i in order])

    def used(self) -> "Column":
        """Keep the labels that some row uses, as first seen unless their order is declared."""
        seen = pd.unique(self.codes)
        return self.keep((np.sort(seen) if self.declared else seen).tolist())


def clean(text: str) -> str:
    """Remove the differences that a reader of the file cannot see."""
    return (text if text.isascii() else unicodedata.normalize("NFC", text).translate(_INVISIBLE)).strip()


def as_text(value: object) -> str:
    """Return a typed cell as it would stand in a CSV file."""
    if isinstance(value, str):
        return clean(value)
    if isinstance(value, float):
        # Fifteen digits are what a double holds and a spreadsheet shows: 0.1 + 0.2 reads 0.3.
        return str(int(value)) if value.is_integer() else f"{value:.15g}"
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return "" if value is None else str(value)


def folded(value: object) -> str:
    """Return the form in which names and keywords are compared."""
    text = value if isinstance(value, str) and value.isascii() else unicodedata.normalize("NFKC", as_text(value))
    return " ".join(text.casefold().replace("_", " ").split())


def row_keys(codes: Iterable[NDArray[np.signedinteger]], rows: int) -> Integers:
    """Number the distinct combinations of codes 0, 1, 2... as first seen."""
    keys, room = np.zeros(rows, dtype=np.int64), 1
    for column in codes:
        size = int(column.max(initial=0)) + 1
        if room * size >= 2**62:
            keys, room = pd.factorize(keys)[0], rows
        keys, room = keys * size + column, room * size
    return pd.factorize(keys)[0]


def all_distinct(columns: Sequence[Column]) -> bool:
    rows = len(columns[0])
    return int(row_keys((column.codes for column in columns), rows).max(initial=-1)) == rows - 1


def determines(one: Column, other: Column) -> bool:
    """Tell whether each label of one column always stands beside the same label of the other."""
    for rows in (slice(2_000), slice(None)):
        found = np.zeros(len(one.labels), dtype=other.codes.dtype)
        found[one.codes[rows]] = other.codes[rows]
        if not np.array_equal(found[one.codes[rows]], other.codes[rows]):
            return False
    return True
