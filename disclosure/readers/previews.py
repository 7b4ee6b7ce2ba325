"""A first look at a file, for a user who may want to correct how it is read."""

import os
from dataclasses import dataclass

import pandas as pd

from disclosure.readers.columns import as_text
from disclosure.readers.formats import Source, read_sheet
from disclosure.readers.options import Options
from disclosure.readers.sources import Upload, load
from disclosure.readers.tidy import count_columns
from disclosure.readers.two_way import holds_figures
from disclosure.readers.workbooks import is_workbook, sheet_names, table_sheets


@dataclass(frozen=True, eq=False)
class Preview:
    sheets: tuple[str, ...]  # empty unless the file is a workbook
    sheet: str | None  # the one shown
    columns: tuple[str, ...]
    distinct: tuple[int, ...]  # how many different values each column has
    numeric: tuple[str, ...]  # the columns that could hold counts
    count: str | None  # the column that is taken for the counts if none is named
    two_way: bool  # figures stand under the categories of a variable, so no count column is needed
    variables: tuple[str, ...]  # the variables if none is named
    head: pd.DataFrame  # the first rows as text, indexed by their row numbers
    rows: int
    notes: tuple[str, ...]


def preview(
    source: Source,
    *,
    records: bool = False,
    sheet: str | int | None = None,
    header: int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    rows: int = 20,
) -> Preview:
    """Show the rows and columns that were found. Unlike `read_table`, this needs no count column or chosen sheet."""
    sheets: tuple[str, ...] = ()
    if isinstance(source, str | os.PathLike | Upload):
        source = load(source)
        if is_workbook(source):
            sheets, sheet = sheet_names(source), table_sheets(source, sheet)[0]
    options = Options(records=records, sheet=sheet, header=header, encoding=encoding, separator=separator)
    found = read_sheet(source, options)
    counts = [] if found.across or records else count_columns(found.names, options)
    down = found.names[: -len(found.across[0])] if found.across else found.names
    count = found.names[counts[0]] if len(counts) == 1 else None
    shown = range(min(rows, len(found.rows)))
    cells = [[as_text(column.at(i)) for column in found.columns] for i in shown]
    return Preview(
        sheets=sheets,
        sheet=str(sheet) if sheets else None,
        columns=tuple(found.names),
        distinct=tuple(len(column.used().labels) for column in found.columns),
        numeric=tuple(column.name for column in found.columns if holds_figures(column)),
        count=count,
        two_way=bool(found.across),
        variables=(*(name for name in down if name != count), *(column.name for column in found.across)),
        head=pd.DataFrame(cells, index=found.rows[: len(shown)], columns=_told_apart(found.names), dtype=str),
        rows=len(found.rows),
        notes=found.notes,
    )


def _told_apart(names: list[str]) -> list[str]:
    return [name if names.index(name) == i else f"{name} ({i + 1})" for i, name in enumerate(names)]
