"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from disclosure.errors import CHOOSE, InputError, Remedy
from disclosure.phrases import listed, quoted
from disclosure.readers.grids import ods, xlsx
from disclosure.readers.grids.backing import Backing, Behind, Copy
from disclosure.readers.grids.grid import Grid, check_extent
from disclosure.readers.grids.options import Options, find, position
from disclosure.readers.grids.sources import Upload, check_unpacked
from disclosure.readers.grids.worksheets import Worksheet, as_grid

MAX_SHEET_FIELDS = 30_000_000

FRONT_MATTER = re.compile(
    r"\W*((foot)?notes?|read ?me|cover([ _]sheet)?|(table.of.)?contents|index|meta ?data|about|info(rmation)?)\W*", re.I
)


def is_workbook(file: Upload) -> bool:
    return file.data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def sheet_names(file: Upload) -> tuple[str, ...]:
    with _opened(file) as (book, _):
        return tuple(book.sheet_names)


def read_workbook(file: Upload, options: Options) -> Grid:
    """Return the one sheet that has a table, or the chosen one."""
    with _opened(file) as (book, lacks_values):
        names = book.sheet_names
        name, *more = _with_tables(book) if options.sheet is None else [chosen_sheet(options.sheet, names, file)]
        if more:
            way = Remedy("Choose with", sheet=CHOOSE)
            raise InputError(f"{file.name} has tables on the sheets {listed([name, *more], 30)}.", way)
        behind = _behind(file, [name]) if lacks_values else None
        worksheet = _worksheet(file, book, name, behind)
    grid = as_grid(worksheet, published=False).trimmed()
    others = [other for other in names if other != name]
    if others and options.sheet is None:
        return replace(grid, notes=(f"The sheet {quoted(name)} was read, and not {listed(others)}.",))
    return grid


def read_worksheets(file: Upload) -> tuple[list[Worksheet], tuple[Copy, ...] | None]:
    """Return every worksheet, and the copies of data beside them. Those are None if the format cannot be searched."""
    from python_calamine import SheetTypeEnum

    with _opened(file) as (book, _):
        behind = _behind(file, None)
        names = [sheet.name for sheet in book.sheets_metadata if sheet.typ != SheetTypeEnum.ChartSheet]
        return [_worksheet(file, book, name, behind) for name in names], None if behind is None else behind.copies


def _worksheet(file: Upload, book: Any, name: str, behind: Behind | None) -> Worksheet:
    from python_calamine import SheetVisibleEnum

    sheet = book.get_sheet_by_name(name)
    ranges = sheet.merged_cell_ranges or ()
    merged = tuple(((top + 1, left + 1), (bottom + 1, right + 1)) for (top, left), (bottom, right) in ranges)
    place = file.name if len(book.sheet_names) == 1 else f"{file.name}, sheet {quoted(name)}"
    backing = (behind or Behind()).worksheets.get(name, Backing())
    if backing.unsaved:
        rows, columns = zip(*backing.unsaved, strict=True)
        check_extent(place, max(rows), max(columns), MAX_SHEET_FIELDS)
    hidden = any(one.name == name and one.visible != SheetVisibleEnum.Visible for one in book.sheets_metadata)
    return Worksheet(
        name, place, sheet.to_python(skip_empty_area=False), merged or tuple(backing.merged), backing, hidden
    )


def _behind(file: Upload, only: list[str] | None) -> Behind | None:
    if not file.data.startswith(b"PK"):
        return None
    with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        if "xl/workbook.xml" in archive.namelist():
            return xlsx.read_xlsx(archive, only)
        return ods.read_ods(archive) if "content.xml" in archive.namelist() else None


@contextmanager
def _opened(file: Upload) -> Iterator[tuple[Any, bool]]:
    """Yield the workbook, and whether some cell may lack its value."""
    from python_calamine import CalamineWorkbook

    try:
        lacks_values = file.data.startswith(b"PK") and _check_archive(file)
        yield CalamineWorkbook.from_filelike(io.BytesIO(file.data)), lacks_values
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise InputError(
            f"{file.name} is a damaged workbook, and cannot be opened: {quoted(error)}. Copy or save it again. "
            "If it is a zip archive, unpack it; if it has a password, save a copy without one."
        ) from None


def _check_archive(file: Upload) -> bool:
    """Refuse before calamine allocates: it fills the whole rectangle up to the farthest cell.

    Return whether there may be errors or formulas with no saved value, which calamine reports as empty cells.
    """
    lacks_values = False
    with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        check_unpacked(file.name, sum(member.file_size for member in archive.infolist()))
        for member in archive.namelist():
            if member.startswith("xl/worksheets/") and member.endswith(".xml"):
                xml = archive.read(member)
                check_extent(file.name, *_xlsx_extent(xml), MAX_SHEET_FIELDS)
                lacks_values = lacks_values or xlsx.may_lack_values(xml)
            elif member == "content.xml":
                xml = archive.read(member)
                for sheet in xml.split(b"</table:table>"):
                    check_extent(file.name, *_ods_extent(sheet), MAX_SHEET_FIELDS)
                lacks_values = ods.may_lack_values(xml)
    return lacks_values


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


def chosen_sheet(sheet: str | int, names: list[str], file: Upload) -> str:
    """Find a sheet by its name, or else by its number counted from 1."""
    text = str(sheet)
    if position(text, names) is None and text.isdecimal() and 1 <= int(text) <= len(names):
        return names[int(text) - 1]
    return names[find(text, names, file.name, "sheet")]


def _with_tables(book: Any) -> list[str]:
    from python_calamine import SheetVisibleEnum

    names = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
    names = [name for name in names if not FRONT_MATTER.fullmatch(name)] or names or book.sheet_names
    if len(names) > 1:
        sheets = [book.get_sheet_by_name(name) for name in names]
        filled = [sheet for sheet in sheets if sheet.height > 1]
        names = [sheet.name for sheet in [sheet for sheet in filled if sheet.width > 1] or filled or sheets[:1]]
    return names
