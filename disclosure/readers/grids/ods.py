"""The parts of an OpenDocument workbook that calamine does not report."""

import io
import itertools
import re
from collections.abc import Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from disclosure.readers.grids.backing import LARGE_XML, PLAIN, Area, Backing, Behind, Cell, Copy, Style, cells_named
from disclosure.readers.grids.number_formats import hides

_OFFICE, _TABLE, _TEXT, _STYLE, _NUMBER, _FO = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style", "datastyle", "xsl-fo-compatible")
)
_TYPE = _OFFICE + "value-type"
_REPEATED = _TABLE + "number-columns-repeated"
_FORMULA = _TABLE + "formula"
_STYLE_NAME = _TABLE + "style-name"
_DOWN = _TABLE + "number-rows-spanned"
_ALONG = _TABLE + "number-columns-spanned"
_LINE = _TEXT + "p"
_VALUE = _OFFICE + "value"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|Err:\d+")
_FIGURE = re.compile(r"[^<>≤≥\d]*\d")
_POINTS = {"cm": 28.35, "mm": 2.835, "in": 72.0, "pt": 1.0}
_SIGNS = (b":formula=", b'value-type="error"')
_TELLING = (b":visibility=", b":annotation", b'"percentage"', b"-spanned=")
_MASKED = re.compile(rb'office:value="[^>]*><text:p(?:/>|>(?:&[lg]t;|[^<\d]*</text:p>))')


def may_lack_values(xml: bytes) -> bool:
    return any(sign in xml for sign in _SIGNS)


def read_ods(archive: ZipFile) -> Behind:
    xml = archive.read("content.xml")
    copies = list(_charts(archive))
    if re.search(rb"<table:(cell-content-change|deletion)\b", xml):
        copies.append(Copy("a log of changes", "content.xml", certain=False))
    indented = re.search(rb'margin-left="0?\.?0*[1-9]', xml[: xml.find(b":body")])
    if len(xml) > LARGE_XML and not (indented or any(s in xml for s in (*_SIGNS, *_TELLING)) or _MASKED.search(xml)):
        return Behind(copies=tuple(copies))
    styles: dict[str | None, Style] = {}
    formats: dict[str | None, str] = {}
    if "styles.xml" in archive.namelist():
        _add_styles(fromstring(archive.read("styles.xml")), styles, formats)
    worksheets = {}
    backing = Backing()
    defaults: list[str | None] = []  # the style of each column
    row = 1
    for _, element in iterparse(io.BytesIO(xml)):
        tag = element.tag
        if not tag.endswith(("row", "column", "}table", "styles")):
            continue
        if tag == _TABLE + "table-row":
            rows = range(row, row + int(element.get(_TABLE + "number-rows-repeated", 1)))
            if element.get(_TABLE + "visibility", "visible") != "visible":
                backing.hidden_rows.append(rows)
            _scan_row(element, rows, backing, styles, defaults)
            row = rows.stop
            element.clear()
        elif tag == _TABLE + "table-column":
            repeats = min(int(element.get(_REPEATED, 1)), 2**15)
            if element.get(_TABLE + "visibility", "visible") != "visible":
                backing.hidden_columns.append(range(len(defaults) + 1, len(defaults) + repeats + 1))
            defaults += [element.get(_TABLE + "default-cell-style-name")] * repeats
        elif tag == _TABLE + "table":
            worksheets[element.get(_TABLE + "name", "")] = backing
            backing = Backing()
            defaults = []
            row = 1
        elif tag == _OFFICE + "automatic-styles":
            _add_styles(element, styles, formats)
    return Behind(worksheets, tuple(copies))


def _add_styles(root: Element, styles: dict[str | None, Style], formats: dict[str | None, str]) -> None:
    for data in (*root.iter(_NUMBER + "number-style"), *root.iter(_NUMBER + "percentage-style")):
        formats[data.get(_STYLE + "name")] = _number_format(data)
    for entry in root.iter(_STYLE + "style"):
        style = styles.get(entry.get(_STYLE + "parent-style-name"), PLAIN)
        style = replace(style, number_format=formats.get(entry.get(_STYLE + "data-style-name"), style.number_format))
        for properties in entry:
            weight = properties.get(_FO + "font-weight")
            if weight is not None:
                style = replace(style, bold=weight in ("bold", "600", "700", "800", "900"))
            margin = re.fullmatch(r"(\d*\.?\d+)(cm|mm|in|pt)", properties.get(_FO + "margin-left", ""))
            if margin:
                style = replace(style, indent=round(float(margin[1]) * _POINTS[margin[2]] / 5))
        styles[entry.get(_STYLE + "name")] = style


def _number_format(data: Element) -> str:
    """Write a data style as Excel would. What a conditional one shows is taken from the cell's own text."""
    if len(data) and all(part.tag == _NUMBER + "text" for part in data):
        return '"' + "".join(data.itertext()).replace('"', "") + '"'
    places = next((part.get(_NUMBER + "decimal-places") for part in data.iter(_NUMBER + "number")), None)
    if places is None:
        return ""
    return "0." + "0" * min(int(places), 30)


def _scan_row(
    cells: Element, rows: range, backing: Backing, styles: dict[str | None, Style], defaults: list[str | None]
) -> None:
    stop = 1
    for cell in cells:
        start = stop
        stop += int(cell.get(_REPEATED, 1))
        kind = cell.get(_TYPE)
        if kind is None and not len(cell) and cell.get(_FORMULA) is None:
            continue
        if cell.get(_DOWN) or cell.get(_ALONG):
            last = (rows.start + int(cell.get(_DOWN, 1)) - 1, start + int(cell.get(_ALONG, 1)) - 1)
            backing.merged.append(((rows.start, start), last))
        name = cell.get(_STYLE_NAME) or (defaults[start - 1] if start <= len(defaults) else None)
        style = styles.get(name, PLAIN)
        if kind == "percentage":
            style = replace(style, number_format=(style.number_format or "General") + "%")
        # Only the extent of cells with values has been checked, so any other is noted once.
        places = itertools.product(rows, range(start, stop)) if kind else [(rows.start, start)]
        for place in places:
            backing.styles[place] = style
            _scan_cell(cell, place, backing)


def _scan_cell(cell: Element, place: Cell, backing: Backing) -> None:
    shown = None
    for part in cell:
        if part.tag == _LINE:
            shown = "".join(part.itertext()) if len(part) else part.text or ""
        elif part.tag == _OFFICE + "annotation":
            backing.comments[place] = " ".join("".join(line.itertext()) for line in part.iter(_LINE))
    kind = cell.get(_TYPE)
    formula = cell.get(_FORMULA)
    value = cell.get(_VALUE)
    if formula is not None:
        backing.formulas[place] = formula.partition("=")[2] or formula
    if "error" in (kind, cell.get(_CALC_TYPE)) or (formula and _ERROR.fullmatch(shown or "")):
        backing.errors[place] = shown or "#N/A"
    elif formula is not None and value is None and (kind in ("float", "percentage") or (kind, shown) == (None, None)):
        backing.unsaved.append(place)
    elif value and shown is not None and not _FIGURE.match(shown) and hides(shown, float(value)):
        backing.masks[place] = shown.strip()


def _charts(archive: ZipFile) -> Iterator[Copy]:
    for part in archive.namelist():
        if not part.endswith("/content.xml"):
            continue
        root = fromstring(archive.read(part))
        if root.find(".//" + _OFFICE + "chart") is None:
            yield Copy("an embedded file", part, certain=False)
            continue
        values = (cell.get(_VALUE) for cell in root.iter(_TABLE + "table-cell"))
        numbers = frozenset(float(value) for value in values if value and value != "NaN")
        ranges = " ".join(text for one in root.iter() for key, text in one.items() if key.endswith("range-address"))
        sources = []
        for name, area in re.findall(
            r"\$?('(?:[^']|'')+'|[^'. :$]+)\.([$A-Z\d]+(?::(?:'[^']+'|[^. ]*)\.\S+)?)", ranges
        ):
            corners = cells_named(area.partition(":")[0] + " " + area.rpartition(".")[2])
            if corners:
                sources.append(Area(name.strip("'").replace("''", "'"), corners[0], corners[-1]))
        yield Copy("a chart", part, numbers, tuple(sources))
