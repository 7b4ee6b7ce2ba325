"""A file of records with its column of keys taken out. Millions of different keys are no labels."""

import os
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from disclosure.errors import InputError, Remedy
from disclosure.phrases import quoted
from disclosure.readers.formats.dispatch import Source, read_sheet
from disclosure.readers.grids.grid import Grid, check_extent
from disclosure.readers.grids.options import Options, find, position
from disclosure.readers.grids.sources import Upload, load
from disclosure.readers.layouts.extent import find_table
from disclosure.readers.layouts.sheet import Sheet
from disclosure.readers.text.columns import Column, as_text, clean
from disclosure.tables.arrays import Reals

_LARGE = 2**17  # bytes


@dataclass(frozen=True, eq=False)
class Records:
    """The source of a confidential table. Row r of it has the key `keys[r]`, if it came with any."""

    source: Source
    keys: Reals | None = None


def without_keys(source: Source, name: str, options: Options) -> Records:
    """Take the column `name` out of a source. A key that is no number becomes NaN."""
    options = replace(options, wide=())
    if isinstance(source, pd.DataFrame):
        place = find(name, [str(column) for column in source.columns], "The DataFrame")
        rest = source.iloc[:, [i for i in range(source.shape[1]) if i != place]]
        column = source.iloc[:, place]
        numbers = column.to_numpy(float, na_value=np.nan) if column.dtype.kind in "fiu" else _numbers(column.tolist())
        return Records(read_sheet(rest, options), np.append(np.nan, numbers))
    if not isinstance(source, str | os.PathLike | Upload):
        raise InputError("Only a file or a DataFrame has a column of keys.", Remedy("Leave out", record_key=None))
    file = load(source)
    plain = replace(options, records=True, variables=None)
    sheet, keys = _read_large(file, name, plain) or (read_sheet(file, plain), None)
    place = find(name, sheet.names, sheet.name)
    if keys is None:
        keys = np.full(sheet.rows[-1] + 1, np.nan)
        keys[sheet.rows] = _numbers(sheet.columns[place].labels)[sheet.columns[place].codes]
    if len(sheet.columns) == 1:
        raise InputError(f"{sheet.name} has no column beside {quoted(name)}. Name the file of the records.")
    return Records(replace(sheet, columns=sheet.columns[:place] + sheet.columns[place + 1 :]), keys)


def _numbers(cells: Any) -> Reals:
    numbers = np.full(len(cells), np.nan)
    for place, cell in enumerate(cells):
        with suppress(ValueError):
            numbers[place] = cell if isinstance(cell, float) else float(as_text(cell).replace(",", "."))
    return numbers


def _read_large(file: Upload, name: str, options: Options) -> tuple[Sheet, Reals] | None:
    """Let Arrow parse the keys of a plain CSV file as it splits the rows. Anything unusual is left to the reader."""
    if len(file.data) < _LARGE or options.encoding or options.separator or options.header not in (None, 1):
        return None
    import pyarrow as pa
    from pyarrow import csv as arrow

    first = file.data[:_LARGE].partition(b"\n")[0].decode("utf-8-sig", errors="replace")
    separator = max(",;\t|", key=first.count)
    header = [clean(cell.strip().strip('"')) for cell in first.split(separator)]
    place = position(name, header)
    has_quotes = file.data.find(b'"', file.data.find(b"\n")) >= 0
    if place is None or not all(header) or (has_quotes and f'{separator} "'.encode() in file.data):
        return None
    names = [str(i) for i in range(len(header))]
    types = dict.fromkeys(names, pa.dictionary(pa.int32(), pa.string())) | {names[place]: pa.float64()}
    point = "," if separator != "," and b"." not in file.data[len(first.encode()) : _LARGE] else "."
    try:
        table = arrow.read_csv(
            pa.BufferReader(file.data),
            arrow.ReadOptions(column_names=names, skip_rows=1, use_threads=False, block_size=2**22),
            arrow.ParseOptions(delimiter=separator, newlines_in_values=has_quotes, ignore_empty_lines=False),
            arrow.ConvertOptions(column_types=types, decimal_point=point),
        ).unify_dictionaries()
    except pa.ArrowException:
        return None
    check_extent(file.name, len(table), len(header))
    keys = np.concatenate([[np.nan, np.nan], table.column(place).to_numpy()])
    columns = []
    for i, heading in enumerate(header):
        codes, labels = np.zeros(len(table) + 1, dtype=np.int32), ["", "0"]
        if i == place:
            codes[1:] = ~np.isnan(keys[2:])
        else:
            array = table.column(i).combine_chunks()
            codes[1:], labels = array.indices.to_numpy(), array.dictionary.to_pylist()
        if any("\n" in label or "\0" in label for label in labels) or "\ufffd" in heading:
            return None
        codes[0] = len(labels)
        columns.append(Column("", codes, [*labels, heading]).relabel(clean))
    grid = Grid(file.name, tuple(columns), np.arange(1, len(table) + 2), (), "." if separator == "," else None, True)
    return find_table(grid.trimmed(), options), keys
