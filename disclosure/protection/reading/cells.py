"""Contributions from a file with one row a cell, which may give its respondents and largest contributions."""

from dataclasses import dataclass, replace

import numpy as np

from disclosure.errors import CHOOSE, Choose, InputError, Remedy, mention
from disclosure.phrases import counted, listed, quoted
from disclosure.protection.contributions import MANY, Contributions
from disclosure.protection.reading.columns import Columns, in_units, numbers_in
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.layouts.totals import Totals
from disclosure.readers.layouts.true_totals import find_totals
from disclosure.readers.text.amounts import Scale
from disclosure.readers.text.columns import Column, row_keys
from disclosure.settings import Choices, Settings
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.release import values_at
from disclosure.tables.table import Table


@dataclass(frozen=True, eq=False)
class Cells:
    """What each row of a file says of one amount, totals included."""

    name: str
    values: Integers
    decimals: int | None
    step: int  # the last place that most values are written to, in units
    people: Integers  # or MANY
    largest: Integers  # a row for each rank, of which none is blank where the figure has so many contributors


def read_cells(columns: Columns, settings: Settings, choices: Choices, *, amounts: bool) -> list[Cells]:
    printed = columns.printed
    assert printed.values is not None
    if columns.amounts[1:] and printed.largest:
        cause = "The largest contributions are those of one amount, and " + mention("amount") + " names several."
        raise InputError(cause, Remedy("Name one with", amount=CHOOSE), Remedy("or give one row a contribution"))
    if choices.ranks() > len(printed.largest):
        raise InputError(
            f"Of the largest contributions to each cell, the rules need {choices.ranks()}, and {printed.name} gives "
            f"{len(printed.largest) or 'none'}.",
            Remedy("Name their columns with", largest=Choose("A,B")),
            Remedy("or, if each row is one contribution, add", records=True),
        )
    people = _respondents(printed, settings.decimal)
    return [_cells(printed, column.used(), people, settings, amounts) for column in columns.amounts or [printed.values]]


def inner_rows(printed: Printed, values: Integers, settings: Settings) -> tuple[Mask, Integers, list[str]]:
    """Mark the rows that are no totals. Also number the rows by which of the columns left out they sum over."""
    given = Totals.of(settings.totals, settings.not_totals)
    given.check([*printed.labels, *printed.others])
    others = [column for column in map(Column.used, printed.others) if given.may_have_total(column)]
    columns, sizes = [*printed.labels, *others], np.abs(values).astype(float)
    stated = [printed.totals.get(column.name) for column in columns]
    found, notes = find_totals(columns, stated, given, (sizes, sizes))
    masks = []
    for column, totals in zip(columns, found, strict=True):
        groups = [code for tree in printed.hierarchies.get(column.name, ()) for code, below in tree.items() if below]
        rows = column.rows_with([*totals, *groups])
        masks.append(rows & ~rows.all())
    inner = ~np.any(masks, axis=0)
    if not inner.any():
        raise InputError(f"{printed.name} has totals but no inner cells. Add a row for each cell.")
    if not inner.all():
        notes.append(f"Checked {counted(int((~inner).sum()), 'total')}. Totals are worked out anew from the cells.")
    return inner, row_keys((mask.astype(np.int8) for mask in masks[len(printed.labels) :]), len(printed)), notes


def with_exact_totals(
    printed: Printed, cells: Cells, nodes: Integers, kinds: Integers, inner: Mask, table: Table
) -> Cells:
    """Make each total the sum of its cells. Refuse one that misses by more than rounding each of them can explain."""
    assert printed.values is not None
    rows = np.flatnonzero(~inner)
    lost = (nodes[rows] < 0).any(axis=1)
    sums, parts = np.zeros((2, len(rows)), dtype=np.int64)
    sums[~lost] = values_at(table, nodes[rows[~lost]])
    ones = np.ones(int(inner.sum()), dtype=np.int64)
    parts[~lost] = values_at(Table.of_rows(table.variables, list(nodes[inner].T), ones), nodes[rows[~lost]])
    same = row_keys([kinds[rows], *(nodes[rows].T + 1)], len(rows))
    said = np.bincount(same, cells.values[rows]).astype(np.int64)[same]
    wrong = 2 * np.abs(said - sums) > (parts + 1) * cells.step * (cells.decimals is not None)
    wrong &= ~printed.values.rows_with([""])[rows]
    if wrong.any():
        first = np.argmax(wrong)
        text = Scale(cells.decimals or 0).text
        raise InputError(
            f"the total of {quoted(cells.name)} for {printed.label(rows[first])} is {text(int(said[first]))}, but its "
            f"cells add up to {text(int(sums[first]))}.",
            Remedy("Correct it, or if its label is a category, name that with", not_totals=CHOOSE),
            place=printed.place(rows[first]),
        )
    values = cells.values.copy()
    alone = np.bincount(same)[same] == 1
    values[rows[alone]] = sums[alone]
    return replace(cells, values=values)


def cell_contributions(printed: Printed, cells: Cells, inner: Mask, places: np.ndarray, ranks: int) -> Contributions:
    """Make a contributor of each largest contribution, and one that stands for all the rest of its cell.

    `places` are the cells of the inner rows. The rules look at the `ranks` largest contributions.
    """
    rows = np.flatnonzero(inner)
    values, people, largest = cells.values[rows], cells.people[rows], cells.largest[:, rows]
    named = np.arange(len(largest))[:, None] < people
    rest = np.abs(values) - largest.sum(axis=0)
    faults = [
        ((people == 0) & (values != 0), "has an amount but no respondent"),
        (((largest > 0) & ~named).any(axis=0), "has more largest contributions than respondents"),
        ((largest[:1] == 0).any(axis=0) & (values != 0) & (ranks > 0), "lacks its largest contribution"),
        ((named & (largest == 0))[:ranks].any(axis=0) & (rest > cells.step), "lacks one of its largest contributions"),
        ((rest < -cells.step * len(largest)) & (values.min() >= 0), "is less than its largest contributions"),
    ]
    for wrong, fault in faults:
        if wrong.any():
            row = rows[np.argmax(wrong)]
            raise InputError(f"{printed.label(row)} {fault}. Correct the row.", place=printed.place(row))
    heads = np.vstack([named, people - named.sum(axis=0)])
    # Where there is no rest to hold it, what the largest leave of the cell goes with the first of them.
    own_rest = (heads[-1] > 0) & (rest > 0) | (len(largest) == 0)
    amounts = np.vstack([largest, rest * own_rest])
    amounts[0] += rest * ~own_rest
    sizes = np.vstack([largest, amounts[-1] * (heads[-1] == 1)])
    rank, row = np.nonzero(heads)
    if not len(row):
        raise InputError(f"Nobody contributes to {printed.name}. Check its column of respondents.")
    signed = amounts[rank, row] * np.where(values[row] < 0, -1, 1)
    who = np.arange(len(row))
    return Contributions(places[row], who, signed, cells.decimals, cells.name, sizes[rank, row], heads[rank, row])


def _respondents(printed: Printed, decimal: str | None) -> Integers:
    if printed.frequencies is None:
        return np.full(len(printed), MANY)
    column = printed.frequencies.used()
    numbers = numbers_in(printed, column, decimal, "number of respondents", blank=True, signed=False)
    broken = [label for label, number in zip(column.labels, numbers, strict=True) if number % 1 or number > MANY]
    if broken:
        cause = f"{listed(broken[:1])} is no number of respondents. Give unweighted counts."
        raise InputError(cause, place=printed.place_of(column, column.labels.index(broken[0])))
    return np.array(numbers, dtype=np.int64)[column.codes]


def _cells(printed: Printed, column: Column, people: Integers, settings: Settings, amounts: bool) -> Cells:
    blank = printed.marks.get("") == (0, 0)
    numbers = numbers_in(printed, column, settings.decimal, "true value", blank=blank, signed=amounts)
    tops = [top.used() for top in printed.largest]
    parsed = [(top, numbers_in(printed, top, settings.decimal, "contribution", blank=True)) for top in tops]
    (values, *largest), decimals = in_units(printed, [(column, numbers), *parsed])
    if decimals and not amounts:
        raise InputError(f"{quoted(column.name)} has decimals.", Remedy("For amounts, add", amount=column.name))
    ranked = -np.sort(-np.abs(np.array(largest, dtype=np.int64).reshape(-1, len(values))), axis=0)
    filled = values[values != 0]
    steps = (10**places for places in range(decimals, -1, -1))
    step = next(step for step in steps if 2 * (filled % step == 0).sum() >= len(filled))
    return Cells(column.name, values, decimals if amounts else None, step, people, ranked)


def only_inner(printed: Printed, inner: Mask) -> Printed:
    """Leave out the rows of totals, and with them their labels."""
    kept = printed.take(inner)
    return replace(kept, labels=tuple(column.used() for column in kept.labels))
