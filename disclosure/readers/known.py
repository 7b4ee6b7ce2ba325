"""What an outsider knows already: sums of cells with a lower and an upper bound."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from disclosure.errors import InputError
from disclosure.readers.columns import Column, as_text, folded
from disclosure.readers.formats import Source, read_sheet
from disclosure.readers.options import Options, not_found, position
from disclosure.readers.printed import Printed
from disclosure.readers.totals import is_total_word, shown
from disclosure.readers.wording import listed, quoted
from disclosure.tables.limits import MAX_AMOUNT, MAX_TOTAL
from disclosure.tables.release import INFINITY, Figures
from disclosure.tables.table import Integers, Variable

_NO_BOUND = ("", "inf", "+inf", "infinity", "∞", "na", "nan")
_REMARKS = ("note", "notes", "comment", "comments", "reason", "source", "why")


def read_known(
    source: Source, variables: Sequence[Variable], *, decimals: int | None = None, encoding: str | None = None
) -> Figures:
    """Read rows of labels with `lower` and `upper`. A variable with no column, or the label Total, is summed over.

    An empty bound says nothing. For amounts, `decimals` is that of the release.
    """
    sheet = read_sheet(source, Options(records=True, encoding=encoding), "The prior knowledge")
    names = [variable.name for variable in variables]
    columns = list(sheet.columns)
    lower, upper = (_take_bound(columns, end, names) for end in ("lower", "upper"))
    if lower is None and upper is None:
        raise InputError(f'{sheet.name} needs a column "lower" or "upper". It has {listed(sheet.names, 30)}.')
    found = [position(name, [column.name for column in columns]) for name in names]
    for i, column in enumerate(columns):
        # A mistyped name would turn knowledge of a cell into knowledge of a sum.
        if None in found and i not in found and folded(column.name) not in _REMARKS:
            raise not_found(
                f"{sheet.name} names a column that is not in the table. The table", "variable", column.name, names
            )
    printed = Printed(sheet.name, tuple(columns), None, sheet.rows, decimal=sheet.decimal)
    nodes = np.tile([variable.total for variable in variables], (len(printed), 1))
    for axis, place in enumerate(found):
        if place is not None:
            nodes[:, axis] = _nodes(printed, columns[place].used(), variables[axis])
    figures = Figures(nodes, _bounds(printed, lower, decimals, 0), _bounds(printed, upper, decimals, INFINITY))
    if (crossed := figures.lower > figures.upper).any():
        entry = np.argmax(crossed)
        raise InputError(f"{printed.place(entry)}: lower is above upper for {printed.label(entry)}. Correct one.")
    return figures


def _take_bound(columns: list[Column], end: str, variables: list[str]) -> Column | None:
    """Remove and return the column of bounds. Where a variable has the same name, its column comes first."""
    found = [i for i, column in enumerate(columns) if folded(column.name) == end]
    return columns.pop(found[-1]) if len(found) > (end in map(folded, variables)) else None


def _nodes(printed: Printed, column: Column, variable: Variable) -> Integers:
    index = {as_text(label): node for node, label in enumerate(variable.labels)}
    nodes = []
    for code, label in enumerate(column.labels):
        text = as_text(shown(label))
        # Our own CSV output puts an apostrophe before a label that looks like a formula.
        node = index.get(text, index.get(text.removeprefix("'"), variable.total if is_total_word(text) else None))
        if node is None:
            place = f"{printed.place_of(column, code)}: the variable {quoted(variable.name)}"
            raise not_found(place, "category", text, list(index))
        nodes.append(node)
    return np.array(nodes, dtype=np.int64)[column.codes]


def _bounds(printed: Printed, column: Column | None, decimals: int | None, default: int) -> Integers:
    if column is None:
        return np.full(len(printed), default, dtype=np.int64)
    column = column.used()
    numbers, _ = printed.numbers(column, None, whole=decimals is None)
    limit, outward = MAX_TOTAL if decimals is None else MAX_AMOUNT, math.ceil if default else math.floor
    bounds = []
    for code, (label, number) in enumerate(zip(column.labels, numbers, strict=True)):
        if folded(label) in _NO_BOUND and (default or label == ""):
            bounds.append(default)
            continue
        units = None if number is None else Fraction(number) * 10 ** (decimals or 0)
        if units is None or abs(units) > limit or (decimals is None and (units < 0 or units.denominator > 1)):
            kind = "a whole number from 0" if decimals is None else "an amount"
            raise InputError(
                f"{printed.place_of(column, code)}: the bound {quoted(label)} is not {kind} up to the limit of "
                f"{limit // 10 ** (decimals or 0):,}. Leave it empty if nothing is known."
            )
        bounds.append(outward(units))
    return np.array(bounds, dtype=np.int64)[column.codes]
