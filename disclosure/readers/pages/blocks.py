"""Where one table of a page ends and the next begins, side by side or one below another."""

import itertools
from collections.abc import Iterator

import numpy as np

from disclosure.readers.grids.options import COUNT_NAMES
from disclosure.readers.pages.page import EMPTY, MARK, NUMBER, SHORT, TABLE_TITLE, WORD, YEAR, Page
from disclosure.readers.text.columns import folded
from disclosure.tables.arrays import Mask

_MOST_BETWEEN = 60


def blocks(page: Page) -> list[Page]:
    """Return a part of the page for each table, with its titles and footers. No cell is left out."""
    found = [part for strip in _side_by_side(page) for block in _stacked(strip) for part in _side_by_side(block)]
    return found if all(part.numeric.any() for part in found) else [page]


def _side_by_side(page: Page) -> list[Page]:
    """Split at each empty column that has figures to its left, and labels and then figures to its right."""
    width = page.kinds.shape[1]
    edges = (np.flatnonzero(np.diff(page.grid.positions) > 1) + 1).tolist()
    if not edges:
        return [page]
    figures = (page.kinds >= MARK).sum(axis=0)
    words = (page.kinds == WORD).sum(axis=0)
    has_numbers = (page.kinds >= YEAR).any(axis=0) & (figures >= words)
    starts = [0]
    for edge in edges:
        labelled = words[edge] > figures[edge] or _repeats_labels(page, starts[-1], edge)
        if labelled and has_numbers[starts[-1] + 1 : edge].any() and has_numbers[edge + 1 : edge + 4].any():
            starts.append(edge)
    if len(starts) == 1:
        return [page]
    return [page.cut(columns=range(start, stop)) for start, stop in itertools.pairwise([*starts, width])]


def _repeats_labels(page: Page, left: int, right: int) -> bool:
    """Tell whether a column of numbers labels rows, as years do and as the first column to its left does."""
    kinds = page.kinds[:, right]
    if (kinds == YEAR).sum() > 1 and not (kinds == NUMBER).any():
        return True
    one, other = page.grid.columns[left], page.grid.columns[right]
    rows = np.flatnonzero(page.numeric)[:50]
    return len(rows) > 2 and all(one.at(row) == other.at(row) != "" for row in rows)


def _stacked(page: Page) -> list[Page]:
    starts = [0]
    data = page.numeric.copy()
    for row in _numeric_headers(page):
        data[row] = False
    rows = np.flatnonzero(data)
    # A header lies in a run of rows without figures, between two rows that have some.
    may_head = np.cumsum(~data & (page.filled > 1) | (~data & (page.kinds[:, page.corner] == EMPTY)))
    for k in np.flatnonzero(np.diff(may_head[rows]) > 0):
        above, below = int(rows[k]), int(rows[k + 1])
        header = _header_between(page, above, below, int(rows[0]))
        if header is not None and _has_table(page, data, starts[-1], above + 1):
            starts.append(_title_start(page, above, header))
    if len(starts) == 1:
        return [page]
    return [page.cut(slice(start, stop)) for start, stop in itertools.pairwise([*starts, len(page)])]


def _numeric_headers(page: Page) -> Iterator[int]:
    """Yield the rows whose numbers are headings: years after a break, and repeats of a first row that is the header."""
    numeric = np.flatnonzero(page.numeric)
    if not len(numeric):
        return
    after_break = page.gaps | np.append(True, ~page.numeric[:-1])
    candidates = np.flatnonzero(page.numeric & after_break & ((page.kinds == YEAR).sum(axis=1) > 1))
    yield from (row for row in candidates.tolist() if page.lists_years(row))
    first = int(numeric[0])
    if page.filled[first] > 2 and not (page.filled[:first] > 1).any():
        yield from np.flatnonzero(_same_as(page, first)).tolist()


def _same_as(page: Page, row: int) -> Mask:
    same = np.ones(len(page), dtype=bool)
    for column in page.grid.columns:
        same &= column.codes == column.codes[row]
    return same


def _header_between(page: Page, above: int, below: int, first: int) -> int | None:
    """Return the first row of a header for the figures in row `below`, if one stands after those in row `above`."""
    start = max(above + 1, below - _MOST_BETWEEN)
    figures = page.kinds[below] >= MARK
    figures[: page.corner + 1] &= figures.sum() == 1
    kinds = page.kinds[start:below][:, figures]
    heads = np.count_nonzero(kinds, axis=1) > 0
    if not heads.any():
        return None
    last = int(np.flatnonzero(heads)[-1])
    top = last
    while top and heads[top - 1] and not page.gaps[start + top]:
        top -= 1
    header = kinds[top : last + 1]
    if 2 * header.any(axis=0).sum() <= figures.sum():
        return None
    earlier = [page.grid.row(row) for row in range(max(first - 8, 0), first)]
    cells = page.grid.row(start + last)
    if page.filled[start + last] > 1 and cells in earlier:
        return start + next(row for row in range(top, last + 1) if page.grid.row(start + row) in earlier)
    if (page.filled[start + top : start + last + 1] == 1).all():
        return None  # a heading over the figures below it
    if top == last and figures.sum() > 1 and len(set(itertools.compress(cells, figures))) == 1:
        return None  # one word in every column is a mark
    # A row of marks such as "Suppressed" is data, and so is any row that nothing sets apart.
    worded = ((header == WORD) | (header >= YEAR)).any() or _is_short_header(cells, earlier, header)
    named_again = any(row[-1] == cells[-1] != "" for row in earlier[-1:]) or _names_count(cells)
    apart = (
        named_again or page.gaps[above + 1 : start + top + 1].any() or (top > 0 and _is_title(page, start + top - 1))
    )
    return start + top if worded and apart else None


def _is_short_header(cells: list[str], earlier: list[list[str]], kinds: np.ndarray) -> bool:
    """Tell whether letters such as F, M or N are headings: as in the first table, or all different."""
    filled = [cell for cell in cells if cell]
    known = any(filled[0] == row[0] or filled[-1] in row for row in earlier) or filled[-1].casefold() == "n"
    return known or (int((kinds == SHORT).sum()) > 1 and len(set(filled)) == len(filled) and len(filled[-1]) == 1)


def _names_count(cells: list[str]) -> bool:
    return any(len(cell) > 1 and folded(cell) in COUNT_NAMES for cell in cells[1:])


def _is_title(page: Page, row: int) -> bool:
    return page.filled[row] == 1 and bool(TABLE_TITLE.match(page.text(row)) or page.filled[row + 1] > 2)


def _has_table(page: Page, data: Mask, start: int, stop: int) -> bool:
    """Tell a table from lines above one such as `Year,2021`: it has a header, and two counts or marks."""
    rows = np.flatnonzero(data[start:stop]) + start
    kinds = page.kinds[rows[:100]]
    return bool((page.filled[start : rows[-1]] > 1).any()) and int(((kinds == NUMBER) | (kinds == MARK)).sum()) > 1


def _title_start(page: Page, above: int, header: int) -> int:
    """Share out the rows between a table and the next header, as footers of the one and titles of the other."""
    between = range(max(above + 1, header - _MOST_BETWEEN), header)
    numbered = [row for row in between if TABLE_TITLE.match(page.text(row))]
    if numbered:
        return numbered[-1]
    gaps = [row for row in between if page.gaps[row]]
    if gaps:
        is_note = page.gaps[header] and page.text(gaps[-1]).casefold().startswith(("source", "note", "*", "["))
        return header if is_note else gaps[-1]
    return header - 1 if between and page.filled[header - 1] == 1 and not page.gaps[header] else header
