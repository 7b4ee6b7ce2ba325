"""Where the table stands in a grid: below its titles and header, above its footnotes."""

import itertools
import re
from collections import Counter
from dataclasses import replace

import numpy as np

from disclosure.errors import CHOOSE, InputError, Remedy
from disclosure.phrases import counted, quoted
from disclosure.readers.grids.backing import address
from disclosure.readers.grids.grid import Grid
from disclosure.readers.grids.options import COUNT_NAMES, Options
from disclosure.readers.layouts.sheet import Head, Sheet, headed
from disclosure.readers.layouts.totals import is_total_word
from disclosure.readers.layouts.two_way import as_two_way, numbers_rows
from disclosure.readers.text.columns import Column, folded
from disclosure.readers.text.numerals import is_number

_HEAD = 100
_MOST_FOOTNOTES = 2_000
_MOST_HEADER_ROWS = 4
_CAPTION = re.compile(r"(sources?|(foot)?notes?|quelle|fuente|bron|kilde|källa)\s*:|[#*†]\s+\w|©|```", re.IGNORECASE)
_UNIT = re.compile(r"|-|\(\D+\)|\[\D+\]")
_PROSE = re.compile(r"[*#†‡]|---|[\[(]?\w[\]).] |(sources?|notes?)\b|.*(:$|: | = |\s\S+\.$)|(\S+\s+){6}", re.I)
_TITLE = re.compile(r"(table|tab\.)\s|(\S+\s+){2}\S|.*:", re.IGNORECASE)


def find_table(grid: Grid, options: Options) -> Sheet:
    top = header_row(grid, options)
    end = end_of_body(grid, top, options)
    if end <= top + 1:
        raise InputError(f"{grid.name} has a header in row {grid.rows[top]}, but the table below it is empty.")
    refuse_unsaved(grid, top, end, options)
    if options.records:
        return without_unnamed(_without_units(_body(grid, top, top, end)), grid.delimited)
    first, last = _header_rows(grid, top, end, upwards=options.header is None)
    _refuse_second_table(grid, last, end)
    body = _without_units(_body(grid, first, last, end), labelled=True)
    two_way = as_two_way(body, [grid.row(i) for i in range(first, last + 1)], options)
    return two_way or without_unnamed(_body(grid, top, top, end), grid.delimited)


def header_row(grid: Grid, options: Options) -> int:
    if options.header is not None:
        return _given_header(grid, options.header)
    return _find_header(grid, [grid.row(i) for i in range(min(len(grid.rows), _HEAD))], options)


def refuse_unsaved(grid: Grid, top: int, end: int, options: Options) -> None:
    """Refuse a formula with no saved value in these rows, unless its column is one of records that is not used."""
    names = dict(zip(grid.positions, map(folded, grid.row(top)), strict=True))
    used = set(map(folded, options.columns)) if options.records and options.variables else set(names.values())
    for row, column in grid.cues.unsaved:
        if grid.rows[top] <= row <= grid.rows[end - 1] and names.get(column) in used:
            raise InputError(
                "this formula has no saved value.",
                Remedy("Open the workbook in a spreadsheet, let it calculate, and save it"),
                place=f"{grid.name}, cell {address((row, column))}",
            )


def _reach(row: list[str]) -> int:
    return max(i for i, cell in enumerate(row) if cell)


def _filled(row: list[str]) -> list[str]:
    return [cell for cell in row if cell]


def _given_header(grid: Grid, row: int) -> int:
    found = np.flatnonzero(grid.rows == row)
    if not len(found):
        way = Remedy("Give", "the row that has the column names", header=CHOOSE)
        raise InputError(f"{grid.name} has nothing in row {row}.", way)
    return int(found[0])


def _find_header(grid: Grid, head: list[list[str]], options: Options) -> int:
    """Return the first row that is as wide as the table, unless one just below it is plainly the header."""
    reaches = Counter(_reach(row) for row in head if len(_filled(row)) > 1)
    if not reaches:
        return next((i for i in range(1, min(len(head), 5)) if grid.follows_gap(i) and _TITLE.match(head[0][0])), 0)
    usual = max(reaches, key=lambda reach: (reaches[reach], reach))
    wide = [i for i, row in enumerate(head) if _reach(row) >= usual and len(_filled(row)) > 1]
    wide = [i for i in wide if not _is_remark(head[i], usual)] or wide
    wanted = {*map(folded, options.columns), *(() if options.records or options.count else COUNT_NAMES)}
    for i, row in enumerate(head[: wide[0] + 12]):
        named = wanted.intersection(map(folded, row))
        if i == wide[0] and named:
            return i
        # A header names a column that the user asked for, and is no row of figures.
        if named and len(_filled(row)) > 1 and not any(map(is_number, row)) and (i in wide or _reach(row) == usual - 1):
            return i
    top = wide[0]
    while top + 1 in wide and is_title_and_unit(head[top], head[top + 1]):
        top += 1
    if top + 1 in wide and grid.follows_gap(top + 1) and _TITLE.match(head[top][0]):
        return top + 1  # a title with commas in it
    if options.records and top + 1 in wide and "" in head[top][1:usual] and all(head[top + 1]):
        return top + 1  # names of groups stand over the names of columns
    above = head[top - 1] if top and not grid.follows_gap(top) else []
    if len(_filled(above)) == usual > 1 and all(above[:usual]) and not _TITLE.match(above[0]) and head[top][0]:
        return top - 1  # every row is one field longer than the header, which is refused later
    return top


def _is_remark(row: list[str], reach: int) -> bool:
    """Tell a caption, or a title with a link such as `Back to contents` beyond the table's last column."""
    beyond = len(_filled(row)) == 2 and not any(row[1 : reach + 1])
    return beyond or bool(_CAPTION.match(row[0])) or row[0].endswith(":")


def is_title_and_unit(row: list[str], below: list[str]) -> bool:
    """Tell whether a row has only a title at the left or a unit at the far right, over a full row of headings."""
    cells = _filled(below)
    headings = len(cells) > 3 and not is_number(cells[-1]) and len(cells) > _reach(below) - 1
    return headings and _reach(row) == _reach(below) and not any(row[1 : _reach(row)]) and bool(below[0])


def end_of_body(grid: Grid, top: int, options: Options) -> int:
    """Return where the footnotes begin. A short last row is data unless it is set apart or reads as prose."""
    header = grid.row(top)
    width, reach, end = len(_filled(header)), _reach(header), len(grid.rows)
    for i in range(end - 1, max(top, end - _MOST_FOOTNOTES), -1):
        row = grid.row(i)
        cells = _filled(row)
        caption, prose = _CAPTION.match(cells[0]), _PROSE.match(cells[0])
        sentence = prose and not options.records and not row[reach] and not any(map(is_number, cells[1:]))
        key = len(cells) == 2 < width and not row[reach] and len(cells[0]) < 5 and not is_number(cells[1])
        if not (caption or sentence or len(cells) == 1 < width or (key and not options.records)):
            break
        # A person may have answered one question only, so among records prose is not enough.
        follows_total = is_total_word(grid.columns[0].at(i - 1))
        if caption or grid.follows_gap(i) or ((prose or follows_total) and not options.records):
            end = i
    return end


def _header_rows(grid: Grid, top: int, end: int, *, upwards: bool) -> tuple[int, int]:
    """Return the first and last row of what would be the header of a two-way table."""
    first = last = top
    while upwards and first and top - first < _MOST_HEADER_ROWS and not grid.follows_gap(first):
        above = grid.row(first - 1)
        if (
            not any(above[1:])
            or is_title_and_unit(above, grid.row(first))
            or (above[0] and grid.row(first)[0] not in ("", above[0]))
        ):
            break
        first -= 1
    while last + 2 < end and last - first < _MOST_HEADER_ROWS:
        rows, below = [grid.row(i) for i in range(first, last + 1)], grid.row(last + 1)
        headings = list(zip(*rows, strict=True))[1:]
        repeated = any(one == other and all(one) for one, other in itertools.pairwise(headings))
        gaps = any(not cell and under for cell, under in zip(rows[-1][1:], below[1:], strict=True))
        spans = gaps and (below[0] in ("", rows[-1][0]) or not rows[-1][0]) and not is_number(below[_reach(below)])
        years = gaps and below[0] in ("", rows[-1][0]) and any(rows[-1][1:]) and last == top == first
        row_names = last > first and rows[-1][0] and not below[-1] and 2 * len(_filled(below)) <= len(below)
        if not (repeated or spans or years or row_names):
            break
        last += 1
    return first, last


def _body(grid: Grid, first: int, last: int, end: int) -> Sheet:
    notes = list(grid.notes)
    if first:
        notes.append(f"Skipped {counted(first, 'row')} above the header, from {quoted(_filled(grid.row(0))[0])}.")
    if below := len(grid.rows) - end:
        start = quoted(_filled(grid.row(end))[0])
        notes.append(f"Skipped {counted(below, 'row')} of footnotes, from {start} in row {grid.rows[end]}.")
    body = grid.take(slice(last + 1, end))
    if empty := int(body.rows[-1] - grid.rows[last]) - len(body.rows):
        notes.append(f"Skipped {counted(empty, 'empty row')} inside the table.")
    columns = tuple(
        headed(replace(column, name=name), Head((name,) if name else (), position))
        for column, name, position in zip(body.columns, grid.row(last), grid.positions, strict=True)
    )
    return Sheet(grid.name, columns, body.rows, tuple(notes), grid.decimal)


def _refuse_second_table(grid: Grid, header: int, end: int) -> None:
    """A row after a gap that repeats the headings, or follows a title that does, begins another table."""
    headings = grid.row(header)
    if len(headings) < 3 or not all(headings[-2:]) or any(map(is_number, headings[-2:])):
        return
    again = np.flatnonzero(grid.columns[-1].rows_with(headings[-1:]) & grid.columns[-2].rows_with(headings[-2:-1]))
    for i in again[(again > header + 1) & (again < end)][:1]:
        if grid.follows_gap(i) or len(_filled(grid.row(i - 1))) == 1:
            raise InputError(
                "a second table begins here.",
                Remedy("Put each table on a sheet or in a file of its own"),
                Remedy("If they are published, add", "to audit them together", published=True),
                place=f"{grid.name}, row {grid.rows[i]}",
            )


def _without_units(sheet: Sheet, *, labelled: bool = False) -> Sheet:
    """Drop a row of units below the header, which would otherwise be counted as a person or read as marks."""
    first = [column.at(0) for column in sheet.columns]
    if labelled and (first[0] or not all(len(cell) > 4 for cell in first[1:])):
        return sheet  # [c] and - are marks
    if len(sheet.rows) < 2 or len(first) < 2 or not all(map(_UNIT.fullmatch, first)):
        return sheet
    columns = tuple(column.take(slice(1, None)) for column in sheet.columns)
    notes = (*sheet.notes, f"Skipped row {sheet.rows[0]}, which gives units.")
    return replace(sheet, columns=columns, rows=sheet.rows[1:], notes=notes)


def without_unnamed(sheet: Sheet, delimited: bool) -> Sheet:
    """Deal with each column that has no name: it is empty, numbers the rows, labels them, or shows a fault."""
    columns: list[Column] = []
    notes = list(sheet.notes)
    for i, column in enumerate(sheet.columns):
        if column.name:
            columns.append(column)
        elif not (filled := ~column.rows_with([""])).any():
            continue
        elif not columns and numbers_rows(column):
            notes.append("The first column has no name and only numbers the rows, so it was left out.")
        elif not any(other.named for other in columns):
            columns.append(replace(column, name=f"row {len(columns) + 1}" if columns else "row", named=False))
        else:
            entry = np.argmax(filled)
            row = f"row {sheet.rows[entry]}"
            stray = f"{quoted(column.at(entry))} stands in a column with no name"
            if delimited or any(other.name for other in sheet.columns[i:]):
                raise InputError(
                    f"{stray}.",
                    Remedy("Name the column, put quotes round a field that holds the separator"),
                    Remedy("or give the header's row with", header=CHOOSE),
                    place=f"{sheet.name}, {row}",
                )
            notes.append(f"In {row}: {stray}, which was left out.")
    return replace(sheet, columns=tuple(columns), notes=tuple(notes))
