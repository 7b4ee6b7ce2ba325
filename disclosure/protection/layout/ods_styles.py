"""The formatting of an OpenDocument spreadsheet, as an openpyxl workbook without values."""

import re
from collections.abc import Iterator
from copy import copy
from typing import Any
from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile

from disclosure.readers.grids.backing import address, letters

_POINTS = {"cm": 72 / 2.54, "mm": 7.2 / 2.54, "in": 72.0, "pt": 1.0, "px": 0.75}
_POINTS_A_CHARACTER = 5.6
_POINTS_AN_INDENT = 10
_ACROSS = {"start": "left", "left": "left", "end": "right", "right": "right", "center": "center", "justify": "justify"}
_DOWN = {"top": "top", "middle": "center", "bottom": "bottom"}
# A longer run of empty rows or cells only fills the sheet.
_LONGEST_RUN = 200

Properties = dict[str, str]


def read_ods_styles(archive: ZipFile) -> Any:
    from openpyxl import Workbook

    content = fromstring(archive.read("content.xml"))
    parts = {
        name: fromstring(archive.read(name)) for name in ("styles.xml", "settings.xml") if name in archive.namelist()
    }
    styles = _styles([*([parts["styles.xml"]] if "styles.xml" in parts else []), content])
    book = Workbook()
    book.remove(book.active)
    made: dict[str, Any] = {}
    for table in content.iterfind(".//{*}spreadsheet/{*}table"):
        name = _plain(table)["name"]
        sheet = book.create_sheet(re.sub(r"[\\/*?:\[\]]", "_", name))
        _fill(sheet, table, styles, made)
        if "settings.xml" in parts:
            _set_view(sheet, parts["settings.xml"], name)
    return book


def _plain(element: Element) -> Properties:
    return {key.rpartition("}")[2]: value for key, value in element.items()}


def _styles(roots: list[Element]) -> dict[str, Properties]:
    """Return each style with what it inherits, and with its number format as Excel writes it."""
    formats = {
        _plain(one)["name"]: _number_format(one)
        for root in roots
        for kind in ("number", "percentage", "currency")
        for one in root.iterfind(f".//{{*}}{kind}-style")
    }
    styles: dict[str, Properties] = {}
    for one in (one for root in roots for one in root.iterfind(".//{*}style")):
        own = _plain(one)
        found = styles.get(own.get("parent-style-name", ""), {}) | {
            k: v for part in one for k, v in _plain(part).items()
        }
        if own.get("data-style-name") in formats:
            found["format"] = formats[own["data-style-name"]]
        styles[own.get("name", "")] = found
    return styles


def _number_format(style: Element) -> str:
    number = style.find("{*}number")
    own = {} if number is None else _plain(number)
    if "decimal-places" not in own:
        return "General"
    places = int(own["decimal-places"])
    code = ("#,##0" if own.get("grouping") == "true" else "0") + ("." + "0" * places if places else "")
    currency = style.findtext("{*}currency-symbol")
    if currency:
        return f'"{currency}"{code}'
    return f"{code}%" if style.tag.endswith("percentage-style") else code


def _runs(elements: list[Element], repeats: str) -> Iterator[tuple[int, Element]]:
    """Yield the number of each row, column or cell."""
    first = 1
    for element in elements:
        times = int(_plain(element).get(repeats, 1))
        filled = any(key.endswith("}value-type") for one in element.iter() for key in one.attrib)
        if filled or times <= _LONGEST_RUN or element.tag.endswith("column"):
            yield from ((first + step, element) for step in range(times if filled else min(times, _LONGEST_RUN)))
        first += times


def _fill(sheet: Any, table: Element, styles: dict[str, Properties], made: dict[str, Any]) -> None:
    defaults = {}
    for column, element in _runs(table.findall(".//{*}table-column"), "number-columns-repeated"):
        own = _plain(element)
        defaults[column] = own.get("default-cell-style-name", "")
        size = sheet.column_dimensions[letters(min(column, 16_384))]
        size.min = size.max = column
        size.width = _points(styles.get(own.get("style-name", ""), {}).get("column-width", "")) / _POINTS_A_CHARACTER
    for row, line in _runs(table.findall(".//{*}table-row"), "number-rows-repeated"):
        own = styles.get(_plain(line).get("style-name", ""), {})
        if own.get("use-optimal-row-height") != "true":
            sheet.row_dimensions[row].height = _points(own.get("row-height", "")) or None
        for column, element in _runs(list(line), "number-columns-repeated"):
            name = _plain(element).get("style-name") or defaults.get(column, "")
            cell = sheet.cell(row, column)
            if name not in made:
                _set_style(cell, styles.get(name, {}))
                made[name] = cell._style
            cell._style = copy(made[name])


def _set_style(cell: Any, own: Properties) -> None:
    from openpyxl.styles import Alignment, Border, Font, PatternFill

    cell.font = Font(
        name=own.get("font-name", "Arial"),
        size=_points(own.get("font-size", "")) or 10,
        bold=own.get("font-weight") == "bold",
        italic=own.get("font-style") == "italic",
        underline="single" if own.get("text-underline-style", "none") != "none" else None,
        color=_colour(own.get("color", "")),
    )
    background = _colour(own.get("background-color", ""))
    if background is not None:
        cell.fill = PatternFill("solid", fgColor=background)
    sides = ("left", "right", "top", "bottom")
    cell.border = Border(**{side: _side(own.get(f"border-{side}", own.get("border", "none"))) for side in sides})
    cell.alignment = Alignment(
        horizontal=_ACROSS.get(own.get("text-align", "")),
        vertical=_DOWN.get(own.get("vertical-align", "")),
        wrap_text=own.get("wrap-option") == "wrap",
        indent=min(round(_points(own.get("margin-left", "")) / _POINTS_AN_INDENT), 250),
    )
    cell.number_format = own.get("format", "General")


def _side(text: str) -> Any:
    from openpyxl.styles import Side

    if text == "none":
        return Side()
    weight = "medium" if _points(text) > 1.2 else "thin"
    return Side("double" if "double" in text else weight, color=_colour(text))


def _colour(text: str) -> str | None:
    found = re.search(r"#([0-9a-fA-F]{6})", text)
    return f"FF{found[1].upper()}" if found else None


def _points(text: str) -> float:
    found = re.match(r"(\d*\.?\d+)(cm|mm|in|pt|px)", text)
    return float(found[1]) * _POINTS[found[2]] if found else 0.0


def _set_view(sheet: Any, settings: Element, name: str) -> None:
    for entry in settings.iterfind(".//{*}config-item-map-entry"):
        if _plain(entry).get("name") == name:
            own = {_plain(item).get("name"): item.text or "0" for item in entry}
            row, column = (
                int(own.get(f"{way}SplitPosition", 0)) if own.get(f"{way}SplitMode") == "2" else 0
                for way in ("Vertical", "Horizontal")
            )
            if row or column:
                sheet.freeze_panes = address((row + 1, column + 1))
            if own.get("ShowGrid") == "false":
                sheet.sheet_view.showGridLines = False
