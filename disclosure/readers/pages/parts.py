"""What each row of a published table is: a title, a header, a heading, an entry or a footer."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from disclosure.errors import InputError
from disclosure.readers.grids.options import Options
from disclosure.readers.layouts.extent import end_of_body, refuse_unsaved
from disclosure.readers.layouts.totals import is_total_word
from disclosure.readers.pages.headers import Header, find_header, under_headings
from disclosure.readers.pages.labels import indents_in
from disclosure.readers.pages.page import CAPTION, MARK, SHORT, TABLE_TITLE, WORD, Page, kind_of
from disclosure.readers.text.columns import all_distinct
from disclosure.tables.arrays import Integers, Mask

_FOOTER = re.compile(
    r"end of\b|[-_=*]{3}|(foot)?notes?\b|sources?\b|key\b|symbols?\b|.*(©|copyright|https?:|www\.)|(last )?updated\b"
    r"|(data )?(extracted|downloaded|produced|published|generated|compiled|released)\b",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class Parts:
    """Each field counts rows of the page. Those before the header are titles."""

    page: Page
    figures: Mask  # by column
    header: Header
    row_names: int | None  # a row below the header that names the columns of labels
    entries: Integers
    headings: Integers
    footers: Integers


def find_parts(page: Page, options: Options) -> Parts:
    page = _without_margin(page)
    figures = page.figure_columns(page.numeric)
    header = find_header(page, figures, options)
    below = page.numeric.copy()
    below[: header.stop] = False
    if below.any():
        figures = under_headings(page, header.headings[0], page.figure_columns(below))
    end = _end(page, header, figures, options)
    if end <= header.stop:
        row = page.grid.rows[header.stop - 1]
        raise InputError(f"{page.grid.name} has a header in row {row}, but the table below it is empty.")
    refuse_unsaved(page.grid, header.headings[-1], end, options)
    start = _start(page, header, figures, end)
    rows = np.arange(start, end)
    parts = Parts(page, figures, header, None, rows, rows[:0], np.r_[header.stop : start, end : len(page)])
    # With a status column or a mark for it, an empty cell is a figure like any other.
    blanks = "" in options.marks or options.status is not None
    if _names_rows(parts, blanks):
        parts = replace(parts, row_names=start, entries=rows[1:])
    is_heading = _headings(parts, blanks)
    entries = np.concatenate([np.array(header.entries, dtype=np.int64), parts.entries[~is_heading]])
    return replace(parts, entries=entries, headings=parts.entries[is_heading])


def _without_margin(page: Page) -> Page:
    """Drop the last columns if they only hold a link beside the title, or the labels again for the reader's eye."""
    while page.kinds.shape[1] > 2 and page.kinds[:, -1].max() == WORD:
        rows = np.flatnonzero(page.kinds[:, -1])
        first, last = page.grid.columns[page.corner], page.grid.columns[-1]
        link = len(rows) == 1 and page.filled[rows[0]] == 2 and page.kinds[rows[0], 0] and not page.numeric[rows[0]]
        again = len(rows) > 2 and all(first.at(row) == last.at(row) for row in rows[:50])
        if not (link or again):
            break
        page = page.cut(columns=range(page.kinds.shape[1] - 1))
    return page


def _start(page: Page, header: Header, figures: Mask, end: int) -> int:
    """Return where the entries begin. Sorting a file may have brought its footers up, from one such as `Source:`."""
    start = header.stop
    while start < end - 1 and not page.kinds[start, figures].any():
        text = page.text(start)
        follows = start > header.stop and (_FOOTER.match(text) or (page.filled[start] == 1 and text.count(" ") > 8))
        if not (follows or CAPTION.match(text)):
            break
        start += 1
    return start


def _end(page: Page, header: Header, figures: Mask, options: Options) -> int:
    """Return where the footers begin. A last row with no figure is an entry, unless something shows otherwise."""
    has_figure = page.numeric & (page.kinds[:, figures] >= MARK).any(axis=1)
    last = max(int(np.flatnonzero(has_figure).max(initial=0)), header.stop - 1)
    if last == len(page) - 1:
        return len(page)
    several_labels = _has_inner_labels(page, figures, last)
    usual = end_of_body(page.grid, header.headings[-1], options)
    for row in range(last + 1, len(page)):
        cells = [cell for cell in page.grid.row(row) if cell]
        kinds = page.kinds[row, figures]
        explains_mark = _explains_mark(cells, options.marks, len(kinds))
        if (kinds == SHORT).any() and not explains_mark:
            continue
        alone = len(cells) == 1 and several_labels and not is_total_word(cells[0])
        set_apart = page.gaps[row] and (len(cells) <= 2 or (kinds == WORD).any())
        if row >= usual or explains_mark or alone or set_apart or _FOOTER.match(cells[0]):
            return row
    return len(page)


def _explains_mark(cells: list[str], marks: Collection[str], figures: int) -> bool:
    """Tell a line of a key from an entry. Over a single column of figures, `S,suppressed` could be either."""
    if len(cells) != 2 or len(cells[1]) < 4:
        return False
    return cells[0] in marks or (kind_of(cells[0]) in (SHORT, MARK) and (figures > 1 or not cells[0].isalpha()))


def _has_inner_labels(page: Page, figures: Mask, last: int) -> bool:
    """Tell whether every row of figures has two labels or more, so that a row with one cell is none of them."""
    kinds = page.kinds[: last + 1][page.numeric[: last + 1]][:, ~figures]
    return len(kinds) > 0 and bool((np.count_nonzero(kinds, axis=1) > 1).all())


def _names_rows(parts: Parts, blanks: bool) -> bool:
    """Tell whether the first row, and no other, has labels and no figures, under a header that calls for it."""
    page, first = parts.page, int(parts.entries[0])
    if len(parts.entries) < 2 or parts.figures.sum() < 2 or page.kinds[first, parts.figures].any():
        return False
    if not page.kinds[first + 1 : parts.entries[-1] + 1, parts.figures].any(axis=1).all():
        return False
    named = [page.grid.columns[i] for i in np.flatnonzero(page.kinds[first])]
    if any((column.codes[first + 1 :] == column.codes[first]).any() for column in named):
        return False
    indents = indents_in(page, np.array([first, first + 1]), [page.corner])
    if indents is not None or (page.kinds[first] >= MARK).any():
        return False
    if page.gaps[first + 1] or "(Labels)" in page.text(first):
        return True
    return not blanks and (len(parts.header.headings) > 1 or parts.figures.sum() > 3)


def _headings(parts: Parts, blanks: bool) -> Mask:
    """Tell which entries only head others.

    A row of hidden figures that are left blank looks the same, and to drop it would change the sums. So a heading needs
    a cue, and where blanks are known to be figures, one that an entry could not have.
    """
    page, rows = parts.page, parts.entries
    lone = page.filled[rows] == 1
    if lone.any():
        lone &= page.kinds[rows][:, parts.figures].max(axis=1) <= WORD
        lone[np.flatnonzero(~lone).max(initial=-1) + 1 :] = False
    if not lone.any():
        return lone
    found = rows[lone]
    columns = page.kinds[found].argmax(axis=1)
    texts = [page.grid.columns[column].at(row) for row, column in zip(found, columns, strict=True)]
    sure = parts.figures[columns] | np.array([text.endswith(":") for text in texts])
    merged = {first[0] for first, last in page.grid.cues.merged if first[1] < last[1]}
    sure |= np.isin(page.grid.rows[found], list(merged - set(page.grid.rows[rows[~lone]].tolist())))
    sure |= _has_inner_labels(page, parts.figures, int(rows[-1])) & ~np.array(list(map(is_total_word, texts)))
    sure |= _tell_entries_apart(parts, lone)
    after_gap = page.gaps[found] | (found == rows[0])
    if after_gap.all() and page.gaps[found].any() and not page.gaps[rows[~lone]].all():
        sure[:] = True
    if not blanks:
        sure |= _stand_out(page, found, columns) | _come_in_turn(lone)
    lone[lone] = sure
    return lone


def _tell_entries_apart(parts: Parts, lone: Mask) -> bool:
    """Tell whether labels come again under each lone row, and only there."""
    labels = [
        column.take(parts.entries[~lone])
        for column, figure in zip(parts.page.grid.columns, parts.figures, strict=True)
        if not figure
    ]
    if not labels or all_distinct(labels):
        return False
    block = replace(labels[0], codes=np.cumsum(lone, dtype=np.int64)[~lone])
    return bool(lone[0]) and all_distinct([block, *labels])


def _stand_out(page: Page, found: Integers, columns: Integers) -> Mask:
    """Tell which of these rows are bold over one that is not, or less indented than it."""
    stands_out = np.zeros(len(found), dtype=bool)
    for column in np.unique(columns).tolist():
        own = columns == column
        indents = indents_in(page, np.concatenate([found[own], found[own] + 1]), [column])
        if indents is not None:
            upper, lower = np.split(indents[1], 2)
            stands_out[own] |= upper < lower
        bold = page.grid.cues.bold.get(page.grid.positions[column])
        if bold is not None:
            stands_out[own] |= bold[page.grid.rows[found[own]] - 1] & ~bold[page.grid.rows[found[own] + 1] - 1]
    return stands_out


def _come_in_turn(lone: Mask) -> bool:
    """Tell whether there are several lone rows, the first at the top, each with two entries or more below it."""
    starts = np.flatnonzero(lone)
    steps = np.diff([*starts, len(lone)])
    return len(starts) > 1 and starts[0] <= 1 and bool((steps > 2).all())


def continues(earlier: Parts, later: Parts) -> bool:
    """Tell whether a table only repeats the header of the one above it, to go on or to begin another block."""
    if earlier.page.grid.positions != later.page.grid.positions or _header_of(earlier) != _header_of(later):
        return False
    if later.header.first:
        titles = [parts.page.text(parts.header.first - 1) for parts in (earlier, later) if parts.header.first]
        numbered = any(TABLE_TITLE.match(later.page.text(row)) for row in range(later.header.first))
        return len(titles) == 2 and not numbered and not any(map(TABLE_TITLE.match, titles))
    return _labels_of(earlier).isdisjoint(_labels_of(later)) and not len(earlier.footers)


def _header_of(parts: Parts) -> list[list[str]]:
    return [parts.page.grid.row(row) for row in range(parts.header.first, parts.header.stop)]


def _labels_of(parts: Parts) -> set[tuple[str, ...]]:
    columns = [c for c, figure in zip(parts.page.grid.columns, parts.figures, strict=True) if not figure]
    return set(zip(*([c.labels[code] for code in c.codes[parts.entries].tolist()] for c in columns), strict=True))
