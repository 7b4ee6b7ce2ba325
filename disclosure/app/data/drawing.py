"""How a page was read, drawn on its cells: the role of each row and column, and the cell that a refusal names."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from disclosure.app.data.reading import Page
from disclosure.app.state.steps import Data
from disclosure.phrases import printable, quoted
from disclosure.readers.grids.backing import Cell, column_number, letters
from disclosure.readers.layouts.sheet import Sheet
from disclosure.readers.layouts.totals import may_be_total
from disclosure.readers.text.columns import as_text
from disclosure.tables.account import Line, Role
from disclosure.tables.arrays import Integers
from disclosure.tables.publication import Kind, Publication
from disclosure.tables.variables import shown_variables

ROWS = 120
_COLUMNS = 80
_LAST_ROWS = 25
# The word on a row or a column, and its look.
_Tag = tuple[str, str]
_TAGS: dict[Role, _Tag] = {
    Role.RATIO: ("Ratio", "ratio"),
    Role.NAME: ("Name", "unused"),
    Role.FLAG: ("Flags", "unused"),
    Role.TEXT: ("Text", "text"),
    Role.UNUSED: ("Not used", "unused"),
}
_VARIABLE, _FIGURES = ("Variable", "variable"), ("Figures", "figure")


@dataclass
class _Roles:
    rows: dict[int, _Tag] = field(default_factory=dict)
    columns: dict[int, _Tag] = field(default_factory=dict)
    cells: dict[Cell, str] = field(default_factory=dict)


def fault_in(page: Page, message: str) -> Cell | None:
    """Return the cell of this page that a refusal names. Its column is 0 where only the row is known."""
    grid = page.preview.grid
    start = re.escape(grid.name) + r"(?:, table \d+)?, "
    if found := re.search(start + r"cell ([A-Z]+)(\d+)", message):
        return int(found[2]), column_number(found[1])
    found = re.search(start + r"(?:row|line) (\d+)", message)
    if found is None or int(found[1]) not in grid.rows:
        return None
    row, rest = int(found[1]), message[found.end() :]
    named = (place for own in page.columns for place, c in own.items() if rest.startswith(f", column {quoted(c.name)}"))
    cells = zip(grid.positions, map(as_text, grid.row(int(np.searchsorted(grid.rows, row)))), strict=True)
    cited = (place for place, text in cells if text and re.match(f': (the \\w+ )?"?{re.escape(text)}"? ', rest))
    return row, next(named, next(cited, 0))


def lines_about(data: Data | None, table: Sheet) -> list[Line]:
    """A line about linked tables is filed under the first, and holds for a column of that name in any."""
    account = () if data is None else data.release.account
    return [line for line in account if line.table == table.name or (line.columns and line.role not in _TAGS)]


def drawn(page: Page, data: Data | None, fault: Cell | None, picked: dict[str, int], first: int) -> dict[str, Any]:
    """Return what preview.js draws: some rows from the `first` on, and the last ones, which hold the notes."""
    grid = page.preview.grid
    shown = np.union1d(np.arange(first, first + ROWS), np.arange(len(grid.rows) - _LAST_ROWS, len(grid.rows)))
    if page.tables:
        shown = np.union1d(shown, np.searchsorted(grid.rows, page.tables[0].rows[:1]) - 1)  # the headings
    shown = shown[(shown >= 0) & (shown < len(grid.rows))]
    roles = _roles(page, data, grid.rows[shown])
    columns = list(zip(grid.positions, grid.columns, strict=True))
    columns = [one for i, one in enumerate(columns) if i < _COLUMNS or (fault is not None and one[0] == fault[1])]

    def line(side: str, number: int, title: str, tag: _Tag) -> dict[str, Any]:
        return {"number": number, "title": title, "role": tag[0], "look": tag[1], "picked": picked == {side: number}}

    def cell(index: int, row: int, position: int, text: str) -> tuple[str, str]:
        indents = grid.cues.indents.get(position)
        indent = "\u00a0" * min(12, int(indents[row - 1])) if indents is not None and text else ""
        at_fault = fault in ((row, position), (row, 0))
        return indent + printable(text[:400]), roles.cells.get((row, position), "") + (" fault" if at_fault else "")

    named = page.preview.table is not None
    return {
        "columns": [
            line("column", place, printable(own.name) if named else letters(place), roles.columns.get(place, ("", "")))
            for place, own in columns
        ],
        "rows": [
            line("row", row, f"{row}", roles.rows.get(row, ("", "")))
            | {"cells": [cell(index, row, place, as_text(own.at(index))) for place, own in columns]}
            for index, row in zip(shown.tolist(), grid.rows[shown].tolist(), strict=True)
        ],
    }


def _roles(page: Page, data: Data | None, rows: Integers) -> _Roles:
    roles, grid = _Roles(), page.preview.grid
    for row in rows.tolist():
        filled = sum(text != "" for text in grid.row(int(np.searchsorted(grid.rows, row))))
        in_table = any(row in table.rows for table in page.tables)
        heads = any(row < table.rows[-1] for table in page.tables) and filled > 1
        if not in_table and (page.tables or filled == 1):
            roles.rows[row] = ("Headings", "header") if heads else _TAGS[Role.TEXT]
    # Where tables are stacked, the columns are those of the first that is in view.
    for table, columns in reversed(list(zip(page.tables, page.columns, strict=True))):
        own = np.intersect1d(rows, table.rows).tolist()
        if data is not None and own:
            _table(roles, table, {place: column.name for place, column in columns.items()}, own, data)
            if not data.published:
                _confidential(roles, page, table, own, data)
    return roles


def _table(roles: _Roles, table: Sheet, names: dict[int, str], rows: list[int], data: Data) -> None:
    tags = dict.fromkeys(names, _TAGS[Role.UNUSED])
    down = table.names[: -len(table.across[0])] if table.across else table.names
    tags |= {
        place: _VARIABLE for place, name in names.items() if name in down and (data.published or name in data.names)
    }
    for line in lines_about(data, table):
        tag = _FIGURES if line.role is Role.FIGURES else _TAGS.get(line.role)
        places = [place for place, name in names.items() if name in line.columns]
        by_rows = line.rows and all(tags[place] == _VARIABLE and names[place] in data.names for place in places)
        if tag is not None and line.role is not Role.TEXT and by_rows:
            roles.rows |= dict.fromkeys(line.rows, tag)
        elif tag is not None and not (line.role is Role.UNUSED and line.rows):
            tags |= dict.fromkeys(places, tag)
    roles.columns |= tags
    for row in rows:
        whole = roles.rows.get(row, ("", ""))[1]
        roles.cells |= {(row, place): "label" if tag == _VARIABLE else whole or tag[1] for place, tag in tags.items()}
    if isinstance(data.subject, Publication):
        _figures(roles, table, names, rows, data.subject)


def _figures(roles: _Roles, table: Sheet, names: dict[int, str], rows: list[int], publication: Publication) -> None:
    """Mark the figures that were audited, and the rows and columns in which all are sums."""
    origins, variables = publication.origins, publication.release.variables
    if table.name not in origins.files:
        roles.rows |= dict.fromkeys(rows, _TAGS[Role.UNUSED])
        roles.cells |= {(row, place): "unused" for row in rows for place in names}
        return
    own = np.flatnonzero((origins.file == origins.files.index(table.name)) & (origins.row > 0))
    nodes = publication.release.figures.nodes[own]
    varies = (nodes != nodes[:1]).any(axis=0)
    seen = np.isin(origins.row[own], rows)
    own, nodes = own[seen], nodes[seen]
    summed = (nodes >= [variable.size for variable in variables]) & varies
    total = (nodes == [variable.total for variable in variables]) & varies
    value = next((place for place, name in names.items() if name not in {v.name for v in variables}), 0)
    places = np.zeros(len(own), dtype=int) if origins.column is None else origins.column[own]
    lines: dict[tuple[str, int], list[int]] = defaultdict(list)
    for entry, (row, place) in enumerate(zip(origins.row[own].tolist(), places.tolist(), strict=True)):
        hidden = publication.kinds[own[entry]] == Kind.HIDDEN
        roles.cells[row, place or value] = ("sum" if summed[entry].any() else "figure") + (" mark" if hidden else "")
        lines["row", row].append(entry)
        lines["column", place or value].append(entry)
    for (side, number), entries in lines.items():
        shared = summed[entries].all(axis=0)
        tag = ("Total" if total[entries][:, shared].all() else "Subtotal", "sum") if shared.any() else None
        if side == "column":
            roles.columns[number] = tag or _FIGURES
        elif tag is not None:
            roles.rows[number] = tag


def _confidential(roles: _Roles, page: Page, table: Sheet, rows: Sequence[int], data: Data) -> None:
    """Totals were checked and left out, so their labels are no categories."""
    categories = {one.name: set(map(as_text, one.categories)) for one in shown_variables(data.release.variables)}
    columns = page.columns[page.tables.index(table)]
    across = list(table.columns[-len(table.across[0]) :]) if table.across else []
    for place, column in columns.items():
        if column in across or column.name in data.counted:
            roles.columns[place] = ("Total", "sum") if across and may_be_total(column.name) else _FIGURES
            roles.cells |= {(row, place): roles.columns[place][1] for row in rows}
        elif column.name in data.beside:
            roles.columns[place] = data.beside[column.name], "ratio"
            roles.cells |= {(row, place): "" for row in rows}
    for row in rows:
        entry = int(np.searchsorted(table.rows, row))
        labels = {column.name: as_text(column.at(entry)) for column in columns.values() if column.name in categories}
        strays = [label for name, label in labels.items() if label and label not in categories[name]]
        if strays:
            roles.rows[row] = ("Total", "sum") if any(map(may_be_total, strays)) else _TAGS[Role.UNUSED]
