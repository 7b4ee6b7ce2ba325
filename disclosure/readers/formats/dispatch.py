"""The one place where a source is matched with the module that reads its format."""

import os
from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np
import pandas as pd

from disclosure.errors import InputError, Remedy
from disclosure.readers.formats.jsonstat import read_jsonstat
from disclosure.readers.formats.px import read_px
from disclosure.readers.formats.sdmx import read_sdmx
from disclosure.readers.formats.tab import read_tab
from disclosure.readers.grids.companions import refuse_companion
from disclosure.readers.grids.delimited import read_delimited
from disclosure.readers.grids.grid import Grid
from disclosure.readers.grids.options import Options, position
from disclosure.readers.grids.signatures import is_eurostat, is_jj, is_jsonstat, is_px, is_sdmx, is_tab
from disclosure.readers.grids.sources import File, Upload, declared_encoding, load, suffix
from disclosure.readers.grids.workbooks import is_workbook, read_workbook
from disclosure.readers.layouts.extent import find_table
from disclosure.readers.layouts.frames import read_array, read_frame, read_parquet, read_series
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.layouts.sheet import Sheet
from disclosure.readers.layouts.tidy import select, tidy, with_count
from disclosure.readers.layouts.unfolding import unfold
from disclosure.readers.pages.books import read_book
from disclosure.readers.pages.page import Page
from disclosure.readers.pages.tables import find_tables

Source: TypeAlias = File | pd.DataFrame | pd.Series | np.ndarray | Sheet

# Formats that describe their own variables: a test for the file, and its reader. They are tried in this order, before
# a file is taken for rows and columns.
DESCRIBED_FORMATS: tuple[tuple[Callable[[Upload], bool], Callable[[Upload, Options], Printed]], ...] = (
    (is_px, read_px),
    (is_jsonstat, read_jsonstat),
    (is_sdmx, read_sdmx),
)

_OTHER_FILES = {b"%PDF": "a PDF document", b"\x89PNG": "a picture", b"$FL2": "an SPSS file", b"<stata": "a Stata file"}


def read_printed(source: Source, options: Options, name: str | None = None) -> Printed:
    """Turn any source into a printed table. `name` is what messages call a source that is no file."""
    if isinstance(source, str | os.PathLike | Upload):
        source = load(source)
        if (described := read_described(source, options)) is not None:
            return select(described, options)
    return _with_own_marks(_as_printed(read_sheet(source, options, name), source, options), source)


def read_all_printed(source: Source, options: Options, name: str | None = None) -> list[Printed]:
    """Turn each table of a published source into a printed table."""
    if isinstance(source, str | os.PathLike | Upload):
        source = load(source)
        if (described := read_described(source, options)) is not None:
            return [select(described, options)]
    sheets = read_sheets(source, options, name)
    options = replace(options, linked=options.linked or len(sheets) + len(options.omitted) > 1)
    return [_with_own_marks(_as_printed(sheet, source, options), source) for sheet in sheets]


def _with_own_marks(printed: Printed, source: Source) -> Printed:
    """In Eurostat's TSV a colon is no value."""
    return replace(printed, marks={":": (0, None)}) if isinstance(source, Upload) and is_eurostat(source) else printed


def _as_printed(sheet: Sheet, source: Source, options: Options) -> Printed:
    if isinstance(source, pd.Series | np.ndarray):
        if options.records:
            raise InputError(f"{sheet.name} holds counts. For one row a person, pass a DataFrame.")
        return select(with_count(sheet, len(sheet.columns) - 1), options)
    printed = unfold(sheet, options) if options.published else tidy(sheet, options)
    if sheet.missing is not None:
        printed = replace(printed, marks={sheet.missing: (0, None)})
    if options.variables is not None and printed.headings is not None:
        # A variable that `wide` makes need not be listed in `variables` as well.
        names = [column.name for column in printed.labels]
        made = [wide for wide, _ in options.wide if position(wide, names) is not None]
        options = replace(options, variables=(*options.variables, *made))
    return select(printed, options)


def read_described(file: Upload, options: Options) -> Printed | None:
    """Read a file that describes its own variables, or return None if it is only rows and columns."""
    refuse_companion(file)
    if is_jj(file):
        raise InputError(f"{file.name} is a JJ file, which names no variables. Audit it alone, without margins.")
    read = next((read for matches, read in DESCRIBED_FORMATS if matches(file)), None)
    if read is None and is_tab(file, options.companions, alone=not options.linked):
        read = read_tab
    if read is not None and (options.records or (options.wide and not options.linked)):
        way = Remedy("Leave out", records=None, wide=None)
        raise InputError(f"{file.name} describes its own variables and figures.", way)
    return None if read is None else read(file, options)


def read_sheets(source: Source, options: Options, name: str | None = None) -> list[Sheet]:
    """Return every table of a published source. Any other source has one."""
    if not options.published or not isinstance(source, str | os.PathLike | Upload):
        return [read_sheet(source, options, name)]
    file = load(source)
    if is_parquet(file):
        return [read_parquet(file, options)]
    if is_workbook(file):
        return read_book(file, options)
    return find_tables(Page.of(read_grid(file, options), options.marks), options)


def read_sheet(source: Source, options: Options, name: str | None = None) -> Sheet:
    """Return the rows and columns of a source under their names."""
    if isinstance(source, Sheet):
        return source
    if isinstance(source, pd.DataFrame):
        return read_frame(source, options, name or "The DataFrame")
    if isinstance(source, pd.Series):
        return read_series(source, name or "The Series")
    if isinstance(source, np.ndarray):
        return read_array(source, name or "The array")
    if not isinstance(source, str | os.PathLike | Upload):
        raise InputError(f"A {type(source).__name__} is no table. Pass a path, a DataFrame, a Series or a numpy array.")
    file = load(source)
    if is_parquet(file):
        return read_parquet(file, options)
    return find_table(read_grid(file, options), options)


def is_parquet(file: Upload) -> bool:
    return file.data.startswith(b"PAR1") and (file.data.endswith(b"PAR1") or suffix(file) == ".parquet")


def read_grid(file: Upload, options: Options) -> Grid:
    if is_workbook(file):
        return read_workbook(file, options)
    for start, kind in _OTHER_FILES.items():
        if file.data.startswith(start):
            raise InputError(f"{file.name} is {kind}. Save the table as CSV, XLSX, ODS or Parquet.")
    if file.data[:200].lstrip().lower().startswith((b"<!doctype", b"<html", b"<?xml", b"<table")):
        raise InputError(f"{file.name} is a web page or XML. Open it in a spreadsheet and save it as CSV or XLSX.")
    if suffix(file) in (".xlsx", ".xlsm", ".xls", ".ods") and b"\0" in file.data and not declared_encoding(file.data):
        raise InputError(f"{file.name} is a damaged workbook, and cannot be opened. Copy or save it again.")
    return read_delimited(file, options)
