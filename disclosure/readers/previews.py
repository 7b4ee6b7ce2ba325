"""A file's cells as they stand, and the tables found among them, for a user who checks how it is read."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from disclosure.errors import InputError
from disclosure.readers.formats.dispatch import is_parquet, read_described, read_grid, read_sheet, read_sheets
from disclosure.readers.formats.jj_syntax import parse_jj
from disclosure.readers.formats.jsonstat import dataset_names
from disclosure.readers.grids.companions import Companions
from disclosure.readers.grids.grid import Grid
from disclosure.readers.grids.options import Options
from disclosure.readers.grids.signatures import is_jj, is_jsonstat
from disclosure.readers.grids.sources import Upload, load
from disclosure.readers.grids.workbooks import is_workbook, read_worksheets
from disclosure.readers.grids.worksheets import as_grid
from disclosure.readers.layouts.extent import find_table
from disclosure.readers.layouts.sheet import Sheet, head_of
from disclosure.readers.pages.page import Page
from disclosure.readers.pages.tables import find_tables
from disclosure.readers.text.columns import Column, as_text
from disclosure.settings import Settings

_COMPARED_ROWS = 50


@dataclass(frozen=True, eq=False)
class Preview:
    """One worksheet, dataset or file."""

    grid: Grid
    sheet: str | None = None
    table: Sheet | None = None  # where the format names its columns itself, and so the grid has no header


def preview(
    file: Upload, *, encoding: str | None = None, separator: str | None = None, companions: Sequence[Upload] = ()
) -> list[Preview]:
    """Return each visible sheet that is not empty. `companions` came with the file, such as the .rda of a .tab."""
    file = load(file)
    options = Options(encoding=encoding, separator=separator, companions=Companions.of(companions))
    if is_workbook(file):
        worksheets = [one for one in read_worksheets(file)[0] if not one.hidden]
        found = [Preview(as_grid(one, published=True).compact(), one.name) for one in worksheets]
        return [one for one in found if one.grid.columns]
    datasets: Sequence[str | None] = dataset_names(file, encoding) if is_jsonstat(file) else ()
    return [_other(file, replace(options, sheet=name)) for name in (datasets if len(datasets) > 1 else [None])]


def tables_in(file: Upload, previews: Sequence[Preview], settings: Settings) -> list[list[Sheet]]:
    """Return the tables that these settings find in each preview of a file: none, where they lead to a refusal."""
    if any(one.table is not None for one in previews):
        return [[] if one.table is None else [one.table] for one in previews]
    try:
        options = Options.of(settings, published=settings.published)
        if is_workbook(load(file)):
            every = read_sheets(file, replace(options, sheet=None) if settings.published else options)
            return [[table for table in every if table.name.startswith(one.grid.name)] for one in previews]
        grid = previews[0].grid
        return [
            find_tables(Page.of(grid, options.marks), options) if settings.published else [find_table(grid, options)]
        ]
    except InputError:
        return [[] for _ in previews]


def placed(table: Sheet, grid: Grid) -> dict[int, Column]:
    """Return a table's columns by their positions in the file. One that does not know its own is found by its cells."""
    columns = (*table.columns, *table.aside)
    found = {head_of(column).position: column for column in columns if head_of(column).position}
    rows = np.searchsorted(grid.rows, table.rows[:_COMPARED_ROWS]).clip(max=len(grid.rows) - 1).tolist()
    free = {place: own for place, own in zip(grid.positions, grid.columns, strict=True) if place not in found}
    for column in (column for column in columns if not head_of(column).position):
        texts = [as_text(column.at(entry)) for entry in range(len(rows))]
        for position, own in free.items():
            if all(text == as_text(own.at(row)) or own.at(row) == "" for text, row in zip(texts, rows, strict=True)):
                found[position] = column
                del free[position]
                break
    return dict(sorted(found.items()))


def _other(file: Upload, options: Options) -> Preview:
    table = read_sheet(file, options) if is_parquet(file) else _described(file, options)
    if table is None:
        return Preview(read_grid(file, options))
    table = replace(table, rows=table.rows if (np.diff(table.rows) > 0).all() else np.arange(1, len(table.rows) + 1))
    dataset = None if options.sheet is None else str(options.sheet)
    return Preview(Grid(table.name, table.columns, table.rows), dataset, table)


def _described(file: Upload, options: Options) -> Sheet | None:
    """Return the variables, then the figures, then any other columns."""
    if is_jj(file):
        problem = parse_jj(file, options.encoding)
        columns = tuple(words.column(name) for name, words in problem.fields.items())
        return Sheet(file.name, columns, problem.fields["cell"].lines, problem.notes)
    printed = read_described(file, options)
    if printed is None:
        return None
    assert printed.values is not None
    status = [printed.status] if printed.status and all(c.name != printed.status.name for c in printed.others) else []
    columns = (*printed.labels, replace(printed.values, name=printed.values.name or "value"), *status, *printed.others)
    rows = printed.rows if printed.rows.all() else np.arange(1, len(printed) + 1)
    return Sheet(printed.name, columns, rows, printed.notes, texts=printed.texts)
