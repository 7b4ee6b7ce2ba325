"""A result as a workbook. XlsxWriter lays out the sheets, and their rows are then put in, a million in seconds."""

import datetime
import io
import re
import zipfile
from dataclasses import dataclass
from typing import Any, BinaryIO

import xlsxwriter

from disclosure.findings import Decision, Findings
from disclosure.reports.sheets import LONGEST_TEXT, SUM_HEADINGS, Table, tables
from disclosure.reports.standings import tally
from disclosure.reports.summary import summarize
from disclosure.reports.text import printable
from disclosure.tables.table import Integers, shown_variables

ROWS_A_SHEET = 1_048_575  # Excel's limit, less the headings
_MOST_SHEETS = 3  # for one table; Excel takes minutes to open more
_MARK = "Confidential: this workbook shows true values and exposed cells. Do not publish or forward it."
_COLOURS = {Decision.SAFE: "#005A8F", Decision.UNSAFE: "#A63A00", Decision.UNDECIDED: "#7D3560"}
_LINE = 100
_WORDS = {"verdict": 11, "method": 16, "sensitive": 12, "cells": 80, "explanation": 80}  # columns of text


@dataclass(frozen=True, eq=False)
class _Sheet:
    name: str
    table: Table
    rows: Integers


def write(result: Findings, stream: BinaryIO) -> None:
    sheets, notes = _cut(tables(result))
    frame = io.BytesIO()
    with xlsxwriter.Workbook(frame, {"in_memory": True}) as book:
        # With a fixed date, the same audit gives the same bytes.
        book.set_properties({"title": "Disclosure audit (confidential)", "created": datetime.datetime(2000, 1, 1)})
        _summary(book, result, notes)
        for sheet in sheets:
            _headings(book, sheet, result)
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


def _summary(book: Any, result: Findings, notes: list[str]) -> None:
    summary, sheet = summarize(result, most=0), _sheet(book, "Summary")
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 22)
    sheet.set_column(1, 1, _LINE)
    plain = {"text_wrap": True, "valign": "top"}
    strong = {**plain, "bold": True, "font_color": _COLOURS[summary.decision]}
    blocks = [
        [("Decision", summary.headline), *(("Warning", warning) for warning in (*summary.warnings, *summary.cautions))],
        [("Marking", _MARK), *(("Sheets", note) for note in notes)],
        [("Found", listing.title) for listing in summary.listings],
        [(standing.name, f"{count:,} in all. {standing.meaning}") for standing, count in tally(result.rows)],
        list(summary.facts),
        [("Assumed", note) for note in summary.assumptions],
        [("Version", f"disclosure {result.record.version}")],
        [("SHA-256", f"{one.sha256}  {one.name}") for one in result.record.inputs if one.sha256],
    ]
    row = 0
    for block in filter(None, blocks):
        for caption, text in block:
            sheet.write_string(row, 0, caption, book.add_format({**plain, "bold": True}))
            sheet.write_string(row, 1, _plain(text), book.add_format(strong if block is blocks[0] else plain))
            sheet.set_row(row, min(400, 16 * (1 + len(text) // _LINE)))  # not every program fits a row to its text
            row += 1
        row += 1


def _headings(book: Any, sheet: _Sheet, result: Findings) -> None:
    page, names = _sheet(book, sheet.name), sheet.table.headings
    bold = book.add_format({"bold": True, "bottom": 1})
    right = book.add_format({"bold": True, "bottom": 1, "align": "right", "indent": 2})  # clear of the filter's button
    longest = [max(len(str(label)) for label in variable.labels) for variable in shown_variables(result.variables)]
    if names is SUM_HEADINGS:
        longest = []
    for column, name in enumerate(names):
        width = longest[column] if column < len(longest) else _WORDS.get(name, 6)
        page.set_column(column, column, max(len(name) + 5, min(40, width + 2), _WORDS.get(name, 0)))
        page.write_string(0, column, _plain(name), bold if column < len(longest) or name in _WORDS else right)
    page.freeze_panes(1, 0)
    page.repeat_rows(0)
    page.autofilter(0, 0, len(sheet.rows), len(names) - 1)
    page.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})


def _sheet(book: Any, name: str) -> Any:
    sheet = book.add_worksheet(name)
    sheet.set_header("&LConfidential&R&A, page &P")
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    return sheet


def _plain(text: str) -> str:
    """XlsxWriter takes text that starts with <r> for XML of its own."""
    return (" " * text.startswith("<r>") + printable(text))[:LONGEST_TEXT]
