"""A result as a workbook. XlsxWriter lays out the sheets, and their rows are then put in, a million in seconds."""

import datetime
import io
import re
import zipfile
from dataclasses import dataclass
from typing import Any, BinaryIO

import xlsxwriter

from disclosure.findings import Decision, Findings
from disclosure.reports.front import front_of
from disclosure.reports.picture import Look, Picture, picture_of
from disclosure.reports.picture.excerpts import excerpts, left_out
from disclosure.reports.standings import tally
from disclosure.reports.summary import summarize
from disclosure.reports.workbook.drawing import draw, styles_of
from disclosure.reports.workbook.headings import WORDS, shown_as
from disclosure.reports.workbook.rows import SUM_HEADINGS, Table, plain, tables
from disclosure.tables.arrays import Integers
from disclosure.tables.variables import shown_variables

ROWS_A_SHEET = 1_048_575  # Excel's limit, less the headings
_MOST_SHEETS = 3  # for one table; Excel takes minutes to open more
_MARK = "Confidential: this workbook shows true values and exposed cells. Do not publish or forward it."
_COLOURS = {Decision.SAFE: "#005A8F", Decision.UNSAFE: "#A63A00", Decision.UNDECIDED: "#7D3560"}
_NO_ROWS = (Look.SMALL_TOTAL, Look.GROUP, Look.SMALL_SUM, Look.ALLOWED_SUM)
_LINE = 100
_WINDOWS, _CELLS_EACH, _COLUMNS = 12, 6_000, 60
_WIDTHS = {"verdict": 13, "method": 18, "sensitive": 12, "cells": 80, "explanation": 80}  # columns of text


@dataclass(frozen=True, eq=False)
class _Sheet:
    name: str
    table: Table
    rows: Integers


def write(result: Findings, stream: BinaryIO) -> None:
    sheets, notes = _cut(tables(result))
    picture = picture_of(result)
    windows = excerpts(picture, _WINDOWS, _CELLS_EACH, _COLUMNS)
    drawn = {f"Table {number}" if len(windows) > 1 else "Table": one for number, one in enumerate(windows, 1)}
    notes += filter(None, [left_out(picture, windows)])
    frame = io.BytesIO()
    with xlsxwriter.Workbook(frame, {"in_memory": True}) as book:
        # With a fixed date, the same audit gives the same bytes.
        book.set_properties({"title": "Disclosure audit (confidential)", "created": datetime.datetime(2000, 1, 1)})
        _summary(book, picture, notes, {name: window.pane.title for name, window in drawn.items()})
        for sheet in sheets:
            _headings(book, sheet, result)
        # These come last, as a script may know the others by their places.
        style = styles_of(book)
        for name, window in drawn.items():
            draw(_sheet(book, name), style, picture, window)
        _glossary(book, {name for sheet in sheets for name in sheet.table.headings})
    parts = {f"xl/worksheets/sheet{number}.xml": sheet for number, sheet in enumerate(sheets, 2)}
    with zipfile.ZipFile(frame) as empty, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as full:
        for name in empty.namelist():
            with full.open(name, "w", force_zip64=name in parts and _is_huge(parts[name], result)) as part:
                if name not in parts:
                    part.write(empty.read(name))
                    continue
                last = str(len(parts[name].rows) + 1).encode()
                xml = re.sub(rb'(?<=<dimension ref="A1:)([A-Z]+)1', rb"\g<1>" + last, empty.read(name))
                head, end, tail = xml.partition(b"</sheetData>")
                part.write(head)
                part.writelines(parts[name].table.xml(parts[name].rows))
                part.write(end + tail)


def _cut(every: list[Table]) -> tuple[list[_Sheet], list[str]]:
    sheets, notes = [], []
    for table in every:
        kept = table.rows[: _MOST_SHEETS * ROWS_A_SHEET]
        starts = range(0, max(1, len(kept)), ROWS_A_SHEET)
        names = [table.name + (f" {number}" if number > 1 else "") for number in range(1, len(starts) + 1)]
        sheets += [_Sheet(name, table, kept[at : at + ROWS_A_SHEET]) for name, at in zip(names, starts, strict=True)]
        if len(names) > 1:
            notes.append(f"{table.name} has more rows than a sheet can hold, and goes on in: {', '.join(names[1:])}.")
        if len(kept) < len(table.rows):
            notes.append(f"The last {len(table.rows) - len(kept):,} rows of {table.name} are left to the CSV or JSON.")
    return sheets, notes


def _is_huge(sheet: _Sheet, result: Findings) -> bool:
    """A part of over 2 GB needs a form of zip file that older programs cannot open."""
    longest = sum(max(len(str(label)) for label in variable.labels) for variable in shown_variables(result.variables))
    return len(sheet.rows) * (60 * len(sheet.table.headings) + 7 * longest) > 2**31 - 2**20


def _summary(book: Any, picture: Picture, notes: list[str], drawn: dict[str, str]) -> None:
    result = picture.result
    front = front_of(result)
    summary = summarize(result, most=0)
    sheet = _sheet(book, "Summary")
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 22)
    sheet.set_column(1, 1, _LINE)
    wrapped = {"text_wrap": True, "valign": "top"}
    strong = {**wrapped, "bold": True, "font_color": _COLOURS[summary.decision]}
    blocks = [
        [("Decision", summary.headline), *(("Warning", warning) for warning in (*summary.warnings, *summary.cautions))],
        [("Marking", _MARK), *(("Sheets", note) for note in notes)],
        list(drawn.items()),
        [("Found", listing.title) for listing in summary.listings],
        [(standing.name, f"{count:,} in all. {standing.meaning}") for standing, count in tally(result.rows)],
        [
            (look.title, f"{count:,} in all. {look.meaning}")
            for look, count in picture.counts.items()
            if look in _NO_ROWS
        ],
        [*summary.facts, ("Outsider", " ".join(front.outsider)), ("Rules", " ".join(front.rules))],
        [("Not covered", line) for line in front.uncovered],
        *([(caption, note) for note in own] for caption, own in summary.notes),
        [*summary.method, ("Version", f"disclosure {result.record.version}")],
        [("SHA-256", f"{one.sha256}  {one.name}") for one in result.record.inputs if one.sha256],
    ]
    row = 0
    for block in filter(None, blocks):
        for caption, text in block:
            if block is blocks[2]:
                sheet.write_url(row, 0, f"internal:'{caption}'!A1", string=caption)
            else:
                sheet.write_string(row, 0, caption, book.add_format({**wrapped, "bold": True}))
            sheet.write_string(row, 1, plain(text), book.add_format(strong if block is blocks[0] else wrapped))
            sheet.set_row(row, min(400, 16 * (1 + len(text) // _LINE)))  # not every program fits a row to its text
            row += 1
        row += 1


def _headings(book: Any, sheet: _Sheet, result: Findings) -> None:
    page, names = _sheet(book, sheet.name), sheet.table.headings
    longest = [max(len(str(label)) for label in variable.labels) for variable in shown_variables(result.variables)]
    if names is SUM_HEADINGS:
        longest = []
    for column, name in enumerate(names):
        shown: dict[str, Any] = {"bold": True, "bottom": 1}
        if column < len(longest):
            width = max(len(name) + 5, min(40, longest[column] + 2))
        else:
            width = max(len(WORDS[name][0]) + 5, _WIDTHS.get(name, 0))
            shown["num_format"] = shown_as(name)
            shown |= {} if name in _WIDTHS else {"align": "right", "indent": 2}  # clear of the filter's button
        page.set_column(column, column, width)
        page.write_string(0, column, plain(name), book.add_format(shown))
    page.freeze_panes(1, 0)
    page.repeat_rows(0)
    page.autofilter(0, 0, len(sheet.rows), len(names) - 1)
    page.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})


def _glossary(book: Any, names: set[str]) -> None:
    sheet = _sheet(book, "Columns")
    bold = book.add_format({"bold": True, "bottom": 1})
    sheet.set_column(0, 1, 22)
    sheet.set_column(2, 2, 80)
    sheet.write_row(0, 0, ("Heading", "Name for scripts", "Meaning"), bold)
    for row, name in enumerate((name for name in WORDS if name in names), 1):
        sheet.write_row(row, 0, (WORDS[name][0], name, WORDS[name][1]))


def _sheet(book: Any, name: str) -> Any:
    sheet = book.add_worksheet(name)
    sheet.set_header("&LConfidential&R&A, page &P")
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    return sheet
