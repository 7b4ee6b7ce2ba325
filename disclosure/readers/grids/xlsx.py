"""The parts of an XLSX file that calamine does not report."""

import io
import posixpath
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from disclosure.readers.grids.backing import (
    LARGE_XML,
    PLAIN,
    Area,
    Backing,
    Behind,
    Copy,
    Style,
    cells_named,
    column_number,
)
from disclosure.readers.grids.number_formats import changes_reading, may_hide

_BUILT_IN = {"1": "0", "2": "0.00", "3": "#,##0", "4": "#,##0.00", "9": "0%", "10": "0.00%"}
_YES = ("1", "true")
_NO_VALUE = re.compile(rb"""t=["']e["']|f(?:>| [^<>]*/>)\s*(?:</(?:\w+:)?c>|<(?:\w+:)?v\s*(?:/>|>0?<))""")
_SIGNS = (b"<f>", b"<f ", b":f>", b":f ", b't="e"', b"t='e'")
_OUT_OF_SIGHT = (b'hidden="1', b'hidden="t', b"hidden='", b' ht="0', b' width="0', b"dxfId")


def may_lack_values(xml: bytes) -> bool:
    """Tell quickly whether a worksheet may have an error, or a formula with no saved value."""
    return any(sign in xml for sign in _SIGNS) and bool(_NO_VALUE.search(xml))


def read_xlsx(archive: ZipFile, only: Collection[str] | None = None) -> Behind:
    """Look behind the worksheets that are named, or else behind the whole workbook."""
    book = fromstring(archive.read("xl/workbook.xml"))
    parts = {name: part for name, _, part in _related(archive, "xl/workbook.xml")}
    styles, masking = _styles(archive)
    # Some libraries save 0 for every formula, and ask the spreadsheet to work them out on opening.
    uncalculated = any(one.get("fullCalcOnLoad") in _YES for one in book.iterfind("{*}calcPr"))
    telling = any(style.indent or changes_reading(style.number_format) for style in styles.values())
    worksheets = {}
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        name = sheet.get("name", "")
        part = next((parts.get(value) for key, value in sheet.items() if key.endswith("}id")), None)
        if part is None or (only is not None and name not in only):
            continue
        xml = archive.read(part)
        backing = worksheets[name] = Backing()
        if (styles and len(xml) < LARGE_XML) or telling or any(sign in xml for sign in (*_SIGNS, *_OUT_OF_SIGHT)):
            _scan(xml, backing, styles, masking, uncalculated=uncalculated)
        for _, kind, other in _related(archive, part):
            if kind in ("comments", "threadedComment"):
                _add_comments(fromstring(archive.read(other)), backing)
    return Behind(worksheets, tuple(_copies(archive)) if only is None else ())


def _related(archive: ZipFile, part: str) -> Iterator[tuple[str, str, str]]:
    """Yield the id, the kind and the name of each part that this one refers to."""
    folder, name = posixpath.split(part)
    members = {member.casefold(): member for member in archive.namelist()}
    listing = members.get(f"{folder}/_rels/{name}.rels".casefold())
    for link in fromstring(archive.read(listing)) if listing else ():
        target = posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/").casefold()
        if target in members:
            yield link.get("Id", ""), link.get("Type", "").rpartition("/")[2], members[target]


def _styles(archive: ZipFile) -> tuple[dict[str, Style], set[str]]:
    """Return the styles that are not plain, and the conditional formats that show a mark, each by its number."""
    if "xl/styles.xml" not in archive.namelist():
        return {}, set()
    root = fromstring(archive.read("xl/styles.xml"))
    formats = {one.get("numFmtId"): one.get("formatCode", "") for one in root.iterfind("{*}numFmts/{*}numFmt")}
    fonts = enumerate(root.iterfind("{*}fonts/{*}font"))
    bold = {str(i) for i, font in fonts if any(b.get("val", "1") in _YES for b in font.iterfind("{*}b"))}
    styles = {}
    for i, entry in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
        indent = sum(int(alignment.get("indent", 0)) for alignment in entry.iterfind("{*}alignment"))
        number = entry.get("numFmtId", "0")
        style = Style(indent, entry.get("fontId") in bold, formats.get(number, _BUILT_IN.get(number, "")))
        if style != PLAIN:
            styles[str(i)] = style
    masking = {
        str(i)
        for i, entry in enumerate(root.iterfind("{*}dxfs/{*}dxf"))
        if any(may_hide(one.get("formatCode", "")) for one in entry.iterfind("{*}numFmt"))
    }
    return styles, masking


def _scan(xml: bytes, backing: Backing, styles: dict[str, Style], masking: set[str], *, uncalculated: bool) -> None:
    row = 0
    shared: dict[str | None, str] = {}
    saved: set[str | None] = set()
    for _, element in iterparse(io.BytesIO(xml)):
        tag = element.tag
        if tag.endswith("}row"):
            row = int(element.get("r") or row + 1)
            if _is_hidden(element, "ht"):
                backing.hidden_rows.append(range(row, row + 1))
            saved.update(_scan_row(element, row, backing, styles, shared))
            element.clear()
        elif tag.endswith("}col") and _is_hidden(element, "width"):
            backing.hidden_columns.append(range(int(element.get("min", 1)), int(element.get("max", 0)) + 1))
        elif tag.endswith("}conditionalFormatting") and any(rule.get("dxfId") in masking for rule in element):
            backing.masked_ranges += element.get("sqref", "").split()
    if uncalculated and saved <= {"0", None}:
        backing.unsaved = list(backing.formulas)


def _is_hidden(line: Element, size: str) -> bool:
    return line.get("hidden") in _YES or float(line.get(size) or 1) < 0.5


def _scan_row(
    cells: Element, row: int, backing: Backing, styles: dict[str, Style], shared: dict[str | None, str]
) -> Iterator[str | None]:
    """Note what lies behind each cell, and yield the saved value of each formula."""
    space = cells.tag.removesuffix("row")
    column = 0
    for cell in cells:
        name = cell.get("r")
        column = column_number(name.rstrip("0123456789")) if name else column + 1
        if not len(cell):
            continue
        style = styles.get(cell.get("s", "0"))
        if style is not None:
            backing.styles[row, column] = style
        if cell.get("t") == "e":
            backing.errors[row, column] = cell.findtext(space + "v") or "#N/A"
        formula = cell.find(space + "f")
        if formula is None:
            continue
        if formula.text:
            shared[formula.get("si")] = formula.text
        backing.formulas[row, column] = formula.text or shared.get(formula.get("si"), "")
        value = cell.findtext(space + "v")
        is_text = (cell.get("t") == "str" and value is not None) or cell.find(space + "is") is not None
        if not value and not is_text:
            backing.unsaved.append((row, column))
        yield "" if is_text else value or None


def _add_comments(root: Element, backing: Backing) -> None:
    for comment in (*root.iterfind(".//{*}comment"), *root.iterfind("{*}threadedComment")):
        text = "".join(comment.itertext())
        # Excel keeps a copy of each thread for older versions, behind a notice of its own.
        if text.startswith("[Threaded comment]"):
            text = text.partition("Comment:")[2]
        for cell in cells_named(comment.get("ref", ""))[:1]:
            earlier = backing.comments.get(cell, "")
            backing.comments[cell] = earlier if text in earlier else f"{earlier} {text}".strip()


def _copies(archive: ZipFile) -> Iterator[Copy]:
    for part in archive.namelist():
        if re.fullmatch(r"xl/charts/chart\w*\.xml", part):
            yield from _chart(fromstring(archive.read(part)), part)
        elif re.fullmatch(r"xl/pivotCache/\w+\.xml", part):
            if re.search(rb"<(\w+:)?[rn][ >]", archive.read(part)):
                yield Copy("a pivot table", part)
        elif re.fullmatch(r"xl/externalLinks/\w+\.xml", part):
            if re.search(rb"<(\w+:)?v>-?\d", archive.read(part)):
                yield Copy("a link to another workbook", part)
        elif re.fullmatch(r"xl/(embeddings/.+|model/.+|revisions/revisionLog\w*\.xml)", part):
            yield Copy("a log of changes" if "revisions" in part else "an embedded file", part, certain=False)


def _chart(root: Element, part: str) -> Iterator[Copy]:
    for series in (*root.iterfind(".//{*}numRef"), *root.iterfind(".//{*}numLit"), *root.iterfind(".//{*}numDim")):
        numbers = set()
        for point in series.iterfind(".//{*}pt"):
            with suppress(ValueError):
                numbers.add(float("".join(point.itertext())))
        sources = []
        for name, area in re.findall(r"('(?:[^']|'')+'|[^'!,()]+)!([$A-Z\d:]+)", series.findtext("{*}f") or ""):
            corners = cells_named(area)
            if corners:
                sources.append(Area(name.strip("'").replace("''", "'"), corners[0], corners[-1]))
        yield Copy("a chart", part, frozenset(numbers), tuple(sources))
