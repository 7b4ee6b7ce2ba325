"""A release that was read from what an agency printed, with what rules and messages need to know of each figure."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from disclosure.tables.account import Caution
from disclosure.tables.arrays import Integers
from disclosure.tables.layout import Layout
from disclosure.tables.release import INFINITY, Release
from disclosure.tables.variables import describe

# Stands for a true value that no file gives.
UNKNOWN = -INFINITY


class Kind(IntEnum):
    """How a figure was printed."""

    EXACT = 0
    ROUNDED = 1
    HIDDEN = 2  # a mark, a range, or a status that hides it
    ABSENT = 3  # its row is missing, which was taken to mean zero


@dataclass(frozen=True, eq=False)
class Origins:
    """Where each figure stands and how it reads. Arrays hold positions in the tuples, so no text is kept per figure."""

    files: tuple[str, ...]
    texts: tuple[str, ...]
    file: Integers
    row: Integers  # 0 where the figure has no row
    text: Integers
    column: Integers | None = None  # of the grid, counted from 1; 0 where the figure has none
    sheets: tuple[str | None, ...] = ()  # the worksheet of each of `files`, which are tables as messages call them
    ratios: "Origins | None" = None  # the same for each of the release's ratios
    layouts: tuple[Layout | None, ...] = ()  # of each of `files`
    totals: tuple[Mapping[str, tuple[str, ...]], ...] = ()  # of each of `files`: by variable, its labels for the total
    repeats: Integers | None = None  # of shape (4, k): a figure, and another file, row and column that print it

    @classmethod
    def in_memory(cls, count: int) -> "Origins":
        """Return the origins of figures that stand in no file, and so have no place to name."""
        nowhere = np.zeros(count, dtype=np.int64)
        return cls(("",), ("",), nowhere, nowhere, nowhere)

    def printed_in(self, file: int) -> tuple[Integers, Integers, Integers]:
        """Return each figure that a file has a row for, with its row and column. One may stand in several places."""
        own = np.flatnonzero((self.file == file) & (self.row > 0))
        found = np.stack([own, self.row[own], own * 0 if self.column is None else self.column[own]])
        if self.repeats is not None:
            found = np.hstack([found, self.repeats[[0, 2, 3]][:, self.repeats[1] == file]])
        return found[0], found[1], found[2]


@dataclass(frozen=True, eq=False)
class Protection:
    """For each figure, how far below and above its true value the bounds must reach, and how wide they must be."""

    lower: Integers
    upper: Integers
    sliding: Integers


@dataclass(frozen=True, eq=False)
class Publication:
    """Every array is aligned with `release.figures`, and amounts are in the release's units.

    Two figures cover the same cells only where two files print them differently, as when one hides what the other
    shows.
    """

    release: Release
    kinds: NDArray[np.int8]  # values of Kind
    origins: Origins
    values: Integers  # the true value, or UNKNOWN
    primary: NDArray[np.bool_]  # hidden for its own sake, by the file's status
    protection: Protection | None = None
    tolerance: int = 0  # how far each exact amount was widened on either side, because its parts were rounded
    threshold: int | None = None  # counts below this are small, where a preset says so
    beside: tuple[Path, ...] = ()  # files that were read because they lay beside one that was given
    warnings: tuple[Caution, ...] = ()
    noisy: bool = False  # the counts carry noise from a p-table

    @property
    def unprinted(self) -> NDArray[np.bool_]:
        """The counts that stand only behind a ratio. They are audited as hidden figures, but no file has their row."""
        origins = self.origins
        has_rows = np.bincount(origins.file, origins.row > 0, len(origins.files)) > 0
        behind = (self.kinds == Kind.HIDDEN) & (origins.row == 0) & has_rows[origins.file]
        return behind & (self.release.ratios is not None)

    def place(self, figure: int) -> str:
        """Return where a figure stands, such as `cases.csv, row 14`."""
        file, row = self.origins.files[self.origins.file[figure]], self.origins.row[figure]
        if self.kinds[figure] == Kind.ABSENT:
            return f"{file}, no row"
        return f"{file}, row {row}" if row else file

    def printed(self, figure: int) -> str:
        """Return the number, mark or hiding status as the file has it."""
        return self.origins.texts[self.origins.text[figure]]

    def label(self, figure: int) -> str:
        """Return what a figure covers, such as `area=north, sex=Total`."""
        return describe(self.release.variables, self.release.figures.nodes[figure])


# What an audit is of: margins of a confidential table, or tables as they were printed.
Subject = Release | Publication


def release_of(subject: Subject) -> Release:
    return subject.release if isinstance(subject, Publication) else subject
