"""All the sheets of a published workbook: its tables, its notes, and what it would give away."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from disclosure.errors import InputError, Note, Remedy
from disclosure.phrases import listed, quoted
from disclosure.readers.grids.options import COUNT_NAMES, Options
from disclosure.readers.grids.sources import Upload
from disclosure.readers.grids.workbooks import FRONT_MATTER, chosen_sheet, read_worksheets
from disclosure.readers.grids.worksheets import as_grid
from disclosure.readers.layouts.sheet import Sheet, Text
from disclosure.readers.pages.hidden import unhide
from disclosure.readers.pages.leaks import hidden_sheet, leaks_in, leaks_of_copies
from disclosure.readers.pages.omitted import leave_out
from disclosure.readers.pages.page import EMPTY, MARK, NUMBER, SHORT, Page
from disclosure.readers.pages.tables import find_tables, texts_of
from disclosure.readers.text.columns import folded
from disclosure.tables.account import Caution, Line, Role


@dataclass(frozen=True, eq=False)
class _Book:
    names: list[str]
    pages: dict[str, Page]  # each sheet that is visible or chosen, and not empty
    with_tables: list[str]
    notes: tuple[Text, ...]
    account: tuple[Line, ...]
    warnings: tuple[Caution, ...]


def read_book(file: Upload, options: Options) -> list[Sheet]:
    """Return the tables of every visible sheet, or of the chosen one. The whole file is published either way."""
    if file not in options.books:
        options.books[file] = _open(file, options)
    book: _Book = options.books[file]
    read = book.with_tables if options.sheet is None else [chosen_sheet(options.sheet, book.names, file)]
    if not read or read[0] not in book.pages:
        place = f"{file.name}, sheet {quoted(read[0])}" if read else file.name
        raise InputError(f"{place} is empty. Save or export the table again.")
    options = replace(options, linked=options.linked or len(read) > 1)
    sheets = [
        replace(sheet, worksheet=name, texts=(*sheet.texts, *book.notes))
        for name in read
        if not leave_out(book.pages[name].grid.name, options)
        for sheet in find_tables(book.pages[name], options)
    ]
    if not sheets:
        return []
    first, *rest = sheets
    return [replace(first, account=(*book.account, *first.account), warnings=(*book.warnings, *first.warnings)), *rest]


def sheets_opened(file: Upload, options: Options) -> list[str]:
    """Return the sheets that `read_book` set out to read, if it came so far."""
    book: _Book | None = options.books.get(file)
    if book is None:
        return []
    return _chosen(file, book.names, options) or book.with_tables


def _open(file: Upload, options: Options) -> _Book:
    worksheets, copies = read_worksheets(file)
    names = [worksheet.name for worksheet in worksheets]
    chosen = _chosen(file, names, options)
    hidden = [one for one in worksheets if one.hidden and one.name not in chosen]
    shown = [one for one in worksheets if not one.hidden or one.name in chosen]
    pages = {one.name: Page.of(as_grid(one, published=True).compact(), options.marks) for one in shown}
    unhidden = {one.name: unhide(pages[one.name], one.backing) for one in shown if len(pages[one.name])}
    pages = {name: one.page for name, one in unhidden.items() if len(one.page)}
    with_tables = [name for name, page in pages.items() if name in chosen or _holds_table(name, page)]
    with_tables = with_tables or _likeliest(pages)
    as_text = [name for name in pages if name not in with_tables]
    notes = tuple(text for name in as_text for text in texts_of(pages[name], range(len(pages[name]))))

    marked = any(_hides_figures(pages[name], options) for name in with_tables)
    behind = {one.name: list(hidden_sheet(file.name, one)) for one in hidden}
    warnings = [caution for cautions in behind.values() for caution in cautions]
    warnings += [caution for one in unhidden.values() for caution in one.warnings]
    warnings += [caution for one in shown for caution in leaks_in(one, marked=marked)]
    warnings += leaks_of_copies(file.name, copies or (), worksheets)
    warnings += [_unread(pages[name]) for name in as_text if not chosen and _has_stray_numbers(pages[name])]
    if copies is None and marked:
        warnings.append(_unsearched(file))

    left = [name for name in with_tables if chosen and name not in chosen]
    harmless = [name for name, cautions in behind.items() if not cautions]
    account = _account(file.name, as_text, left, harmless)
    account += [line for name in chosen or with_tables if name in unhidden for line in unhidden[name].account]
    return _Book(names, pages, with_tables, notes, tuple(account), tuple(warnings))


def _chosen(file: Upload, names: list[str], options: Options) -> list[str]:
    """Return the chosen sheets that this workbook has. Another file may have the rest."""
    chosen = []
    for sheet in () if options.sheet is None else (options.sheet, *options.sheets):
        with suppress(InputError):
            chosen.append(chosen_sheet(sheet, names, file))
    return list(dict.fromkeys(chosen))


def _holds_table(name: str, page: Page) -> bool:
    """Tell a table from a cover, a list of contents and numbered notes."""
    if len(page) < 2 or not page.numeric.any():
        return False
    numbers = page.kinds == NUMBER
    if FRONT_MATTER.fullmatch(name):
        return int((numbers.sum(axis=1) > 1).sum()) > 1
    if not (page.kinds[:, 1:] >= MARK).any():
        header = int(np.argmax(page.numeric)) - 1
        return header >= 0 and folded(page.grid.row(header)[0]) in COUNT_NAMES
    wide = page.filled > 1
    figures = page.kinds[wide][:, page.figure_columns(wide)]
    return bool(((figures == NUMBER) | (figures == MARK)).any())


def _likeliest(pages: dict[str, Page]) -> list[str]:
    """Where no sheet looks like a table, the largest is read, so that the message is about it."""
    return sorted(pages, key=lambda name: (bool(FRONT_MATTER.fullmatch(name)), -pages[name].kinds.size))[:1]


def _hides_figures(page: Page, options: Options) -> bool:
    rows = page.numeric | (np.cumsum(page.numeric) > 0)
    kinds = page.kinds[rows][:, page.figure_columns(page.numeric)]
    hiding = (SHORT, MARK, EMPTY) if "" in options.marks else (SHORT, MARK)
    return options.status is not None or bool(np.isin(kinds, hiding).any())


def _has_stray_numbers(page: Page) -> bool:
    """Tell whether a sheet of text has more numbers than its notes and pages, which count upwards, account for."""
    for column, kinds in zip(page.grid.columns, page.kinds.T, strict=True):
        cells = [column.at(row) for row in np.flatnonzero(kinds == NUMBER)]
        numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 20]
        if len(numbers) > 2 and np.count_nonzero(np.diff(numbers) < 0) > numbers[1:].count(1):
            return True
    return False


def _unread(page: Page) -> Caution:
    text = Note(f"{page.grid.name} has numbers, but no table was found in it.", Remedy("Give it labels and a header"))
    return Caution("numbers that were not read", text, False)


def _unsearched(file: Upload) -> Caution:
    cause = f"{file.name} is in a format that cannot be searched for comments, formulas and hidden rows."
    return Caution("a workbook that was not searched", Note(cause, Remedy("Save it as XLSX or ODS")), False)


def _account(file: str, as_text: list[str], left: list[str], hidden: list[str]) -> list[Line]:
    lines = []
    if as_text:
        lines.append(Line(file, Role.TEXT, f"{file}: read as text, with no table: {listed(as_text, 12)}."))
    if left:
        way = Remedy("To audit every sheet, leave out", sheet=None)
        lines.append(Line(file, Role.UNUSED, Note(f"{file}: the tables on {listed(left, 12)} were not audited.", way)))
    if hidden:
        lines.append(Line(file, Role.UNUSED, f"{file}: hidden, and with no figures: {listed(hidden, 12)}."))
    return lines
