"""What lies behind a published workbook and could give away a figure that it hides or rounds."""

import re
from collections.abc import Iterator, Sequence
from functools import cache

from disclosure.phrases import counted, listed, quoted
from disclosure.readers.grids.backing import Cell, Copy, address
from disclosure.readers.grids.worksheets import Worksheet, masks_of
from disclosure.readers.pages.page import MARK, NUMBER, SHORT, kind_of
from disclosure.readers.text.columns import as_text
from disclosure.tables.account import Caution

# Numbers that are no figures: dates, references, and the rule by which figures were hidden or rounded.
_NO_FIGURE = re.compile(
    r"\b\d{1,4}[-/.]\d\d?[-/.]\d{2,4}\b|\b\d\d?:\d\d\b|\b(19|20)\d\d([-/]\d\d(\d\d)?)?\b|\bper [\d,]+"
    r"|\b\d\d?(st|nd|rd|th)? (jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(uary|ruary|ch|il|e|y|ust|\w*ber)?\b"
    r"|\b(notes?|table|page|section|paragraph|version|annex|row|column|quarter|aged?|nearest) ?[\d.]+( to \d+)?"
    r"|\b(covid|icd|isced|isco)[- ]?\d+|\b\d+[- ](months?|weeks?|days?)\b",
    re.IGNORECASE,
)
_PRECISION = re.compile(
    r"\b(standard (errors?|deviations?)|sampling errors?|R?SEs?|CVs?|coefficients? of variation|margins? of error"
    r"|response rates?|significant at the)\b"
    r"([\s:=<>±≤≥]|of|is|was|between|greater|more|less|than|over|under|above|below)*\d[\d.]*( ?%| per ?cent)?"
    r"((\s|-|\u2013|to|and|less than|under)+\d[\d.]*( ?%| per ?cent))?|\b9\d ?% (confidence|CI\b)",
    re.IGNORECASE,
)
_RULE = re.compile(r"((below|under|than|<=?|≤) ?\w+|\d+ ?(to|and|-|\u2013) ?\d+|\d+ or (fewer|less))", re.IGNORECASE)
_ABOUT_RULES = re.compile(r"suppress|hidden|withh[eo]ld|confiden|disclos|not (shown|published)|replaced|means", re.I)
_NUMBER = re.compile(r"(?<![\w.])\d+(?![a-z])|\b(zero|one|two|three|four|five|six|seven|eight|nine|ten)\b", re.I)

_STRING = re.compile(r'"((?:[^"]|"")*)"')
_REFERENCE = re.compile(r"\[[^\]]*\]|(?:'[^']*'!|[\w.]+!)?\$?[A-Z]{1,3}\$?\d+\b(?!\()")
_COMPARISON = re.compile(r"<(?!>)|(?<!<)>")
_TERM = re.compile(r"(?:^|[-+]|SUM\()\s*\d+\s*[-+,;]|[-+]\s*\d+\s*(?:$|[-+)])|SUM\([^()]*[,;]\s*\d+\s*[,;)]")
_ROUNDED = re.compile(
    r"ROUND(?:UP|DOWN)?\(\s*(?:@|\d+)\s*(?:[,;]\s*-|/\s*\d)|(?:MROUND|CEILING|FLOOR)[.A-Z]*\(\s*(?:@|\d+)\s*[,;]"
)


def tells_number(text: str) -> bool:
    """Tell whether a remark holds a number that could be a figure."""
    text = _NO_FIGURE.sub(" ", text)
    return bool(_NUMBER.search(_RULE.sub(" ", text) if _ABOUT_RULES.search(text) else text))


def leaks_in(worksheet: Worksheet, *, marked: bool) -> Iterator[Caution]:
    """Yield one caution for each kind of leak. `marked` says that the workbook hides some figure."""
    backing = worksheet.backing
    comments = {cell: text for cell, text in backing.comments.items() if tells_number(text)}
    telling = [cell for cell, text in comments.items() if tells_number(_PRECISION.sub(" ", text))]
    # How precise a printed figure is says nothing of a hidden one. How precise a hidden one is may hint at its size.
    hinting = sorted(cell for cell in comments.keys() - set(telling) if _is_mark(worksheet.at(cell)))
    for cells, certain in ((telling, marked), (hinting, False)):
        if cells:
            said = f"a comment holds a number: {quoted(comments[cells[0]])}. Delete it."
            yield Caution("a comment", f"{_place(worksheet, cells)}: {said}", certain)
    masks = masks_of(worksheet)
    if masks:
        shown = next(iter(masks.values()))
        said = f"the number format shows {quoted(shown) if shown else 'nothing'}, but the cell holds its figure."
        way = "Type the mark in place of the figure."
        yield Caution("a figure under a number format", f"{_place(worksheet, list(masks))}: {said} {way}", True)
    if backing.masked_ranges:
        said = (
            "a conditional format shows a mark over figures that the cells still hold. Type the marks in their place."
        )
        place = f"{worksheet.place}, cells {', '.join(backing.masked_ranges[:6])}"
        yield Caution("a figure under a number format", f"{place}: {said}", False)
    formulas = _telling_formulas(worksheet)
    if formulas:
        formula = quoted("=" + backing.formulas[formulas[0]])
        said = f"the formula {formula} holds or points to a figure that is not printed. Keep only its value."
        yield Caution("a formula", f"{_place(worksheet, formulas)}: {said}", True)


def _place(worksheet: Worksheet, cells: Sequence[Cell]) -> str:
    more = f" and {len(cells) - 6:,} more" if len(cells) > 6 else ""
    return f"{worksheet.place}, {'cell' if len(cells) == 1 else 'cells'} {', '.join(map(address, cells[:6]))}{more}"


def _telling_formulas(worksheet: Worksheet) -> list[Cell]:
    """Return the formulas that put a mark over a figure, round one, or add up constants in line with a mark.

    Any other works on cells that are themselves audited or reported.
    """

    @cache
    def row_has_mark(row: int) -> bool:
        return row <= len(worksheet.cells) and any(map(_is_mark, worksheet.cells[row - 1][1:]))

    @cache
    def column_has_mark(column: int) -> bool:
        return any(_is_mark(row[column - 1]) for row in worksheet.cells if column <= len(row))

    found = []
    for cell, formula in worksheet.backing.formulas.items():
        value = worksheet.at(cell)
        code = _REFERENCE.sub("@", _STRING.sub("''", formula)).upper()
        if isinstance(value, str) and kind_of(value) < NUMBER:
            writes_mark = value in _STRING.findall(formula) and (not value or _is_mark(value))
            tells = writes_mark and bool(_COMPARISON.search(code) or ("@" not in code and re.search(r"\d", code)))
            tells = tells and cell not in worksheet.backing.errors and (bool(value) or _compares_with_count(code))
        else:
            beside_mark = _TERM.search(code) and "/" not in code and (row_has_mark(cell[0]) or column_has_mark(cell[1]))
            tells = bool(beside_mark or _ROUNDED.search(code))
        if tells:
            found.append(cell)
    return found


def _compares_with_count(code: str) -> bool:
    """A formula that is blank unless a divisor is above zero hides nothing."""
    return bool(re.search(r"[<>]=?\s*([2-9]|\d\d)", code))


def _is_mark(value: object) -> bool:
    return isinstance(value, str) and kind_of(as_text(value)) in (SHORT, MARK) and len(value.strip()) > 0


def leaks_of_copies(name: str, copies: Sequence[Copy], worksheets: Sequence[Worksheet]) -> Iterator[Caution]:
    """Yield a caution for each kind of copy, except for charts that only repeat their cells."""
    by_name = {worksheet.name: worksheet for worksheet in worksheets}
    telling: dict[tuple[str, bool], list[str]] = {}
    for copy in copies:
        if copy.numbers is None or _has_more(copy, by_name):
            telling.setdefault((copy.kind, copy.certain), []).append(copy.part)
    for (kind, certain), parts in telling.items():
        holds = (
            "keeps figures of its own, which anybody can unpack" if certain else "may hold figures, and was not read"
        )
        where = listed(dict.fromkeys(parts), 3)
        yield Caution(
            kind, f"{name}: {kind} {holds} ({where}). Delete it, or paste it as a picture or values.", certain
        )


def _has_more(copy: Copy, worksheets: dict[str, Worksheet]) -> bool:
    printed = {0.0}  # a chart keeps zero for a cell with text
    for area in copy.sources:
        cells = worksheets[area.worksheet].cells if area.worksheet in worksheets else []
        for row in cells[area.first[0] - 1 : area.last[0]]:
            own = row[area.first[1] - 1 : area.last[1]]
            if any(type(value) not in (str, int, float, bool) for value in own):
                return False  # dates, which a chart keeps as numbers
            printed.update(float(f"{value:.10g}") for value in own if type(value) in (int, float))
    return any(float(f"{number:.10g}") not in printed for number in copy.numbers or ())


def hidden_sheet(name: str, worksheet: Worksheet) -> Iterator[Caution]:
    """A hidden list of words, as for a drop-down box, is harmless. Rows of words may be records."""
    rows = [[text for text in map(as_text, row) if text] for row in worksheet.cells]
    numbers = sum(kind_of(text) == NUMBER for row in rows for text in row)
    place = f"{name}: the sheet {quoted(worksheet.name)} is hidden, but anybody can unhide it"
    if numbers:
        yield Caution("a hidden sheet", f"{place} and read its {counted(numbers, 'number')}. Delete it.", True)
    elif sum(len(row) > 1 for row in rows) > 1 or any(tells_number(text) for row in rows for text in row):
        yield Caution("a hidden sheet", f"{place}. Delete it.", False)
