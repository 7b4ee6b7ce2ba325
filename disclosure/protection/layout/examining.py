"""Every cell that the audit has not read. It is a label, or the user vouches for it, or its numbers are looked at.

A number that stands alone is left out. One within a sentence is replaced if it is small or may be a hidden figure,
and is otherwise reported, since no program can tell what it counts.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

from disclosure.protection.layout.pages import Page
from disclosure.protection.layout.placing import Placed
from disclosure.readers.grids.backing import Cell
from disclosure.readers.grids.workbooks import FRONT_MATTER
from disclosure.readers.layouts import kinds
from disclosure.readers.pages.page import NUMBER, WORD, YEAR, kind_of
from disclosure.readers.text.columns import as_text
from disclosure.tables.account import Role
from disclosure.tables.layout import Layout, Strip
from disclosure.tables.publication import Publication
from disclosure.tables.variables import shown_variables

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:uary|ruary|ch|il|e|y|ust|t|[a-z]*ber)?\b"
# Addresses, dates, references, bands, rules and units. What is left of the last alternative may be a figure.
_NUMBERS = re.compile(
    r"\S+[@/]\S*[a-z]\S*|(?:\+\d|\b0\d)[\d ()-]{7,}|\b\d{1,4}[-/.]\d\d?[-/.]\d{2,4}\b|\b\d\d?:\d\d\b"
    rf"|\b(?:19|20)\d\d(?:[-/\u2013]\d\d(?:\d\d)?)?\b|\b\d\d? {_MONTH}|\b{_MONTH} \d\d?\b"
    r"|\b(?:notes?|tables?|page|section|version|annex|row|column|quarter|week|year|aged?|ages|nearest|base|per|level"
    r"|stage|part|rev|multiples? of|within)\.? ?\d[\d.,]*|\b(?:from )?\d+ ?(?:to|-|\u2013) ?\d+"
    r"|(?:\b(?:below|under|over|than|from)|[<>≤≥]=?) ?\d[\d.,]*"
    r"|\bbetween \d+ and \d+|\b\d+(?:\+| (?:or|and) (?:fewer|less|more|over|under)\b)"
    r"|\b\d+[ -](?:year|month|week|day|hour|digit|decimal)|^\W?\d\d?[.):\]]\s|\[\d\d?\]|\(0{3}s?\)|[a-z]-?\d+|\d+[a-z]"
    r"|(?<=[\w)])\(\d\d?\)|(?P<figure>\d+(?:[.,]\d+)*)",
    re.IGNORECASE,
)
_IN_WORDS = re.compile(r"\b(?:only|just|includes?|including|of which) (?:one|two|three|four)\b", re.IGNORECASE)
_TELEPHONE = re.compile(r"(\+\d{1,3}|0\d+)[ -][\d ()-]{7,}")
_LIST_WIDTH = 3


@dataclass(frozen=True, eq=False)
class Secrets:
    mark: str
    threshold: int
    values: Collection[float]  # that hidden figures have, or may well have
    vouched: Collection[str]
    ignore: tuple[str, ...]
    harmless: Collection[Cell] = ()


@dataclass(eq=False)
class Examined:
    """Places, as the user would name them."""

    emptied: list[str] = field(default_factory=list)
    reworded: list[str] = field(default_factory=list)
    passed: list[str] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)


def is_text(page: Page) -> bool:
    """Tell a cover, contents or notes from a table or records that the audit has not read."""
    if page.hidden:
        return False
    widths = Counter(row for row, _ in page.cells)
    numbers = sum(kind_of(as_text(value)) == NUMBER for value in page.cells.values()) - len(_numbering(page))
    listing = sum(width > _LIST_WIDTH for width in widths.values()) > 2
    return bool(FRONT_MATTER.fullmatch(page.name or "")) or not (numbers > 2 or listing)


def examine(page: Page, placed: Placed, publication: Publication, secrets: Secrets, found: Examined) -> None:
    """Change the page's cells in place."""
    labels = _labels(page, placed, publication, secrets.ignore) | _numbering(page, placed)
    shown_rows, shown_columns = ({cell[side] for cell in (*placed.figures, *placed.ratios)} for side in (0, 1))
    for cell, value in list(page.cells.items()):
        if cell in placed.figures or cell in placed.ratios or cell in labels or cell in secrets.harmless:
            continue
        text = as_text(value)
        place = page.place(cell)
        unseen = page.out_of_sight(cell) and not (cell[0] in shown_rows and cell[1] in shown_columns)
        if place.casefold() in secrets.vouched or not (unseen or any(map(str.isdigit, text)) or _IN_WORDS.search(text)):
            continue
        kind = WORD if _TELEPHONE.match(text) else kind_of(text)
        in_table = cell[0] in shown_rows or (cell[1] in shown_columns and cell[0] > min(shown_rows))
        if unseen or kind == NUMBER or (kind == YEAR and in_table) or (type(value) in (int, float) and kind != YEAR):
            del page.cells[cell]
            found.emptied.append(place)
        elif isinstance(value, str):
            _examine_text(page, cell, secrets, found)


def _examine_text(page: Page, cell: Cell, secrets: Secrets, found: Examined) -> None:
    text = page.cells[cell]

    def replaced(match: re.Match[str]) -> str:
        if match["figure"] is None:
            return match[0]
        readings = {_number(match[0].replace(",", "")), _number(match[0].replace(".", "").replace(",", "."))} - {None}
        small = match[0].isdecimal() and any(one and one < secrets.threshold for one in readings)
        return secrets.mark if small or any(one in secrets.values for one in readings) else match[0]

    page.cells[cell] = _NUMBERS.sub(replaced, text)
    if page.cells[cell] != text:
        found.reworded.append(page.place(cell))
    if _IN_WORDS.search(text) or any(match["figure"] for match in _NUMBERS.finditer(page.cells[cell])):
        found.passed.append(page.place(cell))


def _number(text: str) -> float | None:
    return float(text) if text.count(".") < 2 else None


def _numbering(page: Page, placed: Placed | None = None) -> set[Cell]:
    """Return the numbers that count notes or tables 1, 2, 3, each with a text to its right."""
    taken = set() if placed is None else {row for row, _ in (*placed.figures, *placed.ratios)}
    last: dict[int, int] = defaultdict(int)
    found = set()
    for (row, column), value in page.cells.items():
        beside = page.cells.get((row, column + 1))
        if row not in taken and isinstance(beside, str) and len(beside) > 8:
            number = as_text(value).strip("().")
            if number in (str(last[column] + 1), "1") and (row, column - 1) not in page.cells:
                last[column] = int(number)
                found.add((row, column))
    return found


def _labels(page: Page, placed: Placed, publication: Publication, ignore: tuple[str, ...]) -> set[Cell]:
    """Return the cells that name figures, and those that the user said to tell nothing of them."""
    by_row: dict[int, list[Cell]] = defaultdict(list)
    for cell in page.cells:
        by_row[cell[0]].append(cell)
    columns_of: dict[int, set[int]] = defaultdict(set)
    for row, column in (*placed.figures, *placed.ratios):
        columns_of[row].add(column)
    labels: set[Cell] = set()
    for name, layout in placed.tables.items():
        rows = layout.rows.tolist()
        numeric = {column for row in rows for column in columns_of[row]}
        unused = _unused(publication, name)
        naming = {
            s.position for s in layout.strips if s.labelling and s.position not in numeric and s.name not in unused
        }
        kept = naming | {strip.position for strip in layout.strips if _ignored([strip.name, *strip.path], ignore)}
        for row in rows:
            whole = bool(ignore) and _ignored((as_text(page.cells.get((row, c), "")) for c in naming), ignore)
            labels.update(cell for cell in by_row[row] if whole or cell[1] in kept)
        labels.update(cell for row, _, _ in layout.headings for cell in by_row[row] if cell[1] not in numeric)
        body = set(rows)
        labels.update(
            c for row, own in by_row.items() if row not in body and _is_header(page, own, layout) for c in own
        )
    for row in {row for row, _ in placed.ratios} - {row for row, _ in placed.figures}:
        labels.update(
            cell for cell in by_row[row] if cell[1] < min(columns_of[row]) and _is_label(page, cell, publication)
        )
    return labels


def _unused(publication: Publication, table: str) -> set[str]:
    release = publication.release
    lines = (one for one in release.account if one.table == table and one.role in (Role.UNUSED, Role.RATIO))
    return {name for line in lines for name in line.columns} - {one.name for one in shown_variables(release.variables)}


def _ignored(names: Iterable[str], ignore: tuple[str, ...]) -> bool:
    names = [name for name in names if name]
    return any(kinds.matches(pattern, names) for pattern in ignore)


def _is_header(page: Page, cells: list[Cell], layout: Layout) -> bool:
    """Most cells of a header begin with a heading of their column. Footnote signs may follow."""
    strips: dict[int, Strip] = {strip.position: strip for strip in layout.strips}
    matching = 0
    for cell in cells:
        text = as_text(page.cells[cell])
        strip = strips.get(cell[1])
        heads = () if strip is None else filter(None, (*strip.path, strip.name))
        matching += any(text.startswith(head) and not text[len(head) : len(head) + 1].isdigit() for head in heads)
    return 2 * matching > len(cells) and (len(cells) > 1 or cells[0][1] > min(strips))


def _is_label(page: Page, cell: Cell, publication: Publication) -> bool:
    text = as_text(page.cells[cell])
    return any(text in map(as_text, one.labels) for one in shown_variables(publication.release.variables))
