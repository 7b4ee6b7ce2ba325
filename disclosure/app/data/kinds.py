"""What kind of file it is: a first guess, and the change from one kind to another."""

import itertools
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from enum import StrEnum

import numpy as np

from disclosure.app.data.reading import Page, pages_of, read, tables_of
from disclosure.batch.projects import SPELLING, Project
from disclosure.errors import InputError
from disclosure.readers import described_format
from disclosure.readers.grids.options import Options
from disclosure.readers.layouts.sheet import Sheet
from disclosure.readers.layouts.tidy import count_columns
from disclosure.readers.layouts.two_way import holds_figures
from disclosure.readers.pages.page import EMPTY, MARK, NUMBER, SHORT, YEAR, kind_of
from disclosure.readers.text.columns import Column, as_text, row_keys
from disclosure.settings import Settings, Topic

_SHARE = re.compile(r"%|(\b|_)(per ?cent(age)?|pct|rate|share|proportion)(\b|_)", re.IGNORECASE)
# A column of numbers with more values than there are ages holds amounts.
_MOST_NUMBERS = 120
_MOST_LOOKED_AT = 5_000


class Kind(StrEnum):
    PUBLISHED = "A table to publish"
    COUNTS = "Counts to make tables from"
    RECORDS = "One row a person or firm"


def kind_of_project(project: Project) -> Kind:
    if project.settings.published:
        return Kind.PUBLISHED
    return Kind.RECORDS if project.settings.records else Kind.COUNTS


def guessed(project: Project) -> Project:
    """A table that is laid out for readers, or hides figures, is meant to be published. Records are never assumed."""
    published = project.changed(published=True)
    if len(tables_of(project)) > 1 or any(map(described_format, project.files)):
        return published
    try:
        pages = pages_of(project)
    except InputError:
        return project
    table = only_table(pages)
    if table is None or table.across or _has_marks(table):
        return published
    counts = count_columns(table.names, Options())
    if not counts:
        return published if _is_wide(table) or _has_titles(table, pages) else project
    counted = with_count(project, table, table.names[counts[0]]) if len(counts) == 1 else project
    try:
        return published if read(counted).whole else counted
    except InputError as refusal:
        return published if any(remedy.changes.get("published") for remedy in refusal.remedies) else counted


def as_kind(project: Project, kind: Kind, sheet: str | None) -> Project:
    """Keep the rules and how the text is spelt. A confidential table stands on one `sheet`."""
    given = project.settings.given()
    kept = project.settings.given(Topic.RULES, Topic.WORK) | {name: given.get(name) for name in SPELLING}
    kept |= {"published": kind is Kind.PUBLISHED, "records": kind is Kind.RECORDS}
    new = Project(project.files, Settings.of(kept | {"sheet": None if kind is Kind.PUBLISHED else sheet}))
    with suppress(InputError):
        table = only_table(pages_of(new))
        if kind is Kind.RECORDS and table is not None:
            # Where every column looks like amounts, some must be codes.
            return new.changed(variables=_variables(table, None) or _variables(table, None, len(table.rows)) or None)
    return new


def with_count(project: Project, table: Sheet, count: str) -> Project:
    variables = _variables(table, count)
    every = len(variables) == len(table.columns) - 1
    usual = [table.names[place] for place in count_columns(table.names, Options())] == [count]
    settings = replace(project.settings, records=False, wide=None, margins=None)
    return replace(project, settings=settings).changed(
        count=None if usual else count, variables=None if every else variables or None
    )


def only_table(pages: Sequence[Page]) -> Sheet | None:
    tables = [table for page in pages for table in page.tables]
    return tables[0] if len(tables) == 1 else None


def numeric(table: Sheet) -> list[Column]:
    return [column for column in table.columns if holds_figures(column) and _kinds(column) & {NUMBER, YEAR}]


def _variables(table: Sheet, count: str | None, most_numbers: int = _MOST_NUMBERS) -> list[str]:
    """Leave out percentages, and among records what differs in nearly every row, such as a name or an amount."""
    numbers = numeric(table)
    variables = []
    for column in table.columns:
        values = len(column.used().labels)
        most = most_numbers if column in numbers else len(table.rows)
        personal = count is None and len(table.columns) > 1 and values > min(most, max(10, 0.8 * len(table.rows)))
        if column.name != count and not personal and not (column in numbers and _SHARE.search(column.name)):
            variables.append(column.name)
    return variables


def _kinds(column: Column) -> set[int]:
    return {kind_of(as_text(label)) for label in column.used().labels[:_MOST_LOOKED_AT]}


def _has_marks(table: Sheet) -> bool:
    """Marks stand among numbers, or as flags beside blanks. Among records, NA is a missing answer, and no mark."""
    words = SHORT if count_columns(table.names, Options()) or _rows_differ(table) else MARK
    numbers = [column for column in numeric(table) if column is not table.columns[0]]
    pairs = itertools.pairwise(table.columns)
    flagged = any(one in numbers and EMPTY in _kinds(one) and _kinds(after) == {EMPTY, MARK} for one, after in pairs)
    return flagged or any(_kinds(column) & {MARK, words} for column in numbers)


def _rows_differ(table: Sheet) -> bool:
    """Tell whether the labels and years alone tell all rows apart, as they do in a table."""
    figures = [column for column in numeric(table) if _kinds(column) != {YEAR}]
    labels = [column.codes for column in table.columns if column not in figures]
    return bool(labels) and len(np.unique(row_keys(labels, len(table.rows)))) == len(table.rows)


def _is_wide(table: Sheet) -> bool:
    numbers = numeric(table)
    last = list(table.columns[-len(numbers) :])
    numbered = re.search(r"(\b|_)(id|no|number|ref)\b", table.names[0], re.IGNORECASE)
    return len(numbers) > 1 and numbers == last and not numbered and _rows_differ(table)


def _has_titles(table: Sheet, pages: Sequence[Page]) -> bool:
    grid = next(page.preview.grid for page in pages if page.tables)
    return bool(numeric(table)) and int(np.searchsorted(grid.rows, table.rows[0])) > 1 and _rows_differ(table)
