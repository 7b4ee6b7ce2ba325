"""One worksheet's values, with what lies behind them, as a grid."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from disclosure.readers.grids.backing import Backing, Cell
from disclosure.readers.grids.grid import Cues, Grid, columns_of, indents_of
from disclosure.readers.grids.number_formats import display, hides, may_hide
from disclosure.readers.text.columns import as_text
from disclosure.tables.arrays import Integers

# One level of a workbook's indentation is about as wide as this many spaces.
_SPACES_A_LEVEL = 2


@dataclass(frozen=True, eq=False)
class Worksheet:
    name: str
    place: str  # as messages call it
    cells: list[list[Any]]  # from A1 on, with rows of equal length
    merged: tuple[tuple[Cell, Cell], ...]
    backing: Backing
    hidden: bool = False

    def at(self, cell: Cell) -> Any:
        row, column = cell
        try:
            return self.cells[row - 1][column - 1]
        except IndexError:
            return ""


def masks_of(worksheet: Worksheet) -> dict[Cell, str]:
    """Return what is shown in each cell whose format hides its number."""
    masks = dict(worksheet.backing.masks)
    for cell, style in worksheet.backing.styles.items():
        number = worksheet.at(cell) if may_hide(style.number_format) else None
        if isinstance(number, int | float):
            mark = display(style.number_format, number).mark
            if mark is not None and hides(mark, number):
                masks[cell] = mark
    return masks


def as_grid(worksheet: Worksheet, *, published: bool) -> Grid:
    """Return the cells as text, empty rows and columns included. A cell that lacks its value is never left blank."""
    backing = worksheet.backing
    texts = {**backing.errors, **{cell: "=" + backing.formulas[cell] for cell in backing.unsaved}}
    cues = Cues(merged=worksheet.merged, unsaved=tuple(backing.unsaved))
    height = max([len(worksheet.cells), *(row for row, _ in texts)])
    if published:
        cues, percentages = _with_styles(cues, worksheet, height)
        texts = percentages | texts
    cells = _overwritten(worksheet, texts, height)
    rows = np.arange(1, height + 1)
    if not published:
        return Grid(worksheet.place, columns_of(worksheet.place, cells, as_text), rows, cues=cues)
    raw = columns_of(worksheet.place, cells, None)
    indents = dict(cues.indents)
    for position, spaces in indents_of(raw).items():
        indents[position] = indents.get(position, 0) + spaces
    columns = tuple(column.relabel(as_text) for column in raw)
    return Grid(worksheet.place, columns, rows, cues=replace(cues, indents=indents))


def _overwritten(worksheet: Worksheet, texts: dict[Cell, str], height: int) -> list[list[Any]]:
    if not texts and not worksheet.merged:
        return worksheet.cells
    cells = [list(row) for row in worksheet.cells] + [[] for _ in range(height - len(worksheet.cells))]
    for (row, column), text in texts.items():
        cells[row - 1] += [""] * (column - len(cells[row - 1]))
        cells[row - 1][column - 1] = text
    # A label merged over several rows belongs to each. A figure does not, or it would be counted again.
    for (top, left), (bottom, _) in worksheet.merged:
        label = worksheet.at((top, left))
        for line in cells[top:bottom]:
            if left <= len(line) and (left == 1 or isinstance(label, str)):
                line[left - 1] = label
    return cells


def _with_styles(cues: Cues, worksheet: Worksheet, height: int) -> tuple[Cues, dict[Cell, str]]:
    """Return the cues that styles give, and the text of each cell that is shown as a percentage."""
    indents: dict[int, Integers] = defaultdict(lambda: np.zeros(height, dtype=np.int64))
    bold: dict[int, Any] = defaultdict(lambda: np.zeros(height, dtype=bool))
    decimals: dict[int, Any] = defaultdict(lambda: np.full(height, -1, dtype=np.int8))
    percentages = {}
    for cell, style in worksheet.backing.styles.items():
        value = worksheet.at(cell)
        row, column = cell
        if value == "":
            continue
        if style.indent:
            indents[column][row - 1] = _SPACES_A_LEVEL * style.indent
        if style.bold:
            bold[column][row - 1] = True
        if style.number_format and type(value) in (int, float):
            shown = display(style.number_format, value)
            if shown.decimals is not None:
                decimals[column][row - 1] = min(shown.decimals, 30)
            if shown.percent:
                percentages[cell] = f"{100 * value:.15g}%"
    return replace(cues, indents=dict(indents), bold=dict(bold), decimals=dict(decimals)), percentages
