"""A confidential table of counts, from any source."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from disclosure.errors import CHOOSE, InputError, Note, Remedy, mention
from disclosure.phrases import counted, listed, quoted
from disclosure.readers.formats.dispatch import Source, read_printed
from disclosure.readers.grids.companions import Companions
from disclosure.readers.grids.options import Options
from disclosure.readers.layouts.appearance import as_laid_out
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.layouts.totals import Totals, is_total_word, shown
from disclosure.readers.layouts.true_totals import find_totals
from disclosure.readers.structure.categories import lookalike_notes, natural_order
from disclosure.readers.structure.nesting import nest
from disclosure.readers.structure.other_figures import without_other_figures
from disclosure.readers.structure.subtotals import without_subtotals
from disclosure.readers.text.columns import BLANK, Column, as_text, row_keys
from disclosure.readers.text.numerals import Number
from disclosure.settings import Settings
from disclosure.settings.values import several
from disclosure.tables.arrays import Integers, Mask, row_numbers
from disclosure.tables.limits import MAX_TOTAL, check_linked, past_limit
from disclosure.tables.table import Table


def read_table(source: Source, settings: Settings) -> Table:
    """Read a table of counts, or of one row a person. Each assumption made is a sentence in the table's `notes`.

    Every combination of categories is a cell, a combination with no row is zero, and repeated rows add up. Totals
    are checked and left out. docs/input.md describes the options.
    """
    return count_table(without_other_figures(read_one(source, settings), settings), settings)


def read_one(source: Source, settings: Settings) -> Printed:
    """Read the one table of a confidential source."""
    if settings.sheet is not None and len(several(settings.sheet)) != 1:
        once = Remedy("Give", "once", sheet=CHOOSE)
        raise InputError("A table stands on one sheet.", once, Remedy("To link sheets, add", published=True))
    options = Options.of(settings, companions=Companions.of([], settings.metadata))
    printed = read_printed(source, options)
    options.companions.check_used()
    return printed


def count_table(printed: Printed, settings: Settings) -> Table:
    given = Totals.of(settings.totals, settings.not_totals)
    given.check([*printed.labels, *printed.others])
    if printed.values is None:
        return tabulate(_check_records(printed, given), np.ones(len(printed), dtype=np.int64), settings)
    printed = _without_groups(printed)
    assert printed.values is not None
    values = printed.values.used()
    counts, notes = _counts(printed, values, settings.decimal)
    printed, counts = without_subtotals(printed.noting(*notes), counts, given)
    assert printed.values is not None
    return tabulate(*_without_totals(printed, counts, printed.values.rows_with([""]), given), settings)


def _without_groups(printed: Printed) -> Printed:
    """Leave out the subtotals of a hierarchy that the file itself states."""
    for axis, name in enumerate(column.name for column in printed.labels):
        groups = {code for tree in printed.hierarchies.get(name, ()) for code, below in tree.items() if below}
        if groups and (rows := printed.labels[axis].rows_with(groups)).any() and not rows.all():
            printed = printed.take(~rows).noting(f"Left out {counted(int(rows.sum()), 'subtotal')} of {quoted(name)}.")
            labels = (_without(c, [*groups]) if i == axis else c for i, c in enumerate(printed.labels))
            printed = replace(printed, labels=tuple(labels))
    return printed


def _counts(printed: Printed, values: Column, decimal: str | None) -> tuple[Integers, tuple[str, ...]]:
    numbers, notes = printed.numbers(values, decimal, whole=True)
    if printed.headings is not None and "" in values.labels:
        numbers[values.labels.index("")] = 0  # pivot tables leave zeros empty; the totals must confirm it
    for code, number in enumerate(numbers):
        if number is None or not 0 <= number <= MAX_TOTAL or number != int(number):
            raise InputError(_fault(as_text(values.labels[code]), number), place=printed.place_of(values, code))
    return np.array([int(number or 0) for number in numbers], dtype=np.int64)[values.codes], notes


def _fault(text: str, number: Number | None) -> str:
    if not text:
        return "the count is missing. Fill it in, with 0 if there is nobody."
    count = f"the count {quoted(text)}"
    if number is None:
        way = Remedy("If this is a published table, add", published=True, marks=[f"{text}=0.."])
        return Note(f"{count} is not a number.", way)
    if number < 0:
        way = Remedy("Correct it; if it is a code for a hidden figure, add", published=True, marks=[f"{text}=0.."])
        return Note(f"{count} is negative.", way)
    if number > MAX_TOTAL:
        return f"{count} is above the limit of {MAX_TOTAL:,}. Check that this is the column of counts."
    way = Remedy("Use unweighted counts, or", "for amounts", published=True, magnitude=True)
    return Note(f"{count} is not a whole number.", way)


def _check_records(printed: Printed, given: Totals) -> Printed:
    """Among records a total cannot be checked: in the last row alone it is refused, elsewhere it is a category."""
    if given.totals:
        cause = mention("totals") + " does not go with " + mention("records", True) + ", where each row is one person."
        raise InputError(cause, Remedy("Delete the total's row"))
    for column in (*printed.labels, *printed.others[:1]):
        for label in filter(is_total_word, column.labels):
            rows = np.flatnonzero(column.rows_with([label]))
            if not len(rows) or given.keeps(column, label):
                continue
            if rows[0] == len(printed) - 1:
                raise InputError(
                    f"{quoted(label)} looks like a total, but each row should be one person.",
                    Remedy("Delete the row, or add", "if it is a category", not_totals=[f"{column.name}={label}"]),
                    place=printed.place(rows[0]),
                )
            if column in printed.labels:
                printed = printed.noting(
                    f"{quoted(label)} in {quoted(column.name)} was counted as a category, as each row is one person."
                )
    return printed


def _without_totals(printed: Printed, counts: Integers, blank: Mask, given: Totals) -> tuple[Printed, Integers]:
    # A total in a column that is summed over would be counted twice as well.
    # Such a column still lists its heading and the labels of rows that were left out, so only those in use count.
    others = (column.used() for column in printed.others if given.may_have_total(column))
    columns = [*printed.labels, *filter(given.may_have_total, others)]
    reals = counts.astype(float)
    stated = [printed.totals.get(column.name) for column in columns]
    found, notes = find_totals(columns, stated, given, (reals, reals))
    for axis, column in enumerate(columns):
        if found[axis] and column.rows_with(found[axis]).all():
            notes.append(f"{quoted(column.name)} has only {listed(map(shown, found[axis]))}, its one category.")
            found[axis] = []
    masks = [column.rows_with(labels) for column, labels in zip(columns, found, strict=True)]
    is_total = np.any(masks, axis=0)
    if reals[~is_total].sum() > MAX_TOTAL:
        raise InputError(f"The counts of {printed.name} add up to more than the limit of {MAX_TOTAL:,}.")
    confirmed = _check_totals(printed, columns, masks, reals, is_total & ~blank)
    if (empty := blank & ~is_total).any():
        if not confirmed[empty].all():
            raise InputError(_fault("", None), place=printed.place(np.argmax(empty & ~confirmed)))
        notes.append(f"Read {counted(int(empty.sum()), 'empty cell')} as zero, which the totals confirm.")
    if not is_total.any():
        return printed.noting(*notes), counts
    if is_total.all():
        raise InputError(
            f"{printed.name} has totals but no inner cells.", Remedy("To audit margins alone, add", published=True)
        )
    which = "; ".join(f"{listed(map(shown, f))} in {quoted(c.name)}" for c, f in zip(columns, found, strict=True) if f)
    notes.append(f"Checked and left out {counted(int(is_total.sum()), 'total')}: {which}.")
    inner = printed.take(~is_total).noting(*notes)
    labels = (_without(column, labels) for column, labels in zip(inner.labels, found, strict=False))
    return replace(inner, labels=tuple(labels)), counts[~is_total]


def _without(column: Column, labels: Sequence[Hashable]) -> Column:
    return column.keep([i for i, label in enumerate(column.labels) if label not in labels])


def _check_totals(printed: Printed, columns: list[Column], masks: list[Mask], counts: np.ndarray, check: Mask) -> Mask:
    """Refuse a total that is not the sum of its cells, and return the entries that some total covers."""
    covered = np.zeros(len(counts), dtype=bool)
    if not check.any():
        return covered
    inner = ~np.any(masks, axis=0)
    pattern = row_keys((mask.astype(np.int8) for mask in masks), len(counts))
    for one in np.unique(pattern[check]):
        own = check & (pattern == one)
        summed = [mask[np.argmax(own)] for mask in masks]
        line = row_keys((c.codes for c, total in zip(columns, summed, strict=True) if not total), len(counts))
        said, parts = (np.bincount(line[rows], counts[rows], line.max() + 1) for rows in (own, inner))
        covered |= np.isin(line, line[own])
        if (wrong := own & (said != parts)[line]).any() and inner.any():
            entry = np.argmax(wrong)
            column = columns[summed.index(True)]
            label = shown(column.at(entry))
            raise InputError(
                f"the total for {printed.label(entry)} is {said[line[entry]]:,.0f}, but its cells add up to "
                f"{parts[line[entry]]:,.0f}.",
                Remedy("Correct it, add", f"if {quoted(label)} is a category", not_totals=[f"{column.name}={label}"]),
                Remedy("or add", "if figures are rounded", published=True),
                place=printed.place(entry),
            )
    return covered


def tabulate(printed: Printed, counts: Integers, settings: Settings) -> Table:
    columns = [column if column.declared else _in_order(column) for column in printed.labels]
    check_linked(len(columns))
    nesting = nest(printed.name, columns, counts, settings)
    table = Table.of_rows(as_laid_out(nesting.variables, printed), nesting.codes, counts)
    notes = [*printed.notes, *nesting.notes, *_row_notes(printed, columns, math.prod(table.shape))]
    for column in columns:
        notes += lookalike_notes(column.name, column.labels)
        if "" in column.labels:
            notes.append(f"Rows with nothing in {quoted(column.name)} make the category {BLANK}.")
    return replace(table, notes=tuple(notes), account=nesting.account)


def _in_order(column: Column) -> Column:
    seen = pd.unique(column.codes)
    return column.keep(seen[natural_order([column.labels[code] for code in seen.tolist()])].tolist())


def _row_notes(printed: Printed, columns: list[Column], size: int) -> list[str]:
    if printed.values is None:
        return []
    cells = row_numbers([column.codes for column in columns])
    distinct = len(np.unique(cells) if past_limit(size) else np.flatnonzero(np.bincount(cells)))
    notes = []
    if distinct < len(cells) and printed.others:
        notes.append(f"Counts were summed over {listed(column.name for column in printed.others)}.")
    elif distinct < len(cells):
        notes.append(f"Added {counted(len(cells) - distinct, 'repeated row')} to earlier rows with the same labels.")
    if distinct < size:
        empty = counted(size - distinct, "cell") if not past_limit(size) else "every cell"
        notes.append(f"Took {empty} with no row as zero.")
    return notes
