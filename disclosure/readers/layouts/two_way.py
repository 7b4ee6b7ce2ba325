"""Tables with one variable down the side and another across the top."""

import itertools
import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from disclosure.phrases import listed
from disclosure.readers.grids.options import COUNT_NAMES, Options
from disclosure.readers.layouts.kinds import has_flagged_numbers, holds_years, says_label
from disclosure.readers.layouts.pivots import fill_down
from disclosure.readers.layouts.sheet import Sheet, head_of
from disclosure.readers.layouts.totals import is_total_word, may_be_total
from disclosure.readers.text.columns import Column, all_distinct, folded
from disclosure.readers.text.numerals import is_number
from disclosure.tables.variables import TOTAL

_MOST_WORDS = 3  # among figures, as marks that nobody has explained
_PERCENT = re.compile(r"\D*(%|(\b|_)per ?cent(age)?\b)\D*", re.IGNORECASE)
_CORNER = re.compile(r"[^\\]+\\[^\\]+")
_ROW_NUMBER = re.compile(r"0|[1-9][0-9]{0,8}")
_MARK = re.compile(r"\W*|[xXcC]|\[\w+\]|[<>≤≥]=?\s*\d+|(?i:suppressed|supp)|#[A-Z/0]+[!?]|#N/A")
_PLAIN = re.compile(r"-?[0-9]{1,20}(\.[0-9]{1,20})?")  # most numbers, told without working them out
_FLAGGED = re.compile(r"(:|-?[\d.]+) [a-z]{1,3}")


def as_two_way(sheet: Sheet, header: list[list[str]], options: Options) -> Sheet | None:
    """Return the sheet as a two-way table if the user says so or its layout leaves no doubt.

    Columns of numbers alone prove nothing, since they may be the ages and incomes of records. An empty corner, a
    heading over several columns, or a total does.
    """
    if options.records or options.status or any(columns for _, columns in options.wide):
        return None
    names = [folded(cell) for row in header for cell in row]
    # Beside a corner such as geo\time, "freq" is a variable.
    counts = set() if any(map(_CORNER.fullmatch, header[-1][:-1])) else set(names).intersection(COUNT_NAMES)
    forced = bool(options.wide) and not (options.linked and counts)
    # "N" also heads a column of noes or of northerners.
    if counts - {"n"} and len(header) == 1 and not forced:
        return None
    if options.count and (folded(options.count) in names or not options.linked):
        return None
    extra = _extra_columns(sheet, header, options)
    kept = [i for i, c in enumerate(sheet.columns) if any(row[i] for row in header) or not c.rows_with([""]).all()]
    kept = [i for i in kept if i not in extra]
    columns, header = [sheet.columns[i] for i in kept], [[row[i] for i in kept] for row in header]
    stub = _stub_width(columns, header, _blocks(sheet), options)
    fewest = 1 if any(map(_CORNER.fullmatch, header[-1][:stub])) else 2
    if len(columns) - stub < fewest or not all(any(row[i] for row in header) for i in range(stub, len(columns))):
        return None
    if not forced and not _is_evident(columns, header, stub, counts, published=options.published):
        return None
    row_names = len(header) > 1 and not any(header[-1][stub:])  # pandas writes these in a row of their own
    across = _across(header[:-1] if row_names else header, stub, named_at_side=row_names)
    names = [next((row[i] for row in reversed(header) if row[i]), "") for i in range(stub)]
    if "\\" in names[-1] and not across[-1].named:
        names[-1], _, name = (part.strip() for part in names[-1].partition("\\"))
        across[-1] = replace(across[-1], name=name or across[-1].name, named=bool(name))
    down = [
        replace(column, name=name or made_up("row", i), named=bool(name))
        for i, (column, name) in enumerate(zip(fill_down(columns[:stub]), names, strict=True))
    ]
    headings = [" ".join(dict.fromkeys(filter(None, cells))) for cells in zip(*header, strict=True)]
    figures = [replace(column, name=name) for column, name in zip(columns[stub:], headings[stub:], strict=True)]
    notes = []
    if extra and not options.published:  # there they may be read as ratios, and the account says which were not
        notes.append(f"Left out as holding no counts: the column {listed(sheet.names[i] for i in extra)}.")
    aside = tuple(sheet.columns[i] for i in extra)
    return replace(sheet, columns=(*down, *figures), across=tuple(across), aside=aside, notes=(*sheet.notes, *notes))


def _extra_columns(sheet: Sheet, header: list[list[str]], options: Options) -> list[int]:
    """Return the columns of percentages, and those of remarks to the right of a total or among figures."""
    asked, extra, past_total = set(map(folded, options.columns)), [], False
    past_figures = False
    for i, (column, heading) in enumerate(zip(sheet.columns, header[-1], strict=True)):
        spanned = options.published and past_figures and bool(header[0][i]) and header[0][i] == header[0][i - 1]
        beside = past_total or (spanned and len(header) > 1 and _holds_remarks(column, options.marks))
        remarks = beside and not holds_figures(column) and not any(map(is_number, column.used().labels))
        if (
            i
            and (remarks or _PERCENT.fullmatch(heading) or head_of(column).unit == "%")
            and folded(heading) not in asked
        ):
            extra.append(i)
        past_total = past_total or (i > 1 and is_total_word(heading))
        if options.published and i and len(header) > 1 and not past_figures:
            past_figures = holds_figures(column, options.marks) and not _may_label(column) and not holds_years(column)
    return extra


def _holds_remarks(column: Column, marks: Collection[str]) -> bool:
    """One word throughout, or a few letters, may be marks that nobody has explained."""
    texts = [str(label) for label in column.used().labels if label != "" and label not in marks]
    return len(texts) > 1 and any(len(text) > 4 for text in texts)


def made_up(stem: str, index: int) -> str:
    return f"{stem} {index + 1}" if index else stem


def numbers_rows(column: Column) -> bool:
    """Tell whether a column holds the row numbers that pandas and R write, perhaps with some rows filtered out."""
    labels = [str(label) for label in column.used().labels]
    if len(labels) < len(column) or not all(_ROW_NUMBER.fullmatch(label) for label in labels):
        return False
    return min(map(int, labels)) < 1000  # years label rows; they do not number them


def holds_figures(column: Column, marks: Collection[str] = ()) -> bool:
    """Tell whether a column could be one of numbers with some marks among them."""
    labels = column.used().labels
    found = (label for label in labels if not _PLAIN.fullmatch(str(label)))
    found = (label for label in found if not is_number(label) and not _MARK.fullmatch(str(label)))
    found = (word for word in found if word not in marks and not _FLAGGED.fullmatch(str(word)))
    words = list(itertools.islice(found, _MOST_WORDS + 1))
    if not words or has_flagged_numbers(column):
        return True
    return len(words) <= _MOST_WORDS and any(map(is_number, labels)) and not any(map(is_total_word, words))


def _blocks(sheet: Sheet) -> Column:
    """Number the rows by the heading that they stand under."""
    starts = [heading.row for heading in sheet.headings]
    return Column("", np.searchsorted(starts, sheet.rows), range(len(starts) + 1))


def _may_label(column: Column) -> bool:
    """Any column of figures tells rows apart. One of labels has few of them, or is named as one."""
    return says_label(column) or 2 * len(column.used().labels) <= len(column) + 1


def _stub_width(columns: list[Column], header: list[list[str]], blocks: Column, options: Options) -> int:
    """Return how many columns label the rows: those up to the last with words, and enough to tell rows apart."""
    asked = set(map(folded, options.columns)) - {folded(name) for name, _ in options.wide}
    for i, heading in enumerate(header[-1][:-1]):
        if _CORNER.fullmatch(heading):
            return i + 1
    stub = len(columns)
    marks = {*options.marks, *_marks_among_numbers(columns[1:])} if options.published else set()
    while stub > 1 and holds_figures(columns[stub - 1], marks) and folded(header[-1][stub - 1]) not in asked:
        stub -= 1
    while stub < len(columns) and not header[0][stub] and not header[0][0]:
        if options.published and any(row[stub] for row in header) and not _may_label(columns[stub]):
            break
        stub += 1
    while stub < len(columns) - 1 and (holds_years(columns[stub]) or not any(row[stub] for row in header)):
        stub += 1
    for wider in range(stub, min(stub + 3, len(columns) - 1)):
        if all_distinct([blocks, *fill_down(columns[:wider])]):
            return wider
        if options.published and not _may_label(columns[wider]):
            break
        if not all(label == "" or is_number(label) for label in columns[wider].used().labels):
            break
    return stub


def _marks_among_numbers(columns: list[Column]) -> set[str]:
    """Return the letters that stand among numbers. A column that has nothing else is one of hidden figures."""
    marks: set[str] = set()
    for column in columns:
        letters = {label for label in column.labels if isinstance(label, str) and len(label) < 4 and label.isalpha()}
        if letters - marks and holds_figures(column):
            marks |= letters.intersection(column.used().labels)
    return marks


def _is_evident(
    columns: list[Column], header: list[list[str]], stub: int, counts: set[str], *, published: bool
) -> bool:
    if counts and counts != {"n"} and counts & set(map(folded, header[-1])):
        return False
    total_column = len(columns) - stub > 2 and any(may_be_total(cell) for row in header for cell in row[stub:])
    # Published figures are no records, so numbers that are their only labels are ages or codes.
    labelled = (published and stub == 1 and not counts) or not numbers_rows(columns[0])
    empty_corner = labelled and not any(row[0] for row in header)
    if total_column or empty_corner or "\\" in header[-1][stub - 1]:
        return True
    return not counts and (len(header) > 1 or (stub == 1 and is_total_word(columns[0].at(-1))))


def _across(header: list[list[str]], stub: int, *, named_at_side: bool) -> list[Column]:
    """Return a column of labels for each header row that lists categories. A row with one heading names the next."""
    rows = [row[stub:] for row in header]
    grand = [is_total_word(cell) for cell in rows[0]]
    last_totals = np.flatnonzero([is_total_word(cell) for cell in rows[-1]]).tolist()
    if last_totals == [len(grand) - 1] and not any(row[-1] for row in rows[:-1]):
        grand[-1] = True  # a lone total at the far right belongs to no group
    across: list[Column] = []
    name = ""
    for level, row in enumerate(rows):
        cells = list(row)
        for i, cell in enumerate(row):
            if grand[i] and not cell:
                cells[i] = TOTAL
            elif not any(row[: i + 1]) and level < len(rows) - 1:  # it stands left of every group
                cells[i] = next((below[i] for below in rows[level + 1 :] if below[i]), "")
            elif not cell and level < len(rows) - 1:
                cells[i] = cells[i - 1]
            elif not cell and level:
                cells[i] = rows[level - 1][i]
        headings = {cell for cell, total in zip(cells, grand, strict=True) if not total}
        if len(headings) == 1 and level < len(rows) - 1:
            name = headings.pop()
            continue
        name = header[level][stub - 1] or header[level][0] if named_at_side else name
        across.append(replace(Column.of(name or made_up("column", len(across)), cells), named=bool(name)))
        name = ""
    return across
