"""The header of a published table: its rows, and the headings and unit that they give each column."""

import itertools
import math
import re
from dataclasses import dataclass

import numpy as np

from disclosure.readers.grids.options import Options
from disclosure.readers.layouts.extent import header_row, is_title_and_unit
from disclosure.readers.layouts.totals import is_total_word
from disclosure.readers.pages.page import MARK, NUMBER, SHORT, TABLE_TITLE, WORD, YEAR, Page
from disclosure.tables.arrays import Mask

_MOST_ROWS = 10
_UNIT = re.compile(
    r"[(\[]?(in )?(%|[£$€]? ?'?000s?|1[ ,.]?000|[£$€] ?(m|bn|millions?|thousands?)?|n|nos?\.?|numbers?|counts?"
    r"|persons?|people|units?|thousands?|millions?|per ?cent(ages?)?|(rate )?per [\d ,]+.*|rates?|tonnes|hectares|ha"
    r"|anzahl|prozent|nombre|número|aantal|antal|eur|usd|gbp)[)\]]?",
    re.IGNORECASE,
)
_BRACKETED = re.compile(r"\([^()]{3,40}\)")
_UNIT_LABEL = re.compile(r"(\(?units?( of measure)?\)?:?|einheit|unité)?", re.IGNORECASE)
_SERIES = re.compile(r"series (ref|id|code|number)|cdid|dataset identifier", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    """Each field counts rows of the page."""

    headings: tuple[int, ...]
    units: tuple[int, ...]
    series: tuple[int, ...]  # rows of series numbers, which say nothing about the figures
    first: int
    stop: int
    entries: tuple[int, ...] = ()  # rows of figures that stand among the headings


def find_header(page: Page, figures: Mask, options: Options) -> Header:
    """Start from the row that is most plainly a header, and add those around it that belong to it."""
    last_figures = int(np.flatnonzero(page.numeric)[-1])
    top = header_row(page.grid.take(slice(last_figures + 1)), options)
    if options.header is None:
        top = _over_figures(page, top, figures)
    figures = under_headings(page, top, figures)
    first = top
    while options.header is None and first and top - first < _MOST_ROWS and _belongs_above(page, first):
        first -= 1
    stop = top + 1
    while stop < last_figures and stop - top < _MOST_ROWS and _belongs_below(page, first, stop, figures):
        stop += 1
    rows = range(first, stop)
    series = [row for row in rows[1:] if _SERIES.match(page.grid.row(row)[page.corner])]
    units = [row for row in rows[1:] if row not in series and _gives_units(page, row, figures)]
    entries = [row for row in rows[1:-1] if row not in series and _is_entry(page, row, figures)]
    headings = [row for row in rows if row not in (*series, *units, *entries)]
    if units and not _tells_apart(spread(page, headings), figures):
        headings = sorted([*headings, *units])  # as Number and % do under each heading
    return Header(tuple(headings), tuple(units), tuple(series), first, stop, tuple(entries))


def _is_entry(page: Page, row: int, figures: Mask) -> bool:
    """Tell a row such as the total, between the headings of the figures and those of the labels, from codes."""
    kinds, cells = page.kinds[row, figures], page.grid.row(row)
    numbers = [cell for cell, kind in zip(cells, page.kinds[row], strict=True) if kind == NUMBER]
    below = page.kinds[row + 1]
    named = cells[page.corner] and (_only_units(page, row + 1, figures) or (not below[figures].all() and WORD in below))
    return bool(named and 2 * (kinds >= MARK).sum() > len(kinds) and numbers and not _counts_up(cells))


def _only_units(page: Page, row: int, figures: Mask) -> bool:
    cells = itertools.compress(page.grid.row(row), figures)
    return bool((page.kinds[row, figures] == WORD).all()) and all(map(_UNIT.fullmatch, cells))


def under_headings(page: Page, header: int, figures: Mask) -> Mask:
    """Numbers to the left of every heading and of a column of words are codes, not figures."""
    unheaded = np.cumsum(page.kinds[header] > 0) == 0
    words = np.flatnonzero(unheaded & ~figures & (page.kinds[header + 1 : header + 50] == WORD).any(axis=0))
    codes = np.arange(len(figures)) < words.max(initial=0)
    return figures & ~codes if (figures & ~codes).any() else figures


def _over_figures(page: Page, top: int, figures: Mask) -> int:
    """Go up from a row of figures that was taken for the header because the header is shorter."""
    if not page.numeric[top] or page.lists_years(top):
        return top
    last_run = np.cumprod(figures[::-1])[::-1] > 0
    if top and last_run.any() and np.array_equal(page.kinds[top - 1] == WORD, last_run) and not page.gaps[top]:
        # Only the figures have headings, perhaps with units below them.
        return top - 2 if top > 1 and _gives_units(page, top - 1, last_run) and page.kinds[top - 2, -1] else top - 1
    for row in range(top - 1, max(top - 4, -1), -1):
        between = page.kinds[row + 1 : top]
        only_labels = (page.filled[row + 1 : top] == 1).all() and between[:, page.corner].all()
        heads = np.isin(page.kinds[row], (WORD, SHORT, YEAR))
        if heads.sum() == page.filled[row] and np.array_equal(heads, last_run) and only_labels:
            return row  # perhaps with the heading of a first block below it
        named = np.isin(page.kinds[row, figures], (WORD, YEAR))
        if 2 * named.sum() > len(named) > 1 and not page.kinds[row, -1] and not page.gaps[row + 1]:
            return row
    return top


def _belongs_above(page: Page, first: int) -> bool:
    row, below = page.grid.row(first - 1), page.grid.row(first)
    corner, spanners = row[page.corner], row[page.corner + 1 :]
    named = [cell for cell in spanners if cell]
    if not named or any(row[: page.corner]) or TABLE_TITLE.match(page.text(first - 1)) or corner.endswith(":"):
        return False
    if is_title_and_unit(row, below) or (len(named) == 1 < len(spanners) and _UNIT.fullmatch(spanners[-1])):
        return False
    if page.gaps[first]:
        return not corner and len(named) > 1
    if not corner or below[page.corner] in ("", corner) or _SERIES.match(below[page.corner]):
        return True
    # The corner may name the variable that runs across. A title with commas in it has no repeats and no gaps.
    reach = max(i for i, cell in enumerate(spanners) if cell) + 1
    return len(named) > 1 and len(set(named)) < reach and 2 * reach > len(spanners)


def _belongs_below(page: Page, first: int, row: int, figures: Mask) -> bool:
    cells, above = page.grid.row(row), page.grid.row(row - 1)
    corner = cells[page.corner]
    if not page.kinds[row, figures].any():
        return False
    if _gives_units(page, row, figures) or _SERIES.match(corner) or _only_units(page, row, figures):
        return True
    if row == first + 1 and _only_units(page, row + 1, figures) and _is_entry(page, row, figures):
        return True
    words = {cell for cell, kind in zip(cells, page.kinds[row] * figures, strict=True) if kind == WORD}
    runs_on = page.filled[row] == 1 and row - first > 2 and all(word[0].islower() for word in words)
    # With a label, and figures in the next row, the words may be marks.
    inside = not corner or not (page.numeric[row + 1] or page.kinds[row + 1, page.corner])
    if (len(words) > 1 or runs_on) and inside and page.kinds[row, figures].max() == WORD and not page.gaps[row]:
        return True  # several words or the end of a long heading, and no figure or mark
    unlabelled = all(cell in ("", over) for cell, over in zip(cells[: np.argmax(figures)], above, strict=False))
    counted = figures & (page.kinds[row:] >= YEAR).any(axis=0)
    printed = [page.grid.row(i) for i in range(first, row)]
    if _tells_apart(printed, counted) and all(itertools.compress(above, counted & (page.kinds[row] > 0))):
        return unlabelled and page.filled[row] > 1 and bool((page.kinds[row, figures] == WORD).all())
    if page.numeric[row] and (page.kinds[row, figures] >= MARK).mean() > 0.5:
        return page.lists_years(row) or (unlabelled and (row == first + 1 or _counts_up(cells)))
    return unlabelled or not above[page.corner] or bool((page.kinds[row, counted] == WORD).all())


def _counts_up(cells: list[str]) -> bool:
    numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 4]
    return len(numbers) > 3 and all(later == earlier + 1 for earlier, later in itertools.pairwise(numbers))


def _tells_apart(rows: list[list[str]], figures: Mask) -> bool:
    paths = list(itertools.compress(zip(*rows, strict=True), figures))
    return len(set(paths)) == len(paths) and all(map(any, paths))


def _gives_units(page: Page, row: int, figures: Mask) -> bool:
    if row == 0:
        return False
    # A heading that is merged down into this row repeats itself here.
    pairs = list(zip(page.grid.row(row), page.grid.row(row - 1), figures, strict=True))
    units = [cell for cell, above, figure in pairs if figure and cell and cell != above]
    labels = [cell for cell, above, figure in pairs if not figure and cell != above]
    if not units or not all(_UNIT.fullmatch(cell) or _BRACKETED.fullmatch(cell) for cell in units):
        return False
    if all(cell.isdigit() or len(cell) == 1 for cell in units) and "%" not in units:
        return False  # a count of 1000, or the mark N
    return all(_UNIT_LABEL.fullmatch(cell) or _BRACKETED.fullmatch(cell) or cell == "-" for cell in labels)


def unwrapped(page: Page, rows: tuple[int, ...], figures: Mask) -> list[str] | None:
    """Return one heading for each column, if these rows are only the lines that headings were wrapped over."""
    printed = [page.grid.row(row) for row in rows]
    columns = [[cell for cell in cells if cell] for cells in zip(*printed, strict=True)]
    own = [tuple(cells) for cells in itertools.compress(columns, figures)]
    running_on = sum(sum(cell[0].islower() for cell in cells[1:]) > 1 for cells in own)
    if len(set(own)) < len(own) or not all(own):
        return None
    if 2 * running_on <= len(own) and not _spans_nothing(page, rows, figures):
        return None
    if len({cells[-1] for cells in own}) * 2 <= len(own) and len({cells[-2:] for cells in own}) < len(own):
        return None  # levels, whose categories come again under each heading
    return [" ".join(cells) for cells in columns]


def _spans_nothing(page: Page, rows: tuple[int, ...], figures: Mask) -> bool:
    """Levels have headings over several columns, or cross one another. The lines of headings do neither."""
    levels = [list(itertools.compress(row, figures)) for row in spread(page, rows)]
    if len(levels) < 3 or any(one and one == other for row in levels[:-1] for one, other in itertools.pairwise(row)):
        return False
    return math.prod(len(set(row)) for row in levels) > 2 * len(levels[0])


def spread(page: Page, rows: list[int] | tuple[int, ...]) -> list[list[str]]:
    """Return these rows with each heading repeated over the columns that it spans.

    A merged heading spans what it is merged over. Where a row has none, a heading reaches to the next, within the
    heading above it. In the last row it stands over one column.
    """
    positions = page.grid.positions
    printed = [page.grid.row(row) for row in rows]
    totals = [i for i, cell in enumerate(printed[-1]) if is_total_word(cell)]
    spread_rows: list[list[str]] = []
    for level, row in enumerate(rows):
        number = page.grid.rows[row]
        ends = {a[1]: b[1] for a, b in page.grid.cues.merged if a[0] <= number <= b[0] and a[1] < b[1]}
        by_eye = not ends and level < len(rows) - 1
        cells = list(printed[level])
        reach = 0
        for i in range(page.corner + 1, len(cells)):
            if cells[i]:
                reach = ends.get(positions[i], 0)
                continue
            same_group = all(above[i] == above[i - 1] for above in spread_rows)
            lone_total = totals == [i] == [len(cells) - 1]
            headed = any(below[i] for below in printed[level + 1 :])
            if positions[i] <= reach or (by_eye and i > page.corner + 1 and same_group and headed and not lone_total):
                cells[i] = cells[i - 1]
        spread_rows.append(cells)
    return spread_rows


def units_of(page: Page, header: Header, paths: list[tuple[str, ...]]) -> list[str]:
    """Return each column's unit, or an empty text. A unit that is printed once under a heading serves all of it."""
    units = [""] * len(paths)
    for row in header.units:
        cells = spread(page, [row])[0]
        for i, (cell, above) in enumerate(zip(cells, page.grid.row(row - 1), strict=True)):
            if cell and cell != above and (i > page.corner or not _UNIT_LABEL.fullmatch(cell)):
                units[i] = cell
            elif not cell and len(paths[i]) > 1 and paths[i][:-1] == paths[i - 1][:-1] and "%" not in paths[i][-1]:
                units[i] = units[i - 1]
    return units
