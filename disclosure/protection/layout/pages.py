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


def written_like(old: str, number: Decimal, places: int, comma: bool) -> str:
    """Put a number in place of the first in a text, with its thousands set apart as they were."""
    found = _NUMERAL.search(old)
    point = "," if comma else "."
    grouped = _GROUPED.fullmatch(found[0].partition(point)[0] if places else found[0]) if found else None
    text = f"{number:,.{places}f}".translate({ord(","): grouped[1] if grouped else "", ord("."): point})
    return old[: found.start()].rstrip("+-\u2212") + text + old[found.end() :] if found else text
