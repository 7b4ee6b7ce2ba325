"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from disclosure.errors import CHOOSE, InputError, Remedy
from disclosure.phrases import listed, quoted
from disclosure.readers.grids.grid import Grid, check_extent, columns_of
from disclosure.readers.grids.options import Options, find, position
from disclosure.readers.grids.sources import Upload, check_unpacked
from disclosure.readers.text.columns import as_text

MAX_SHEET_FIELDS = 30_000_000

_FRONT_MATTER = re.compile(
    r"\W*((foot)?notes?|read ?me|cover([ _]sheet)?|(table.of.)?contents|index|meta ?data|about|info(rmation)?)\W*", re.I
)


def is_workbook(file: Upload) -> bool:
    return file.data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def sheet_names(file: Upload) -> tuple[str, ...]:
    with _opened(file) as book:
        return tuple(book.sheet_names)


def table_sheets(file: Upload, sheet: str | int | None) -> list[str]:
    """Return the name of the chosen sheet, or else of each that holds a table."""
    with _opened(file) as book:
        return _with_tables(book) if sheet is None else [_chosen(sheet, book.sheet_names, file)]


def read_workbook(file: Upload, options: Options) -> Grid:
    with _opened(file) as book:
        names = book.sheet_names
        name, *more = _with_tables(book) if options.sheet is None else [_chosen(options.sheet, names, file)]
        if more:
            way = Remedy("Choose with", sheet=CHOOSE)
            raise InputError(f"{file.name} has tables on the sheets {listed([name, *more], 30)}.", way)
        sheet = book.get_sheet_by_name(name)
        cells = sheet.to_python(skip_empty_area=False)
        # A label merged over several rows belongs to each. A figure does not, or it would be counted again.
        for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
            for row in cells[top + 1 : bottom + 1]:
                if left < len(row) and (left == 0 or isinstance(cells[top][left], str)):
                    row[left] = cells[top][left]
    place = file.name if len(names) == 1 else f"{file.name}, sheet {quoted(name)}"
    grid = Grid(place, columns_of(place, cells, as_text), np.arange(1, len(cells) + 1)).trimmed()
    others = [other for other in names if other != name]
    if others and options.sheet is None:
        return replace(grid, notes=(f"The sheet {quoted(name)} was read, and not {listed(others)}.",))
    return grid


@contextmanager
def _opened(file: Upload) -> Iterator[Any]:
    from python_calamine import CalamineWorkbook

    try:
        if file.data.startswith(b"PK"):
            _check_archive(file)
        yield CalamineWorkbook.from_filelike(io.BytesIO(file.data))
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise InputError(
            f"{file.name} cannot be opened as a workbook: {quoted(error)}. "
            "If it is a zip archive, unpack it; if it has a password, save a copy without one."
        ) from None


def _check_archive(file: Upload) -> None:
    """Refuse before calamine allocates: it fills the whole rectangle up to the farthest cell."""
    with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        check_unpacked(file.name, sum(member.file_size for member in archive.infolist()))
        for member in archive.namelist():
            if member.startswith("xl/worksheets/") and member.endswith(".xml"):
                check_extent(file.name, *_xlsx_extent(archive.read(member)), MAX_SHEET_FIELDS)
            elif member == "content.xml":
                for sheet in archive.read(member).split(b"</table:table>"):
                    check_extent(file.name, *_ods_extent(sheet), MAX_SHEET_FIELDS)


def _xlsx_extent(xml: bytes) -> tuple[int, int]:
    far = set(re.findall(rb'<c r="([A-Z]{2,3})\d+"[^>]{0,80}(?<!/)>', xml))
    columns = max((sum(26**i * (c - 64) for i, c in enumerate(name[::-1])) for name in far), default=26)
    start = max(xml.rfind(b'<c r="', 0, xml.rfind(b"</c>")), 0)
    last = re.match(rb'<c r="[A-Z]+(\d+)', xml[start : start + 40])
    return int(last[1]) if last else 0, columns


def _ods_extent(xml: bytes) -> tuple[int, int]:
    """Count rows and columns up to the last that holds a value. Sheets end in long runs of empty ones."""
    rows = columns = above = 0
    for row in xml.split(b"</table:table-row>"):
        above += 1 + sum(int(n) - 1 for n in re.findall(rb'number-rows-repeated="(\d{1,18})', row))
        if (last := row.rfind(b"office:value-type")) >= 0:
            used = row[max(row.find(b"<table:table-row"), 0) : row.find(b">", last)]
            repeats = sum(int(n) - 1 for n in re.findall(rb'number-columns-repeated="(\d{1,18})', used))
            rows, columns = above, max(columns, used.count(b"<table:table-cell") + repeats)
    return rows, columns


def _chosen(sheet: str | int, names: list[str], file: Upload) -> str:
    """Find a sheet by its name, or else by its number counted from 1."""
    text = str(sheet)
    if position(text, names) is None and text.isdecimal() and 1 <= int(text) <= len(names):
        return names[int(text) - 1]
    return names[find(text, names, file.name, "sheet")]


def _with_tables(book: Any) -> list[str]:
    from python_calamine import SheetVisibleEnum

    names = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
    names = [name for name in names if not _FRONT_MATTER.fullmatch(name)] or names or book.sheet_names
    if len(names) > 1:
        sheets = [book.get_sheet_by_name(name) for name in names]
        filled = [sheet for sheet in sheets if sheet.height > 1]
        names = [sheet.name for sheet in [sheet for sheet in filled if sheet.width > 1] or filled or sheets[:1]]
    return names
