"""The picture on sheets of its own. Figures stay numbers, and their signs are shown by a number format."""

import re
from collections.abc import Callable
from functools import cache
from typing import Any

from disclosure.reports.picture import Cell, Look, Picture, Status, Window
from disclosure.reports.picture.markup import headings, statuses_in
from disclosure.reports.workbook.rows import plain

_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,2}(,[0-9]{3}){1,4}|[1-9][0-9]{0,12})(?P<places>\.[0-9]{1,6})?")
_GREY = "#5C6168"
# XlsxWriter's borders: 1 thin, 2 medium, 3 dashed, 4 dotted, 5 thick, 6 double, 8 medium dashed, 10 and 12 with dots.
_LOOKS = {
    Look.EXPOSED: {"border": 5, "border_color": "#D55E00", "bg_color": "#F7DFCC"},
    Look.NARROW: {"border": 8, "border_color": "#B07000", "bg_color": "#FAECCC"},
    Look.BARE_ZERO: {"border": 5, "border_color": "#D55E00", "bg_color": "#F7DFCC"},
    Look.SMALL_CELL: {"border": 6, "border_color": "#D55E00", "bg_color": "#F7DFCC"},
    Look.SMALL_TOTAL: {"border": 6, "border_color": "#D55E00", "bg_color": "#F7DFCC"},
    Look.GROUP: {"border": 2, "border_color": "#8A4FBF", "bg_color": "#E8DCF2"},
    Look.SMALL_SUM: {"border": 12, "border_color": "#B07000", "bg_color": "#FAECCC"},
    Look.UNPROTECTED: {"border": 8, "border_color": "#D55E00", "bg_color": "#F7DFCC"},
    Look.UNDECIDED: {"border": 10, "border_color": "#CC79A7", "bg_color": "#F5E4ED"},
    Look.ALLOWED_SUM: {"border": 4, "border_color": "#009E73"},
    Look.ALLOWED: {"border": 1, "border_color": "#009E73"},
}
_STATUSES: dict[Status, dict[str, Any]] = {
    Status.PRIMARY: {"border": 2, "border_color": _GREY, "bg_color": "#C4C5C6"},
    Status.SECONDARY: {"border": 3, "border_color": _GREY, "bg_color": "#E4E5E6"},
    Status.HIDDEN: {"bg_color": "#DBDBDC"},
    Status.UNPUBLISHED: {"italic": True, "font_color": _GREY, "bg_color": "#F4F4F4"},
    Status.UNSTATED: {"italic": True, "font_color": _GREY, "bg_color": "#F4F4F4"},
    Status.TEXT: {"font_color": _GREY},
    Status.ABSENT: {"font_color": _GREY},
}

Style = Callable[..., Any]


def styles_of(book: Any) -> Style:
    """Return a function that makes each format of the workbook once."""
    return cache(lambda **properties: book.add_format(properties))


def draw(sheet: Any, style: Style, picture: Picture, window: Window) -> None:
    pane, side = window.pane, max(1, len(window.stubs[0]))
    sheet.hide_gridlines(2)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    title = ". ".join(filter(None, (pane.title, window.extent)))
    for row, text in enumerate((title, *pane.captions)):
        sheet.write_string(row, 0, plain(text), style(bold=not row))
    first = _head(sheet, style, window, 2 + len(pane.captions), side)
    sheet.freeze_panes(first, side if side < 3 else 0)
    widths = [[len(name) for name in pane.corner[0]] or [5], [8] * len(window.columns)]
    for row, (labels, cells) in enumerate(zip(window.stubs, window.cells, strict=True), first):
        bold = any(label.sums for label in labels)
        for column, label in enumerate(labels):
            sheet.write_string(row, column, plain(label.text), style(bold=bold, indent=min(label.indent, 15)))
            widths[0][column] = max(widths[0][column], len(label.text) + 2 * label.indent)
        for column, cell in enumerate(cells):
            if cell is not None:
                widths[1][column] = max(widths[1][column], _write(sheet, style, row, side + column, cell, bold))
    for column, head in enumerate(window.heads):
        longest = max((len(word) for label in head[-1:] for word in label.text.split()), default=0)
        widths[1][column] = max(widths[1][column], longest)
    for row, own in enumerate(headings(window), 2 + len(pane.captions)):  # merged cells are never fitted to their text
        lines = (len(one.label.text) // sum(widths[1][one.first : one.first + one.span]) for one in own)
        sheet.set_row(row, 16 * min(6, 1 + max(lines)))
    for column, width in enumerate((*widths[0], *widths[1])):
        sheet.set_column(column, column, min(44, width + 3))
    below = first + len(window.rows) + 1
    for row, note in enumerate(pane.notes, below):
        sheet.write_string(row, 0, plain(note), style(font_color=_GREY))
    _legend(sheet, style, picture, window, below + len(pane.notes) + 1)


def _head(sheet: Any, style: Style, window: Window, top: int, side: int) -> int:
    """Write the headings, and return the row below them."""
    rows, (names, levels) = headings(window), window.pane.corner
    plainly = {"bold": True, "bottom": 1, "text_wrap": True, "valign": "bottom"}
    if levels:
        sheet.write_string(top - 1, side, plain(", ".join(levels)), style(font_color=_GREY))
    for row, own in enumerate(rows, top):
        for heading in own:
            left = side + heading.first
            shown = style(**plainly, align="center" if heading.span > 1 else "right")
            if heading.span > 1:
                sheet.merge_range(row, left, row, left + heading.span - 1, "", shown)
            sheet.write_string(row, left, plain(heading.label.text), shown)
    last = top + max(1, len(rows)) - 1
    for column, name in enumerate(names):
        sheet.write_string(last, column, plain(name), style(**plainly))
    sheet.repeat_rows(top, last)
    return last + 1


def _write(sheet: Any, style: Style, row: int, column: int, cell: Cell, bold: bool) -> int:
    """Write a cell, and return its width."""
    signs, number = cell.signs + cell.status.sign, _NUMBER.fullmatch(cell.text)
    shown = _properties(cell.looks[0] if cell.looks else None, cell.status)
    shown = {"align": "right", "bold": bold, **shown}
    text = " ".join(filter(None, (signs, cell.text, cell.deduced)))
    if number is None or cell.deduced or not cell.nodes:
        sheet.write_string(row, column, plain(text), style(**shown))
        return len(text)
    digits = ("#,##0" if "," in cell.text else "0") + re.sub("[0-9]", "0", number["places"] or "")
    pattern = f'"{signs} "{digits};"{signs} "-{digits}' if signs else digits
    sheet.write_number(row, column, float(cell.text.replace(",", "")), style(**shown, num_format=pattern))
    return len(text)


def _properties(look: Look | None, status: Status) -> dict[str, Any]:
    failing = {"bold": True, "font_color": "#000000"} if look is not None and look.fails else {}
    return {**_STATUSES.get(status, {}), **(_LOOKS.get(look, {}) if look else {}), **failing}


def _legend(sheet: Any, style: Style, picture: Picture, window: Window, top: int) -> None:
    entries = [
        (look.sign, _properties(look, Status.PRINTED), f"{look.title}, {count:,} in all. {look.meaning}")
        for look, count in picture.counts.items()
    ]
    entries += [
        (status.sign or "12", _properties(None, status), f"{status.title}. {status.meaning}")
        for status in statuses_in([window])
    ]
    for row, (sign, shown, text) in enumerate(entries, top):
        sheet.write_string(row, 0, sign, style(**shown, align="center"))
        sheet.write_string(row, 1, text, style(indent=1))
