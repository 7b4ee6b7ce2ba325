"""A CSV file field by field, so that every byte but those of the changed fields stays as it is."""

import codecs
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from disclosure.errors import InputError
from disclosure.readers.grids.backing import Cell
from disclosure.readers.grids.delimited import chosen_separator, read_delimited
from disclosure.readers.grids.grid import Grid
from disclosure.readers.grids.options import Options
from disclosure.readers.grids.sources import Upload, declared_encoding
from disclosure.readers.text.columns import clean

_BIG_ENDIAN = {codecs.BOM_UTF32_BE: "utf-32-be", codecs.BOM_UTF16_BE: "utf-16-be"}
_COMPARED = 50


@dataclass(frozen=True, eq=False)
class Delimited:
    rows: list[list[str]]  # with their quotation marks
    ends: list[str]
    separator: str
    encoding: str
    start: str  # a byte-order mark

    def values(self) -> list[list[str]]:
        return [[_unquoted(field) for field in row] for row in self.rows]

    def written(self, cells: Mapping[Cell, Any], notes: Sequence[str]) -> bytes:
        rows = [list(row) for row in self.rows]
        for row, column in cells:  # a row may have stopped short of an empty cell
            rows[row - 1] += [""] * (column - len(rows[row - 1]))
        lines = [
            self.separator.join(self._field(field, cells.get((r, c), "")) for c, field in enumerate(row, 1))
            for r, row in enumerate(rows, 1)
        ]
        text = "".join(map(str.__add__, lines, self.ends))
        end = self.ends[0] or "\n"
        if notes:
            width = len(self.rows[0])
            padding = self.separator * (width - 1) if width == max(map(len, self.rows)) else ""
            text = text.rstrip("\r\n") + end + "".join(self._field("", note) + padding + end for note in ("", *notes))
        return (self.start + text).encode(self.encoding, errors="replace")

    def _field(self, old: str, value: str) -> str:
        if value == _unquoted(old):
            return old
        # Quotation marks that only the old value needed would show that it was in the thousands.
        habit = old.lstrip().startswith('"') and (self._quotes_numbers or not self._needs_quotes(_unquoted(old)))
        return '"' + value.replace('"', '""') + '"' if habit or self._needs_quotes(value) else value

    def _needs_quotes(self, value: str) -> bool:
        return any(sign in value for sign in (self.separator, '"', "\n", "\r"))

    @cached_property
    def _quotes_numbers(self) -> bool:
        return not any(field.strip().isdecimal() for row in self.rows for field in row[1:])


def split_file(file: Upload, options: Options) -> Delimited:
    """Take the separator under which the fields are those that the reader found."""
    encoding = _encoding(file.data, options.encoding)
    text = file.data.decode(encoding).removesuffix("\x1a")
    grid = read_delimited(file, options)
    start = "\ufeff" if text.startswith("\ufeff") else ""
    declared = re.match(r'\ufeff?"?sep=(\W)', text, re.IGNORECASE)
    for separator in chosen_separator(options.separator) or (declared[1] if declared else ",;\t|"):
        if separator in text:
            found = Delimited(*_split(text[len(start) :], separator), separator, encoding, start)
            if _agrees(found, grid):
                return found
    raise InputError(f"The fields of {file.name} cannot be told apart as they stand. Save it again as CSV.")


def _encoding(data: bytes, chosen: str | None) -> str:
    """Python would write UTF-16 and UTF-32 in this machine's order."""
    named = next((name for mark, name in _BIG_ENDIAN.items() if data.startswith(mark)), None)
    named = named or chosen or declared_encoding(data)
    if named is not None:
        return named
    try:
        data.decode()
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def _split(text: str, separator: str) -> tuple[list[list[str]], list[str]]:
    sign = re.escape(separator)
    rows: list[list[str]] = [[]]
    ends = []
    for field, end in re.findall(rf'((?: *"[^"]*(?:""[^"]*)*")?[^{sign}\r\n]*)({sign}|\r{{0,2}}\n|\r|\Z)', text):
        rows[-1].append(field)
        if end != separator:
            ends.append(end)
            if not end:
                break
            rows.append([])
    return rows, ends


def _unquoted(field: str) -> str:
    text = field.lstrip(" ")
    if not text.startswith('"'):
        return field
    inside, _, after = text[1:].rpartition('"')
    return inside.replace('""', '"') + after


def _agrees(text: Delimited, grid: Grid) -> bool:
    """Eurostat packs several variables into one column, which is not compared."""
    columns = [(at, one) for at, one in zip(grid.positions, grid.columns, strict=True) if grid.positions.count(at) == 1]
    for index in [*range(len(grid.rows))[:_COMPARED], -1]:
        row = text.rows[grid.rows[index] - 1] if grid.rows[index] <= len(text.rows) else []
        for position, column in columns:
            field = clean(_unquoted(row[position - 1])) if position <= len(row) else ""
            if field.split() != column.at(index).split():
                return False
    return True
