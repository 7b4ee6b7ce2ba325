"""From the keys of records to the keys of figures, in whole numbers."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from disclosure.errors import CHOOSE, InputError, Note, Remedy
from disclosure.protection.noise.records import Records
from disclosure.protection.reading.labels import categories_of, unspecified
from disclosure.readers.formats.dispatch import read_printed
from disclosure.readers.grids.options import Options
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.layouts.totals import Totals, shown
from disclosure.readers.layouts.true_totals import find_totals
from disclosure.readers.structure.groupings import parse_groupings
from disclosure.readers.text.columns import Column, as_text
from disclosure.settings import Settings
from disclosure.tables.arrays import Integers, Mask, Reals, row_numbers
from disclosure.tables.ptable import PTable
from disclosure.tables.table import Table
from disclosure.tables.variables import Variable, shown_variables

# Keys are added up in two halves of this size, so that no sum comes near the end of int64.
_HALF = 10**8
_MOST_WHOLE = 2**53
_SAMPLE = 100_000
_ENOUGH = 100  # keys, to judge their spread


def key_sums(records: Records, table: Table, ptable: PTable, settings: Settings) -> tuple[list[Table], list[str]]:
    """Return the sums of the upper and the lower halves of the keys in each cell of the table, and notes."""
    assert records.keys is not None
    groupings = {grouping.name for grouping in parse_groupings(settings.groupings)}
    read = [variable.banded or variable for variable in table.variables]
    columns = [column for column in shown_variables(read) if column.name not in groupings]
    printed = read_printed(records.source, Options.of(settings, variables=tuple(one.name for one in columns)))
    printed, counts = _inner(printed, columns, settings)
    keys = _whole_keys(records.keys[printed.rows], ptable, printed)
    upper = keys // _HALF
    some, (counts, *halves) = _alike_added(printed.labels, counts, upper, keys - upper * _HALF)
    by_name = {column.name: own.take(some) for column, own in zip(columns, printed.labels, strict=True)}
    cells = [categories_of(variable, by_name) for variable in table.variables]
    if Table.of_rows(table.variables, cells, counts).listed().plus(table.listed().times(-1)).counts.any():
        raise InputError(f"The keys of {printed.name} do not belong to the table that was read from it. Run again.")
    return [Table.of_rows(table.variables, cells, half) for half in halves], _spread(keys, ptable, printed.name)


def cell_keys(upper: Integers, lower: Integers, modulus: int) -> Integers:
    """Put the sums of the halves together again. Either `_HALF` divides the modulus, or every upper half is zero."""
    return (upper % max(modulus // _HALF, 1) * _HALF + lower) % modulus


def _alike_added(labels: Sequence[Column], counts: Integers, *more: Integers) -> tuple[Integers, Integers]:
    """Return one row for each combination of labels, and the sums of the counts and of each further column there."""
    numbers = row_numbers([column.codes for column in labels])
    if numbers.max(initial=0) > len(numbers):
        return np.arange(len(numbers)), np.stack([counts, *more])
    rows = np.full(numbers.max(initial=0) + 1, -1)
    rows[numbers] = np.arange(len(numbers))
    sums = np.zeros((1 + len(more), len(rows)), dtype=np.int64)
    for total, column in zip(sums, (counts, *more), strict=True):
        np.add.at(total, numbers, column)
    return rows[rows >= 0], sums[:, rows >= 0]


def _inner(printed: Printed, columns: Sequence[Variable], settings: Settings) -> tuple[Printed, Integers]:
    """Keep the rows that hold somebody, and spell their labels as the table does. A row of totals has no key."""
    labels = tuple(map(_respelt, printed.labels, columns))
    counts = np.ones(len(printed), dtype=np.int64)
    if printed.values is not None:
        numbers, _ = printed.numbers(printed.values, settings.decimal, whole=True)
        counts = np.array([int(number or 0) for number in numbers], dtype=np.int64)[printed.values.codes]
        counts[_totals_elsewhere(printed, counts, settings)] = 0
    for column in (column for column in labels if None in column.labels):
        counts[column.rows_with([None])] = 0
    printed = replace(printed, labels=labels, others=())
    return (printed, counts) if counts.all() else (printed.take(counts > 0), counts[counts > 0])


def _respelt(column: Column, variable: Variable) -> Column:
    """A label that is no category becomes None."""
    own = set(variable.categories)
    spellings = {as_text(label): label for label in variable.categories}
    own |= {label for label in column.labels if unspecified(label) in own and as_text(label) in variable.groups}
    return column.relabel(lambda label: label if shown(label) in own else spellings.get(as_text(shown(label))))


def _totals_elsewhere(printed: Printed, counts: Integers, settings: Settings) -> Mask:
    """Mark the totals of the columns that are summed over."""
    given = Totals.of(settings.totals, settings.not_totals)
    columns = [*printed.labels, *filter(given.may_have_total, (column.used() for column in printed.others))]
    marked = np.zeros(len(printed), dtype=bool)
    if len(columns) > len(printed.labels):
        reals = counts.astype(float)
        found, _ = find_totals(columns, [None] * len(columns), given, (reals, reals))
        for column, labels in list(zip(columns, found, strict=True))[len(printed.labels) :]:
            rows = column.rows_with(labels)
            marked |= rows & (not rows.all())
    return marked


def _whole_keys(keys: Reals, ptable: PTable, printed: Printed) -> Integers:
    """A key of up to 15 decimals is the whole number nearest to its double times 10^15."""
    most = 1 if ptable.fractional else _MOST_WHOLE
    wrong = ~((keys >= 0) & (keys <= most))
    if not ptable.fractional:
        wrong |= keys != np.floor(keys)
    if wrong.any():
        entry = int(np.argmax(wrong))
        if np.isnan(keys[entry]):
            cause = "the record key is missing, or is no number. Give the record a key, and keep it from now on."
            raise InputError(cause, place=printed.place(entry))
        kind = "fractions from 0 to 1" if ptable.fractional else "whole numbers from 0"
        raise InputError(
            f"the record key is {as_text(float(keys[entry]))}, but the keys of the p-table {ptable.name} are {kind}.",
            Remedy("Name the right column with", record_key=CHOOSE),
            Remedy("or give the p-table that goes with these keys, with", ptable=CHOOSE),
            place=printed.place(entry),
        )
    if not ptable.fractional:
        return keys.astype(np.int64) % ptable.modulus
    parts = keys * ptable.modulus
    return np.rint(parts, out=parts).astype(np.int64)


def _spread(keys: Integers, ptable: PTable, name: str) -> list[str]:
    """Keys that are much alike give small counts a noise that an outsider can guess."""
    sample = keys[:: max(1, len(keys) // _SAMPLE)] % ptable.modulus
    if len(sample) < _ENOUGH:
        return []
    quarters = np.bincount(sample * 4 // ptable.modulus, minlength=4)
    if len(np.unique(sample)) == 1 and ptable.modulus > 1:
        cause = f"Every record of {name} has the same key, so its noise would be no secret."
        raise InputError(cause, Remedy("Name the right column with", record_key=CHOOSE))
    if ptable.modulus < 4 or quarters.min() > len(sample) / 20:
        return []
    return [
        Note(
            "The record keys do not spread over the range of the p-table, so small counts get lopsided noise.",
            Remedy("Check that the keys were drawn for", ptable=CHOOSE),
        )
    ]
