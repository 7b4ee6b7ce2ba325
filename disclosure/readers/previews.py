"""A first look at a file, for a user who may want to correct how it is read."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from disclosure.readers.formats.dispatch import Source, read_described, read_sheet
from disclosure.readers.formats.jj_syntax import parse_jj
from disclosure.readers.formats.jsonstat import dataset_names
from disclosure.readers.grids.companions import Companions
from disclosure.readers.grids.options import Options
from disclosure.readers.grids.signatures import is_jj, is_jsonstat
from disclosure.readers.grids.sources import File, Upload, load
from disclosure.readers.grids.workbooks import is_workbook, sheet_names, table_sheets
from disclosure.readers.layouts.sheet import Sheet
from disclosure.readers.layouts.tidy import count_columns
from disclosure.readers.layouts.two_way import holds_figures
from disclosure.readers.text.columns import as_text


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
    described: bool = False  # the file states its own variables and figures, so none need be chosen


def preview(
    source: Source,
    *,
    records: bool = False,
    sheet: str | int | None = None,
    header: int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    rows: int = 20,
    companions: Sequence[File] = (),
) -> Preview:
    """Show the rows and columns that were found. Unlike `read_table`, this needs no count column or chosen sheet.

    `companions` are the files given with it, among which a .tab file has its .rda. Datasets of JSON-stat are sheets.
    """
    sheets: tuple[str, ...] = ()
    described = None
    if isinstance(source, str | os.PathLike | Upload):
        source = load(source)
        if is_workbook(source):
            sheets, sheet = sheet_names(source), table_sheets(source, sheet)[0]
        elif is_jsonstat(source) and len(names := dataset_names(source, encoding)) > 1:
            sheets, sheet = names, names[0] if sheet is None else sheet
    options = Options(sheet=sheet, header=header, encoding=encoding, separator=separator)
    if isinstance(source, Upload):
        described = _described(source, replace(options, companions=Companions.of(companions)))
    options = replace(options, records=records)
    found, variables = described or (read_sheet(source, options), 0)
    counts = [] if found.across or records else count_columns(found.names, options)
    counts = [variables] if described else counts
    down = found.names[: -len(found.across[0])] if found.across else found.names[: variables or None]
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
        described=described is not None,
    )


def _described(file: Upload, options: Options) -> tuple[Sheet, int] | None:
    """Return the variables, then the figures, then any other columns; and how many variables there are."""
    if is_jj(file):
        problem = parse_jj(file, options.encoding)
        columns = tuple(words.column(name) for name, words in problem.fields.items())
        return Sheet(file.name, columns, problem.fields["cell"].lines, problem.notes), 1
    if (printed := read_described(file, options)) is None:
        return None
    assert printed.values is not None
    status = [printed.status] if printed.status and all(c.name != printed.status.name for c in printed.others) else []
    columns = (*printed.labels, replace(printed.values, name=printed.values.name or "value"), *status, *printed.others)
    rows = printed.rows if printed.rows.all() else np.arange(1, len(printed) + 1)
    return Sheet(printed.name, columns, rows, printed.notes), len(printed.labels)


def _told_apart(names: list[str]) -> list[str]:
    return [name if names.index(name) == i else f"{name} ({i + 1})" for i, name in enumerate(names)]
