"""A new workbook from pages of cells and the formatting of the old one. Nothing else of that is carried over."""

import io
import re
import warnings
import zipfile
from collections.abc import Sequence
from copy import copy
from typing import Any

from disclosure.protection.layout.ods_styles import read_ods_styles
from disclosure.protection.layout.pages import Page
from disclosure.readers.grids.backing import Cell, address, letters
from disclosure.readers.grids.number_formats import may_hide
from disclosure.readers.grids.sources import Upload

_EPOCH = (1980, 1, 1, 0, 0, 0)
_NO_PROPERTIES = b'<coreProperties xmlns="http://schemas.openxmlformats.org/package/2006/metadata/core-properties"/>'
_LITERAL_DIGITS = re.compile(r'"[^"]*\d[^"]*"|\\\d|\[[<>=]')
_STYLES = ("font", "fill", "border", "alignment")
_LONGEST_NAME = 31
# Formatting is kept so far beyond the last cell that holds something.
_MARGIN = 20


def build_workbook(file: Upload, pages: Sequence[Page]) -> bytes:
    from openpyxl import Workbook

    old = _formatting(file)
    book = Workbook()
    book.remove(book.active)
    if old.loaded_theme and b"r:embed" not in old.loaded_theme:
        book.loaded_theme = old.loaded_theme
    # Widths are measured in the first font, and some files have their own palette.
    book._colors, book.epoch = old._colors, old.epoch
    book._fonts = type(book._fonts)([copy(old._fonts[0])])
    book._named_styles["Normal"].font = copy(old._fonts[0])
    styles: dict[tuple[Any, ...], Any] = {}
    for page in pages:
        name = page.name or ""
        source = old[name] if name in old.sheetnames else old.create_sheet()
        sheet = book.create_sheet(re.sub(r"[\\/*?:\[\]]", "_", name)[:_LONGEST_NAME])
        _copy_shape(source, sheet, page)
        _copy_cells(source, sheet, page, styles)
    return _without_dates(_saved(book))


def _saved(book: Any) -> io.BytesIO:
    """openpyxl would pass each sheet through a temporary file, before any audit has seen it."""
    from openpyxl.drawing.spreadsheet_drawing import SpreadsheetDrawing
    from openpyxl.worksheet._writer import WorksheetWriter
    from openpyxl.writer.excel import ExcelWriter

    stream = io.BytesIO()
    archive = zipfile.ZipFile(stream, "w")
    writer = ExcelWriter(book, archive)

    def write_sheet(sheet: Any) -> None:
        own = WorksheetWriter(sheet, io.BytesIO())
        own.write()
        sheet._drawing, sheet._rels = SpreadsheetDrawing(), own._rels
        archive.writestr(sheet.path[1:], own.read())
        writer.manifest.append(sheet)

    writer.write_worksheet = write_sheet
    writer.save()
    return stream


def _formatting(file: Upload) -> Any:
    """A format whose styles cannot be read, such as XLS, keeps its values and merges."""
    from openpyxl import Workbook, load_workbook

    names = zipfile.ZipFile(io.BytesIO(file.data)).namelist() if file.data.startswith(b"PK") else []
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of what it leaves out, which is as it should be
            if "xl/workbook.xml" in names:
                return load_workbook(io.BytesIO(file.data), data_only=True, keep_links=False, rich_text=True)
            if "content.xml" in names:
                return read_ods_styles(zipfile.ZipFile(io.BytesIO(file.data)))
    except (ValueError, TypeError, LookupError, SyntaxError):
        pass
    return Workbook()


def _copy_shape(source: Any, sheet: Any, page: Page) -> None:
    """Hidden rows and columns have been emptied, unless they belong to a table. Those are shown."""
    rows, columns = ({cell[side] for cell in page.cells} for side in (0, 1))
    height, width = max(rows, default=0) + _MARGIN, max(columns, default=0) + _MARGIN
    for one in source.column_dimensions.values():
        for column in range(one.min or 1, min(one.max or 0, width) + 1):
            size = one.width if one.width >= 0.5 else 10
            sheet.column_dimensions[letters(column)].width = 0.5 if one.hidden and column not in columns else size
    for row, one in source.row_dimensions.items():
        if one.height and one.height >= 0.5 and row <= height:
            sheet.row_dimensions[row].height = one.height
    pane, view = source.sheet_view.pane, sheet.sheet_view
    if pane is not None and pane.state in ("frozen", "frozenSplit"):
        sheet.freeze_panes = address((int(pane.ySplit or 0) + 1, int(pane.xSplit or 0) + 1))
    for name in ("showGridLines", "zoomScale", "rightToLeft"):
        setattr(view, name, getattr(source.sheet_view, name))
    for name in ("orientation", "paperSize", "scale", "fitToWidth", "fitToHeight"):
        setattr(sheet.page_setup, name, getattr(source.page_setup, name))
    sheet.sheet_format, sheet.page_margins = copy(source.sheet_format), copy(source.page_margins)
    sheet.sheet_format.zeroHeight = None
    sheet.sheet_properties.tabColor = source.sheet_properties.tabColor
    sheet.sheet_properties.pageSetUpPr = copy(source.sheet_properties.pageSetUpPr)
    for (top, left), (bottom, right) in page.merged:
        under = [(r, c) for r in range(top, min(bottom, height) + 1) for c in range(left, min(right, width) + 1)][1:]
        if under and bottom <= height and right <= width and page.figures.isdisjoint(under):
            sheet.merge_cells(start_row=top, start_column=left, end_row=bottom, end_column=right)


def _copy_cells(source: Any, sheet: Any, page: Page, styles: dict[tuple[Any, ...], Any]) -> None:
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, MergedCell
    from openpyxl.cell.rich_text import CellRichText
    from openpyxl.styles import Font

    height, width = (max((cell[side] for cell in page.cells), default=0) for side in (0, 1))
    styled = {cell for cell in source._cells if cell[0] <= height + _MARGIN and cell[1] <= width + _MARGIN}
    models = _models(source, page)
    for at in sorted(styled | page.cells.keys()):
        old = source.cell(*models.get(at, at))
        cell = sheet.cell(*at)
        value = page.cells.get(at)
        if value is not None and not isinstance(cell, MergedCell):
            rich = isinstance(old.value, CellRichText) and str(old.value) == value and at not in page.figures
            cell.value = old.value if rich else ILLEGAL_CHARACTERS_RE.sub("", value) if type(value) is str else value
            if type(value) is str:
                cell.data_type = "s"  # whatever it begins with
        if old.has_style or at in page.replaced:
            key = (old.style_id, at in page.replaced, cell.number_format)
            if key not in styles:
                _copy_style(old, cell, marked=at in page.replaced)
                styles[key] = copy(cell._style)
            cell._style = copy(styles[key])
    last = source.cell(*max(page.cells, default=(1, 1))).font
    for row, note in enumerate(page.notes, height + 2):
        while isinstance(sheet.cell(row, 1), MergedCell) or sheet.cell(row, 1).value is not None:
            row += 1
        cell = sheet.cell(row, min(column for _, column in page.cells), note)
        cell.data_type = "s"
        cell.style = "Normal"
        cell.font = Font(name=last.name, size=last.sz)
        sheet.row_dimensions[row].height = None


def _copy_style(old: Any, cell: Any, *, marked: bool) -> None:
    for name in _STYLES:
        setattr(cell, name, copy(getattr(old, name)))
    code = old.number_format
    if not (marked or may_hide(code) or _LITERAL_DIGITS.search(code) or code == "General"):
        cell.number_format = code
    if marked and old.alignment.horizontal in (None, "general"):
        alignment = copy(old.alignment)
        alignment.horizontal = "right"
        cell.alignment = alignment


def _models(source: Any, page: Page) -> dict[Cell, Cell]:
    """A colour that only hidden figures have may tell which are small. Those take the look of a printed neighbour."""

    def look(cell: Cell) -> tuple[int, int]:
        style = source.cell(*cell)._style
        return (0, 0) if style is None else (style.fillId, style.fontId)

    printed = page.figures - page.replaced
    usual = set(map(look, printed))
    odd = [cell for cell in page.replaced if printed and look(cell) not in usual]
    models = {}
    for row, column in odd:
        near = ((row + down, column + across) for far in range(1, 30) for down, across in _steps(far))
        models[row, column] = next((cell for cell in near if cell in printed), min(printed))
    return models


def _steps(far: int) -> tuple[Cell, ...]:
    return (0, -far), (0, far), (-far, 0), (far, 0)


def _without_dates(stream: io.BytesIO) -> bytes:
    """The same release gives the same bytes, and names no author."""
    packed = io.BytesIO()
    with zipfile.ZipFile(stream) as old, zipfile.ZipFile(packed, "w") as new:
        for name in old.namelist():
            data = _NO_PROPERTIES if name == "docProps/core.xml" else old.read(name)
            new.writestr(zipfile.ZipInfo(name, _EPOCH), data, zipfile.ZIP_DEFLATED)
    return packed.getvalue()
