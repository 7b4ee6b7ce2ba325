"""Contributions from a file with one row a record."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from disclosure.errors import InputError
from disclosure.phrases import counted, listed, quoted
from disclosure.protection.contributions import Contributions
from disclosure.protection.reading.columns import Columns, decimals_for, in_units, numbers_in
from disclosure.protection.reading.labels import cells_of
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.structure.categories import lookalike_notes
from disclosure.readers.text.amounts import decimal_places
from disclosure.readers.text.columns import Column, folded
from disclosure.tables.account import Line, Role
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.table import Table

_YES = ("yes", "true", "1")
_NO = ("no", "false", "0", "")
_FEWEST_WITH_TOTAL = 3
_MOST_COMPARED = 100_000  # names of contributors. A longer list is of codes that nobody typed


def record_contributions(columns: Columns, table: Table, decimal: str | None) -> tuple[list[Contributions], list[Line]]:
    """Return the contributions to each amount, or to the counts. With no contributor column, each row is one."""
    printed = columns.printed
    if not columns.amounts and columns.weight is None and columns.contributor is None:
        return [], []
    who = np.arange(len(printed)) if columns.contributor is None else _contributors(printed, columns.contributor.used())
    waived = None if columns.waiver is None else _waived(columns.waiver, who)
    ones = np.ones(len(printed), dtype=np.int64)
    counts = Contributions(cells_of(table.variables, printed.labels), who, ones, None, waived=waived)
    found = [_with_amounts(counts, printed, column.used(), decimal) for column in columns.amounts] or [counts]
    if columns.weight is not None:
        found = [_weighted(one, printed, columns.weight.used(), decimal) for one in found]
    return found, list(_account(columns, found))


def _contributors(printed: Printed, column: Column) -> Integers:
    if "" in column.labels:
        place = printed.place_of(column, column.labels.index(""))
        raise InputError("the contributor is missing. Fill it in.", place=place)
    return column.codes.astype(np.int64)


def _waived(column: Column, who: Integers) -> Mask:
    """A contributor has waived protection only if every row of theirs says so."""
    return np.asarray(np.bincount(who, ~_says_yes(column)) == 0)


def _says_yes(column: Column) -> Mask:
    return column.rows_where(lambda label: folded(label).removesuffix(".0") in _YES)


def _with_amounts(counts: Contributions, printed: Printed, column: Column, decimal: str | None) -> Contributions:
    (amounts,), decimals = in_units(printed, [(column, numbers_in(printed, column, decimal, "amount"))])
    _refuse_total(printed, column, amounts)
    return replace(counts, amounts=amounts, decimals=decimals, name=column.name)


def _refuse_total(printed: Printed, column: Column, amounts: Integers) -> None:
    """A spreadsheet's row of sums would count everybody twice, and pass for one more contributor."""
    if np.count_nonzero(amounts) < _FEWEST_WITH_TOTAL:
        return
    for row in np.flatnonzero((2 * amounts == amounts.sum()) & (amounts != 0)).tolist():
        if all(labels.at(row) == "" for labels in printed.labels):
            cause = f"this row has no labels, and its {quoted(column.name)} is the sum of all the others."
            raise InputError(f"{cause} Delete it if it is a total, or else give it labels.", place=printed.place(row))


def _weighted(plain: Contributions, printed: Printed, column: Column, decimal: str | None) -> Contributions:
    """The rules weigh a respondent's own amount against the weighted total, of which a weight below 1 makes it less."""
    numbers = numbers_in(printed, column, decimal, "weight", signed=False)
    weights = np.array(numbers, dtype=float)[column.codes]
    if not weights.all():
        cause = "the weight is 0, so this row would count as a respondent and add nothing. Leave it out."
        raise InputError(cause, place=printed.place(np.argmin(weights)))
    own = plain.amounts / 10 ** (plain.decimals or 0)
    places = (plain.decimals or 0) + decimal_places(numbers)
    decimals = decimals_for(printed, places, float(np.abs(own * weights).sum()))
    amounts = np.rint(own * weights * 10**decimals).astype(np.int64)
    sizes = np.rint(own * np.minimum(weights, 1) * 10**decimals).astype(np.int64)
    return replace(plain, amounts=amounts, sizes=sizes, decimals=decimals)


def _account(columns: Columns, found: list[Contributions]) -> Iterator[Line]:
    def line(column: Column, text: str, role: Role = Role.FIGURES) -> Line:
        return Line(columns.printed.name, role, text, (column.name,))

    who, waived = found[0].contributors, found[0].waived
    if columns.contributor is not None:
        people = counted(int(who.max()) + 1, "contributor")
        yield line(
            columns.contributor, f"{quoted(columns.contributor.name)} names {people}. The rules count each once."
        )
        names = columns.contributor.used().labels
        for text in lookalike_notes(columns.contributor.name, names[:_MOST_COMPARED], "contributors"):
            yield line(columns.contributor, f"{text} If they are one, spell them alike, or it may go unprotected.")
    if columns.weight is not None:
        text = f"Figures are weighted by {quoted(columns.weight.name)}, and the threshold counts respondents."
        yield line(columns.weight, f"{text} The weights must stay confidential.")
    for column, one in zip(columns.amounts, found, strict=False):
        if (one.amounts < 0).any():
            text = f"{quoted(column.name)} has negative amounts. The rules apply to the sizes of the contributions."
            yield line(column, text)
    if columns.waiver is None or waived is None:
        return
    waiver = columns.waiver.used()
    name = quoted(columns.waiver.name)
    yield line(waiver, f"By {name}, {int(waived.sum()):,} of {counted(len(waived), 'contributor')} waived protection.")
    mixed = len(np.unique(who[_says_yes(waiver) & ~waived[who]]))
    if mixed:
        text = f"Not used: the waiver of {counted(mixed, 'contributor')} with other rows that give none."
        yield line(waiver, text, Role.UNUSED)
    strange = [label for label in waiver.labels if folded(label).removesuffix(".0") not in _YES + _NO]
    if strange:
        yield line(waiver, f"In {name}, {listed(strange)} was taken as no waiver. Write yes, true or 1.", Role.UNUSED)
