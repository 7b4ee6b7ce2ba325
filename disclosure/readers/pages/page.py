"""A grid at a glance: which cells hold numbers, marks or words."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from disclosure.readers.grids.grid import Grid
from disclosure.tables.arrays import Integers, Mask

# The kinds of cell, from the least to the most like a figure. `SHORT` may be a mark or a label, such as S or n/a.
EMPTY, WORD, SHORT, MARK, YEAR, NUMBER = range(6)

_AFTER = r"(?: ?\([^()]{1,20}\)| ?\[[^\[\]]{1,12}\]| [a-zA-Z]{1,3}|[a-z]| ?[*†‡]+)?"
_KINDS = re.compile(
    rf"((?:19|20)\d\d{_AFTER})"
    rf"|(?!\d\d?\.\d\d?\.\d{{4}})([-+\u2212]?[£$€]?[.,]?\d[\d ,.'\u2019]*(?:[eE][-+]?\d+)?(?: ?%)?{_AFTER})"
    r"|([^\w%£$€]{1,4}|[xXc]|\[\w{1,3}\]|\[?[<>≤≥]=? ?\d+\]?|\.\.\w|: [a-z]{1,3}|#[A-Z/0]+[!?]|#N/A"
    r"|(?:[^\w\s%£$€]{1,3}|[a-zA-Z]|<\d+|\[\w\]) ?\((?:\d+[.,]\d+ ?%?|\d+ ?%)\))"
    r"|((?i:[a-z]|\([a-z]{1,2}\)|n[./]?[acdps]\.?|nil|null|nan|low|\[\w+\]|supp(?:ressed)?|withheld|confidential"
    r"|unreliable|masked|redacted|hidden|missing|not (?:available|applicable|published|shown)))"
)
_BY_GROUP = {1: YEAR, 2: NUMBER, 3: MARK, 4: SHORT}
CAPTION = re.compile(r"(sources?|(foot)?notes?( \d+)?|(last )?updated?|published|released?( date)?) ?:|©", re.I)
TABLE_TITLE = re.compile(r"(table|tab\.|tabelle|tableau|tabla|tabel|figure)\W{1,2}\w{0,3}\d", re.IGNORECASE)
_PLACEHOLDER = re.compile(r"Unnamed: \d+(_level_\d+)?")
_MOST_HEADER_ROWS = 5


def _without_placeholders(grid: Grid) -> Grid:
    """Empty the cells that pandas named `Unnamed: 3` because they were empty."""
    top = (cell for row in range(min(len(grid.rows), _MOST_HEADER_ROWS)) for cell in grid.row(row))
    if not any(map(_PLACEHOLDER.fullmatch, top)):
        return grid
    columns = (column.relabel(lambda cell: "" if _PLACEHOLDER.fullmatch(cell) else cell) for column in grid.columns)
    emptied = replace(grid, columns=tuple(columns)).compact()
    return emptied if emptied.columns else grid


def kind_of(text: str, marks: Collection[str] = ()) -> int:
    if not text:
        return EMPTY
    found = _KINDS.fullmatch(text[:200])
    kind = _BY_GROUP[found.lastindex or 0] if found else WORD
    return SHORT if kind == WORD and text in marks else kind


@dataclass(frozen=True, eq=False)
class Page:
    """A grid with no empty row or column, and the kind of each cell."""

    grid: Grid
    kinds: NDArray[np.int8]

    @staticmethod
    def of(grid: Grid, marks: Collection[str]) -> "Page":
        grid = _without_placeholders(grid)
        kinds = np.empty((len(grid.rows), len(grid.columns)), dtype=np.int8, order="F")
        for i, column in enumerate(grid.columns):
            own = [NUMBER if text.isdigit() and len(text) != 4 else kind_of(text, marks) for text in column.labels]
            kinds[:, i] = np.array(own, dtype=np.int8)[column.codes]
        return Page(grid, kinds)

    def __len__(self) -> int:
        return len(self.kinds)

    def cut(self, rows: Integers | Mask | slice = slice(None), columns: Sequence[int] | None = None) -> "Page":
        """Return a part of the page, less the rows and columns that are empty in it."""
        kept = np.arange(self.kinds.shape[1]) if columns is None else np.array(columns, dtype=np.int64)
        kinds = self.kinds[rows][:, kept]
        filled_rows = np.count_nonzero(kinds, axis=1) > 0
        filled_columns = kinds.any(axis=0)
        grid = self.grid.keep(kept[filled_columns].tolist()).take(rows).take(filled_rows)
        # Each part keeps only its own labels, or work on many parts would grow with the square of the page.
        grid = replace(grid, columns=tuple(column.used() for column in grid.columns))
        return Page(grid, np.asfortranarray(kinds[filled_rows][:, filled_columns]))

    def text(self, row: int) -> str:
        return " ".join(dict.fromkeys(cell for cell in self.grid.row(row) if cell))

    @cached_property
    def filled(self) -> Integers:
        """How many cells of each row hold something."""
        return (self.kinds > EMPTY).sum(axis=1, dtype=np.int16).astype(np.int64)

    @cached_property
    def gaps(self) -> Mask:
        """Which rows follow an empty one. In a double-spaced file that means nothing."""
        steps = np.diff(self.grid.rows, prepend=self.grid.rows[:1])
        return steps > (2 if len(steps) > 3 and (steps[1:] > 1).all() else 1)

    @cached_property
    def numeric(self) -> Mask:
        """Which rows have a figure. One in the first column counts only if labels follow it throughout."""
        figures = self.kinds >= MARK
        numeric = figures[:, 1:].any(axis=1)
        if not numeric.any():
            numeric = figures[:, 0] & (self.filled > 1)
        return numeric & ~((self.filled == 2) & self._captions())

    def _captions(self) -> Mask:
        first = self.grid.columns[0]
        return first.rows_with(
            label for label in first.labels if (":" in label or "©" in label) and CAPTION.match(label)
        )

    @cached_property
    def corner(self) -> int:
        """The first column of the table itself, which a title may stand to the left of."""
        return int(np.argmax([self.kinds[self.numeric, i].any() for i in range(self.kinds.shape[1])]))

    def lists_years(self, row: int) -> bool:
        """Tell whether a row's only figures are two or more years in order, or in runs that are."""
        kinds = self.kinds[row, self.corner + 1 :]
        if (kinds == NUMBER).any() or (kinds == MARK).any():
            return False
        cells = self.grid.row(row)[self.corner + 1 :]
        years = list(dict.fromkeys(int(cell[:4]) for cell, kind in zip(cells, kinds, strict=True) if kind == YEAR))
        steps = np.diff(years)
        return len(years) > 1 and bool((steps > 0).all() or (steps < 0).all()) and bool(abs(steps).max() <= 10)

    def figure_columns(self, rows: Mask) -> Mask:
        """Return the columns that hold figures in these rows. The first, and one of years, label them if others do."""
        own_kinds = (column * rows for column in self.kinds.T)
        counts = np.array([[np.count_nonzero(own == kind) for kind in range(NUMBER + 1)] for own in own_kinds])
        figures = (counts[:, SHORT:].sum(axis=1) >= counts[:, WORD]) & (counts[:, MARK:].sum(axis=1) > 0)
        labelling = (counts[:, YEAR] > 0) & (counts[:, NUMBER] + counts[:, MARK] == 0)
        first = np.arange(len(figures)) == self.corner
        return next((own for own in (figures & ~first & ~labelling, figures & ~first) if own.any()), figures)
