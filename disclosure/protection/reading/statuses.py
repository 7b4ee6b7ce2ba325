"""The statuses and protection levels that a confidential table comes with."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from disclosure.errors import CHOOSE, InputError, Note, Remedy, mention
from disclosure.phrases import counted, listed, quoted
from disclosure.protection.reading.cells import Cells
from disclosure.protection.reading.columns import named_variables, numbers_in
from disclosure.protection.reading.labels import NOWHERE, nodes_of, unspecified
from disclosure.protection.stated import Stated
from disclosure.readers.conventions.flags import read_beside
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.layouts.totals import is_total_word, shown
from disclosure.readers.text.amounts import Scale
from disclosure.readers.text.columns import Column, all_distinct, folded
from disclosure.settings import Settings
from disclosure.settings.values import split_names
from disclosure.tables.account import Line, Role
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.limits import MAX_AMOUNT
from disclosure.tables.variables import Variable

# The letters of tau-Argus and sdcTable, and plain words.
_PRIMARY = frozenset(["u", "unsafe", "primary", "confidential"])
_SECONDARY = frozenset(["m", "x", "secondary"])
_KEPT = frozenset(["p", "z", "protected"])
_PUBLISHED = _KEPT | {"s", "e", "", "safe", "empty", "published"}
_HEADINGS = ("status", "sdcstatus", "sdc status", "conf status")


def with_status(printed: Printed, settings: Settings) -> Printed:
    """Find a column of statuses that the user did not name, and give usual statuses their usual meaning."""
    if printed.status is None:
        printed = _with_likely_status(printed, settings)
    if printed.status is None and settings.hidden is not None:
        raise InputError(mention("hidden") + " needs a column of statuses.", Remedy("Name it with", status=CHOOSE))
    if printed.status is None or printed.hidden is not None or not _usual(printed.status):
        return printed
    primary = None if settings.hidden is not None else _PRIMARY
    return replace(printed, hidden=_PRIMARY | _SECONDARY, primary=primary, visible=_PUBLISHED)


def statuses(printed: Printed, settings: Settings) -> tuple[Mask, Mask, Mask]:
    """Mark the rows that are primary, those that are secondary, and those that must be printed."""
    if printed.status is None:
        nobody = np.zeros(len(printed), dtype=bool)
        return nobody, nobody, nobody
    beside = read_beside(printed, {}, split_names(settings.hidden), settings.status is not None)
    hidden = ~beside.hiding.rows_with([None])
    # In other formats these letters mean other things, such as provisional.
    known = printed.visible is not None and "P" in {label.upper() for label in printed.visible}
    kept = printed.status.rows_where(lambda label: known and folded(label) in (*_KEPT, "10"))
    return beside.primary, hidden & ~beside.primary, kept & ~hidden


def row_nodes(printed: Printed, variables: Sequence[Variable]) -> Integers:
    """Return the figure of each row. A label that the table lacks was left out as a total, or as an empty group."""
    by_name = {column.name: column for column in printed.labels}

    def said(variable: Variable) -> Integers | None:
        if variable.name not in by_name:
            return None
        column = by_name[variable.name]
        codes = {code for tree in printed.hierarchies.get(variable.name, ()) for code in tree}
        codes -= {*filter(is_total_word, codes), *printed.totals.get(variable.name, ())}
        index = dict.fromkeys(codes, NOWHERE) | {label: node for node, label in enumerate(variable.labels[:-1])}
        labels = (
            unspecified(x) if unspecified(x) in index and x not in codes else x for x in map(shown, column.labels)
        )
        return np.array([index.get(label, variable.total) for label in labels], dtype=np.int64)[column.codes]

    return nodes_of(variables, len(printed), said)


def read_stated(printed: Printed, cells: Cells, nodes: Integers, inner: Mask, settings: Settings) -> Stated:
    primary, secondary, kept = statuses(printed, settings)
    levels = np.zeros((3, len(printed)), dtype=np.int64)
    scale = Scale(cells.decimals or 0)
    for side, column in enumerate(map(Column.used, printed.protection or ())):
        numbers = numbers_in(printed, column, settings.decimal, "protection level", blank=True, signed=False)
        levels[side] = scale.ceiling(min(number, MAX_AMOUNT // 10**scale.decimals) for number in numbers)[column.codes]
    if printed.status is None:  # levels alone say that a figure needs protection
        primary = np.asarray(levels.any(axis=0))
    counted_apart = ~inner & (printed.frequencies is not None or bool(printed.largest))
    people, largest = cells.people * counted_apart, cells.largest * counted_apart
    stated = Stated(nodes, cells.values, primary, secondary, kept, levels * primary, people, largest)
    return stated[(primary | secondary | kept | counted_apart) & (nodes >= 0).all(axis=1)]


def status_account(printed: Printed, settings: Settings) -> Iterator[Line]:
    if printed.status is None:
        return
    primary, secondary, kept = statuses(printed, settings)
    name = printed.status.name
    text = (
        f"By {quoted(name)}: {int(primary.sum()):,} primary, {int(secondary.sum()):,} hidden to protect others, and "
        f"{int(kept.sum()):,} to be printed."
    )
    rest = printed.status.take(~(primary | secondary | kept)).used().labels
    if any(rest):
        text += f" The rules alone decide on those with {listed(filter(None, rest), 20)}."
    yield Line(printed.name, Role.FLAG, text, (name,))
    levelled = np.any([~c.rows_with(["", "0", "-"]) for c in printed.protection or ()], axis=0)
    idle = int((levelled & ~primary).sum())
    if idle:
        text = f"Not used: the protection levels of {counted(idle, 'row')} whose status is not primary."
        yield Line(printed.name, Role.UNUSED, text)


def _usual(status: Column) -> bool:
    return set(map(folded, status.used().labels)) <= _PRIMARY | _SECONDARY | _PUBLISHED


def _with_likely_status(printed: Printed, settings: Settings) -> Printed:
    """A variable such as marital status is needed to tell rows apart, or is named by the user."""
    taken = named_variables(settings)
    every = (*printed.labels, *printed.others)
    for column in (c for c in every if folded(c.name) in _HEADINGS and folded(c.name) not in taken):
        rest = [other for other in every if other is not column]
        labels = tuple(other for other in printed.labels if other is not column)
        if not labels or not all_distinct(rest) or not column.rows_where(lambda x: folded(x) in _PRIMARY).any():
            continue
        way = Remedy("If it is a variable, name it in", variables=CHOOSE)
        if not _usual(column) and settings.hidden is None:
            cause = f"{quoted(column.name)} looks like a column of statuses: {listed(column.used().labels, 20)}."
            raise InputError(cause, Remedy("Say with", "which of them must be hidden", hidden=CHOOSE), way)
        note = Note(f"{quoted(column.name)} was read as the status of each cell.", way)
        return replace(printed, labels=labels, status=column).noting(note)
    return printed
