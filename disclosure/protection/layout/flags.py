"""Drafts that hide a figure with a flag beside it. Further figures are hidden alike, or they would stand out."""

from collections.abc import Mapping
from typing import Any

from disclosure.protection.layout.pages import Page
from disclosure.readers.grids.backing import Cell
from disclosure.readers.text.columns import as_text


def move_marks_to_flags(page: Page, before: Mapping[Cell, Any], mark: str) -> None:
    """Where a column has an empty or zero cell with the mark to its right, do the same for each new mark in it."""
    columns = {column for _, column in page.figures}
    rows = {row for row, _ in page.figures}
    fillers = {
        column - 1: before.get((row, column - 1))
        for (row, column), value in before.items()
        if value == mark
        and row in rows
        and column not in columns
        and as_text(before.get((row, column - 1))) in ("", "0")
    }
    for row, column in page.replaced:
        if column in fillers and page.cells.get((row, column)) == mark != before.get((row, column)):
            page.cells[row, column + 1] = mark
            page.cells[row, column] = fillers[column]
            if fillers[column] is None:
                del page.cells[row, column]
