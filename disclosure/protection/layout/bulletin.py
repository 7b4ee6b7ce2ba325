"""A release from records as one accessible workbook: a cover, a list of contents, and one table a sheet.

It is made from the bytes of the public tables and nothing else. Each table starts at the left, has one row of headers
that is marked as such, and has no merged or empty cell, so that a screen reader can follow it.
"""

import csv
import datetime
import io
import re
from typing import Any

from disclosure.errors import CheckError
from disclosure.protection.layout.building import Layouts
from disclosure.protection.public_files import PublicFiles
from disclosure.readers import Upload
from disclosure.readers.grids.workbooks import read_worksheets
from disclosure.readers.text.columns import as_text

NAME = "tables.xlsx"
MOST_ROWS = 200_000

_HEADER = 2  # rows above it
_NUMBER = re.compile(r"-?\d{1,15}(?:\.(\d+))?")
_NOT_APPLICABLE = "[z]"

Rows = list[list[str]]


def bulletin(files: PublicFiles) -> Layouts:
    import xlsxwriter

    if sum(data.count(b"\n") for data in files.tables.values()) > MOST_ROWS:
        return Layouts(notes=[f"The tables have over {MOST_ROWS:,} rows, so they do not come as a workbook too."])
    tables = [list(csv.reader(io.StringIO(data.decode()))) for data in files.tables.values()]
    labels = [len(rows[0]) - width for rows, width in zip(tables, files.widths, strict=True)]
    titles = [
        _title(number, rows[0], split) for number, (rows, split) in enumerate(zip(tables, labels, strict=True), 1)
    ]
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True, "default_format_properties": {"font_name": "Arial"}}) as book:
        book.set_properties({"title": "Tables", "created": datetime.datetime(1980, 1, 1)})
        notes = [note for note in files.notes[1:] if "apostrophe" not in note]
        if any("" in row[split:] for rows, split in zip(tables, labels, strict=True) for row in rows):
            notes.append(f"{_NOT_APPLICABLE} stands where a percentage does not apply, as its total is zero.")
        _cover(book, notes, len(tables))
        _contents(book, titles)
        for number, (title, rows, split) in enumerate(zip(titles, tables, labels, strict=True), 1):
            _table(book, number, title, rows, split)
    _read_back(stream.getvalue(), tables, labels)
    return Layouts({NAME: stream.getvalue()})


def _title(number: int, heading: list[str], split: int) -> str:
    *first, last = heading[:split]
    figures = ", ".join(heading[split:])
    return f"Table {number}: {figures} by {', '.join(first)}{' and ' if first else ''}{last}"


def _sheet(book: Any, name: str, title: str) -> Any:
    sheet = book.add_worksheet(name)
    sheet.hide_gridlines(2)
    sheet.fit_to_pages(1, 0)
    sheet.write_string(0, 0, title, book.add_format({"bold": True, "font_size": 15}))
    return sheet


def _cover(book: Any, notes: list[str], count: int) -> None:
    sheet = _sheet(book, "Cover", "Tables")
    wrapped = book.add_format({"text_wrap": True, "valign": "top"})
    sheet.set_column(0, 0, 100)
    about = "one table" if count == 1 else "a table on each sheet after the contents"
    sheet.write_string(1, 0, f"This workbook holds {about}. The figures are protected for confidentiality.", wrapped)
    sheet.write_string(2, 0, "Notes", book.add_format({"bold": True, "font_size": 13}))
    for row, note in enumerate(notes or ["Figures are exact."], 3):
        sheet.write_string(row, 0, note, wrapped)


def _contents(book: Any, titles: list[str]) -> None:
    sheet = _sheet(book, "Contents", "Contents")
    sheet.set_column(0, 0, 14)
    sheet.set_column(1, 1, min(max(map(len, titles)) + 4, 120))
    columns = [{"header": name, "header_format": book.add_format({"bold": True})} for name in ("Sheet", "Title")]
    sheet.add_table(
        1, 0, 1 + len(titles), 1, {"name": "Contents", "columns": columns, "autofilter": False, "style": None}
    )
    for number, title in enumerate(titles, 1):
        sheet.write_url(1 + number, 0, f"internal:'Table {number}'!A1", string=f"Table {number}")
        sheet.write_string(1 + number, 1, title)


def _table(book: Any, number: int, title: str, rows: Rows, split: int) -> None:
    sheet, heading = _sheet(book, f"Table {number}", title), rows[0]
    sheet.write_string(1, 0, "This sheet holds one table. The cover explains any marks.")
    sides = ["left" if column < split else "right" for column in range(len(heading))]
    heads = [book.add_format({"bold": True, "bottom": 1, "align": side}) for side in sides]
    if len({name.casefold() for name in heading}) == len(heading):
        columns = [{"header": name, "header_format": head} for name, head in zip(heading, heads, strict=True)]
        look = {"name": f"Table_{number}", "columns": columns, "autofilter": False, "style": None}
        sheet.add_table(_HEADER, 0, _HEADER + len(rows) - 1, len(heading) - 1, look)
    for column, name in enumerate(heading):
        texts = [_shown(row[column], column < split) for row in rows[1:]]
        numbers = [_NUMBER.fullmatch(text) if column >= split else None for text in texts]
        places = max((len(found[1] or "") for found in numbers if found), default=0)
        code = "#,##0" + ("." + "0" * places if places else "")
        style = book.add_format({"align": sides[column]} | ({} if column < split else {"num_format": code}))
        sheet.set_column(column, column, min(max(8, *map(len, [name, *texts])) + 5, 60))
        sheet.write_string(_HEADER, column, name, heads[column])
        for row, (text, found) in enumerate(zip(texts, numbers, strict=True), _HEADER + 1):
            if found:
                sheet.write_number(row, column, float(text), style)
            else:
                sheet.write_string(row, column, text, style)
    sheet.freeze_panes(_HEADER + 1, 0)
    sheet.repeat_rows(_HEADER)


def _shown(text: str, is_label: bool) -> str:
    """A cell of text is never run, so it needs no apostrophe."""
    if is_label:
        return re.sub(r"^'(?=\s*[-=+@])", "", text) or "(blank)"
    return text or _NOT_APPLICABLE


def _read_back(data: bytes, tables: list[Rows], labels: list[int]) -> None:
    """Every figure must be the one that the audit has read in the public table."""
    sheets = read_worksheets(Upload(NAME, data))[0][2:]
    for sheet, rows, split in zip(sheets, tables, labels, strict=True):
        read = [[as_text(value) for value in row[split:]] for row in sheet.cells[_HEADER + 1 :]]
        meant = [
            [as_text(float(t)) if _NUMBER.fullmatch(t) else _shown(t, False) for t in row[split:]] for row in rows[1:]
        ]
        if read != meant:
            raise CheckError(f"{NAME} does not read back with the figures that were written.")
