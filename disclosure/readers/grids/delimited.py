"""CSV, with commas, semicolons, tabs or bars."""

import csv
import io
import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from disclosure.errors import InputError, mention
from disclosure.phrases import quoted
from disclosure.readers.grids.grid import Cues, Grid, check_extent, columns_of, indents_of
from disclosure.readers.grids.options import Options
from disclosure.readers.grids.signatures import EUROSTAT
from disclosure.readers.grids.sources import Upload, decode
from disclosure.readers.text.columns import Column, clean
from disclosure.readers.text.numerals import is_number

_SEPARATORS = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar"}
_SAMPLE = 2**16
# Below this many characters the csv module is done before Arrow's reader is imported.
_LARGE = 2**17


def read_delimited(file: Upload, options: Options) -> Grid:
    text, notes = decode(file, options.encoding)
    separator = chosen_separator(options.separator)
    if declared := re.match(r'"?sep=([^\w\n"])"?\1*\n', text, re.IGNORECASE):
        separator, text = separator or declared[1], text[declared.end() - 1 :]
    packed = separator in (None, "\t") and EUROSTAT.match(text)
    separator = (
        separator or ("\t" if packed else None) or max(_SEPARATORS, key=lambda candidate: _fit(text, candidate)[:2])
    )
    width = _fit(text, separator)[2]
    if width == 1 and not options.separator:
        separator = ","
    if separator != ",":
        notes += (f"Columns are separated by {_SEPARATORS.get(separator) or quoted(separator)}s.",)
    raw = _split_raw(file.name, text, separator, width)
    cues = Cues(indents_of(raw) if options.published else {})
    columns = tuple(column.relabel(clean) for column in raw)
    rows = np.arange(1, len(columns[0]) + 1 if columns else 1)
    decimal = "." if separator == "," or packed else None
    grid = Grid(file.name, columns, rows, notes, decimal, delimited=True, cues=cues).trimmed()
    return _unpacked(grid) if packed else grid


def _unpacked(grid: Grid) -> Grid:
    """Give each of the variables that share the first column of Eurostat's TSV a column of its own."""
    first = grid.columns[0]
    count = first.at(0).count(",") + 1
    uneven = first.rows_where(lambda label: label.count(",") != count - 1)
    if uneven.any():
        row = int(np.argmax(uneven))
        raise InputError(
            f"{quoted(first.at(row))} should have a code for each of {quoted(first.at(0))}. Download the file again.",
            place=f"{grid.name}, row {grid.rows[row]}",
        )
    split = {label: [*map(str.strip, label.split(",")), *[""] * count] for label in first.labels}
    parts = [first.relabel(lambda label, i=i: split[label][i]) for i in range(count)]  # type: ignore[misc]
    positions = (*[grid.positions[0]] * count, *grid.positions[1:])
    return replace(grid, columns=(*parts, *grid.columns[1:]), positions=positions, missing=":")


def split_columns(name: str, text: str, separator: str, width: int) -> tuple[Column, ...]:
    """Return every column, with an entry for every row. `width` is the number of fields that most rows have."""
    return tuple(column.relabel(clean) for column in _split_raw(name, text, separator, width))


def _split_raw(name: str, text: str, separator: str, width: int) -> tuple[Column, ...]:
    columns = None
    if len(text) > _LARGE and ('"' not in text or f'{separator} "' not in text):
        columns = _split_large(name, text, separator, width)
    columns = columns or columns_of(name, _split(name, text, separator), None)
    if '"' in text:
        _check_quotes(name, columns, separator, width)
    return columns


def chosen_separator(separator: str | None) -> str | None:
    by_name = {"\\t": "\t", **{name: sign for sign, name in _SEPARATORS.items()}}
    sign = by_name.get(separator or "", separator)
    if sign is not None and (len(sign) != 1 or not sign.isascii() or sign in '"\r\n\0 '):
        raise InputError(
            mention("separator") + f" {quoted(separator)} is no separator. Give one character, or the word tab."
        )
    return sign


def _reader(text: str, separator: str) -> Any:
    # Spaces before a label may be its indentation. Before a quotation mark they would keep it from opening a field.
    padded = ' "' in text and re.search(rf'(?:^|{re.escape(separator)}) +"', text, re.MULTILINE)
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=bool(padded))


def _fit(text: str, separator: str) -> tuple[int, int, int]:
    """Return how many of the first rows have the usual width and a number, how many have that width, and the width."""
    sample = "\n".join(text[:_SAMPLE].split("\n", 100)[:100])
    rows = [row for row in _reader(sample, separator) if len(row) > 1] if separator in sample else []
    if not rows:
        return 0, 0, 1
    width, alike = max(Counter(map(len, rows)).items(), key=lambda item: item[::-1])
    return sum(len(row) == width and any(map(is_number, row[:-9:-1])) for row in rows), alike, width


def _split(name: str, text: str, separator: str) -> list[list[str]]:
    rows: list[list[str]] = []
    try:
        rows.extend(_reader(text, separator))
    except csv.Error:
        raise InputError(
            f"a field is longer than the limit of {csv.field_size_limit():,} characters. "
            "Look for a quotation mark that is never closed.",
            place=f"{name}, row {len(rows) + 1}",
        ) from None
    return rows


def _split_large(name: str, text: str, separator: str, width: int) -> tuple[Column, ...] | None:
    """Let Arrow split the rows of the usual width, and put the few others back in their places."""
    import pyarrow as pa
    from pyarrow import csv as arrow

    check_extent(name, text.count("\n"), width)
    odd: dict[int, str] = {}

    def set_aside(row: Any) -> str:
        odd[row.number - 1] = row.text
        return "skip"

    names = [str(i) for i in range(width)]
    with suppress(pa.ArrowException, UnicodeError):
        table = arrow.read_csv(
            pa.BufferReader(text.encode()),
            arrow.ReadOptions(column_names=names, use_threads=False, block_size=2**22),
            arrow.ParseOptions(
                delimiter=separator,
                newlines_in_values='"' in text,
                ignore_empty_lines=False,
                invalid_row_handler=set_aside,
            ),
            arrow.ConvertOptions(column_types=dict.fromkeys(names, pa.dictionary(pa.int32(), pa.string()))),
        )
        arrays = [column.combine_chunks() for column in table.unify_dictionaries().columns]
        columns = tuple(Column("", a.indices.to_numpy(), a.dictionary.to_pylist()) for a in arrays)
        return _put_back(name, columns, {row: _split(name, line, separator)[0] for row, line in odd.items()})
    return None


def _put_back(name: str, columns: tuple[Column, ...], odd: dict[int, list[str]]) -> tuple[Column, ...]:
    if not odd:
        return columns
    usual, extra = len(columns[0]), columns_of(name, list(odd.values()), None)
    width = max(len(columns), len(extra))
    check_extent(name, usual + len(odd), width)
    before = np.array(list(odd)) - np.arange(len(odd))
    merged = []
    for i in range(width):
        most = columns[i] if i < len(columns) else Column("", np.zeros(usual, dtype=np.int32), [""])
        few = extra[i] if i < len(extra) else Column("", np.zeros(len(odd), dtype=np.int32), [""])
        codes = np.insert(most.codes, before, few.codes + len(most.labels))
        merged.append(Column("", codes, [*most.labels, *few.labels]).relabel(str))
    return tuple(merged)


def _check_quotes(name: str, columns: tuple[Column, ...], separator: str, width: int) -> None:
    """Refuse a field that has swallowed whole rows, as one does after a quotation mark that is never closed."""

    def holds_rows(label: str) -> bool:
        lines = label.strip().split("\n")[1:] if "\n" in label else ()
        return any(line.count(separator) == width - 1 and f"{separator} " not in line for line in lines)

    for column in columns:
        if any(map(holds_rows, column.labels)):
            row = int(np.argmax(column.rows_where(holds_rows)))
            raise InputError(
                f"the field {quoted(column.at(row), 40)} runs on through the rows below it. "
                "Close or remove its quotation mark.",
                place=f"{name}, row {row + 1}",
            )
