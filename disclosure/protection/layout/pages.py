"""A CSV file or a workbook as pages of cells, and numbers written as their neighbours are."""

import re
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from disclosure.protection.layout.delimited import Delimited, split_file
from disclosure.readers.grids.backing import Backing, Cell, address
from disclosure.readers.grids.options import Options
from disclosure.readers.grids.sources import Upload
from disclosure.readers.grids.workbooks import is_workbook, read_worksheets

# Past this many cells in a file, it is not built again.
MOST_CELLS = 2_000_000

_NUMERAL = re.compile(r"\d(?:[\d.,'\u2019\u00a0\u202f ]*\d)?")
_GROUPED = re.compile(r"\d{1,3}([^\d])\d{3}(?:\1\d{3})*")


@dataclass(eq=False)
class Page:
    name: str | None  # of the worksheet
    cells: dict[Cell, Any]  # those that hold something
    merged: tuple[tuple[Cell, Cell], ...] = ()
    backing: Backing = field(default_factory=Backing)
    hidden: bool = False
    replaced: set[Cell] = field(default_factory=set)  # now hold a mark
    figures: set[Cell] = field(default_factory=set)
    notes: tuple[str, ...] = ()  # to be added below everything else

    def place(self, cell: Cell) -> str:
        return address(cell) if self.name is None else f"{self.name}!{address(cell)}"

    def out_of_sight(self, cell: Cell) -> bool:
        rows, columns = self.backing.hidden_rows, self.backing.hidden_columns
        return any(cell[0] in span for span in rows) or any(cell[1] in span for span in columns)


def open_pages(file: Upload, options: Options) -> tuple[list[Page], Delimited | None]:
    """Return the cells as the reader of published files sees them."""
    if not is_workbook(file):
        text = split_file(file, options)
        return [Page(None, _filled(text.values()))], text
    sheets = read_worksheets(file)[0]
    return [Page(one.name, _filled(one.cells), one.merged, one.backing, one.hidden) for one in sheets], None


def _filled(rows: list[list[Any]]) -> dict[Cell, Any]:
    return {(r, c): value for r, row in enumerate(rows, 1) for c, value in enumerate(row, 1) if value != ""}


@dataclass(frozen=True)
class Spelling:
    """How a page writes numbers as text. It is the whole page's, as a cell's own would tell of its true value."""

    point: str
    thousands: str
    typed: bool  # a workbook, whose cells hold numbers as such

    @staticmethod
    def of(page: Page, decimal: str | None) -> "Spelling":
        texts = (page.cells.get(cell) for cell in sorted(page.figures))
        numerals = [one for text in texts if isinstance(text, str) for one in _NUMERAL.findall(text)]
        comma = decimal == "," or any(re.fullmatch(r"\d+,\d\d?", numeral) for numeral in numerals)
        point = "," if comma else "."
        signs = (found[1] for found in map(_GROUPED.fullmatch, numerals) if found)
        return Spelling(point, next((sign for sign in signs if sign != point), ""), page.name is not None)

    def written(self, old: str, number: Decimal, places: int) -> str:
        """Put a number in place of the first in a text."""
        found = _NUMERAL.search(old)
        text = f"{number:,.{places}f}".translate({ord(","): self.thousands, ord("."): self.point})
        return old[: found.start()].strip().rstrip("+-\u2212") + text + old[found.end() :] if found else text
