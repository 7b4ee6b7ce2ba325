"""DataFrames, Series, crosstabs, arrays and Parquet files."""

import io
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from disclosure.errors import InputError
from disclosure.phrases import quoted
from disclosure.readers.grids.grid import check_extent
from disclosure.readers.grids.options import COUNT_NAMES, Options
from disclosure.readers.grids.sources import Upload, check_unpacked
from disclosure.readers.layouts.sheet import Sheet
from disclosure.readers.layouts.two_way import as_two_way, made_up
from disclosure.readers.text.columns import Column, as_text, folded
from disclosure.tables.limits import check_shape


def read_frame(frame: pd.DataFrame, options: Options, name: str) -> Sheet:
    if frame.empty:
        raise InputError(f"{name} is empty.")
    rows = np.arange(1, len(frame) + 1)
    index = _levels(frame.index, "row") if _labels_rows(frame.index) else []
    wanted = set(map(folded, options.columns)) if options.records and options.variables else None
    if wanted and not wanted <= {*map(folded, frame.columns), *(folded(level.name) for level in index)}:
        wanted = None  # the message for a mistyped name lists every column
    kept = wanted and {*wanted, *COUNT_NAMES}  # a count among records is pointed out
    columns = [_column(str(key), cells) for key, cells in frame.items() if not kept or folded(key) in kept]
    is_crosstab = frame.columns.nlevels > 1 or frame.columns.name is not None
    if index and is_crosstab and not (options.records or options.count or any(c for _, c in options.wide)):
        return Sheet(name, (*index, *columns), rows, across=tuple(_levels(frame.columns, "column")))
    with_index = Sheet(name, (*index, *columns), rows)
    header = [column.name if column.named else "" for column in with_index.columns]
    two_way = as_two_way(with_index, [header], options)
    # Beside a count column or among records, an index without a name only identifies the rows.
    if index and not any(level.named for level in index) and (options.records or len(columns) > 1):
        return two_way or replace(with_index, columns=tuple(columns))
    return two_way or with_index


def read_series(series: pd.Series, name: str) -> Sheet:
    if series.empty:
        raise InputError(f"{name} is empty.")
    columns = (*_levels(series.index, "row"), _column("", series))
    return Sheet(name, columns, np.arange(1, len(series) + 1))


def read_array(array: np.ndarray, name: str) -> Sheet:
    """Categories are positions counted from 0, and the variables are x1, x2 and so on."""
    if not array.size or not array.ndim:
        raise InputError(f"{name} is empty.")
    check_shape({f"x{axis + 1}": size for axis, size in enumerate(array.shape)})
    places = np.indices(array.shape, dtype=np.int32).reshape(array.ndim, -1)
    axes = [Column(f"x{i + 1}", places[i], range(size), True, named=False) for i, size in enumerate(array.shape)]
    cells = np.where(array.mask, np.nan, array.data) if isinstance(array, np.ma.MaskedArray) else np.asarray(array)
    return Sheet(name, (*axes, _column("", pd.Series(cells.ravel()))), np.zeros(array.size, dtype=np.int64))


def read_parquet(file: Upload, options: Options) -> Sheet:
    from pyarrow import parquet

    try:
        stored = parquet.ParquetFile(io.BytesIO(file.data))
        about = stored.metadata
        check_extent(file.name, about.num_rows, about.num_columns)
        check_unpacked(file.name, sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups)))
        frame = stored.read(use_threads=False).to_pandas()
    except InputError:
        raise
    except Exception as error:  # damaged metadata fails in many ways
        raise InputError(f"{file.name} cannot be read as Parquet: {quoted(error)}. Write it again.") from None
    sheet = read_frame(frame, options, file.name)
    columns, across = (tuple(column.relabel(as_text) for column in part) for part in (sheet.columns, sheet.across))
    return replace(sheet, columns=columns, across=across)


def _labels_rows(index: pd.Index) -> bool:
    return index.nlevels > 1 or index.name is not None or not pd.api.types.is_integer_dtype(index)


def _levels(index: pd.Index, stem: str) -> list[Column]:
    # A level that is named by a number would be mistaken for the level at that position.
    plain = index.set_names([None] * index.nlevels)
    return [
        replace(
            _column(made_up(stem, i) if name is None else str(name), plain.get_level_values(i)), named=name is not None
        )
        for i, name in enumerate(index.names)
    ]


def _column(name: str, cells: Any) -> Column:
    declared = isinstance(cells.dtype, pd.CategoricalDtype)
    try:
        codes, uniques = (cells.array.codes, cells.array.categories) if declared else cells.array.factorize()
    except (TypeError, NotImplementedError):
        codes, uniques = pd.factorize(cells.map(str))  # lists and the like, which can only be told apart as text
    column = Column(name, codes, pd.Index(uniques, tupleize_cols=False).tolist(), declared)
    if codes.min() < 0:
        codes = np.where(codes < 0, len(uniques), codes.astype(np.int64))
        return Column(name, codes, [*column.labels, ""], declared).relabel(lambda label: label)
    return column
