"""Drafts that hide a figure with a flag beside it. Further figures are hidden alike, or they would stand out."""

from collections.abc import Mapping
from typing import Any

from disclosure.protection.layout.pages import Page
from disclosure.readers.grids.backing import Cell
from disclosure.readers.text.columns import as_text


def move_marks_to_flags(page: Page, before: Mapping[Cell, Any], mark: str) -> None:
    """Where a column has a cell with the mark to its right and no figure in it, do the same for each new mark there."""
    columns = {column for _, column in page.figures}
    rows = {row for row, _ in page.figures}
    fillers = {}
    for (row, column), value in before.items():
        flagged = (row, column - 1)
        if value != mark or row not in rows or column in columns:
            continue
        if as_text(before.get(flagged)) in ("", "0"):
            fillers[column - 1] = before.get(flagged)
        elif flagged in page.replaced:  # it held its true number
            fillers.setdefault(column - 1, mark)
    for row, column in page.replaced:
        if column in fillers and page.cells.get((row, column)) == mark != before.get((row, column)):
            page.cells[row, column + 1] = mark
            page.cells[row, column] = fillers[column]
            if fillers[column] is None:
                del page.cells[row, column]
