"""The rows of an earlier release as figures of today's table."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from disclosure.errors import CHOOSE, InputError, Remedy
from disclosure.phrases import counted, listed, quoted
from disclosure.protection.public_files import file_headings, spelt
from disclosure.protection.reading.labels import NOWHERE, nodes_of
from disclosure.protection.request import Request
from disclosure.readers.grids.options import COUNT_NAMES, position
from disclosure.readers.layouts.sheet import Sheet
from disclosure.readers.layouts.totals import is_total_word, shown
from disclosure.readers.text.amounts import Scale
from disclosure.readers.text.columns import Column, as_text, folded
from disclosure.readers.text.numerals import parse_numbers
from disclosure.tables.account import Line, Role
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.nodes import distinct_rows
from disclosure.tables.publication import UNKNOWN
from disclosure.tables.variables import Variable, shown_variables


@dataclass(frozen=True, eq=False)
class Before:
    """Each figure once. One that any file printed counts as printed."""

    nodes: Integers
    values: Integers  # or UNKNOWN where it was hidden
    foreign: tuple[str, ...]  # columns that split the earlier tables and that today's margins lack
    strays: tuple[str, ...]  # the places of printed figures, other than zeros, that today's table lacks
    account: tuple[Line, ...]

    @property
    def printed(self) -> Mask:
        return self.values != UNKNOWN


def figures_before(request: Request, amounts: Sequence[str]) -> Before:
    """Return what the earlier release says of this request's own amount, which is one of these."""
    assert request.earlier is not None
    parts = [_matched(sheet, request, amounts) for sheet in request.earlier.tables]
    every = np.concatenate([part.nodes for part in parts])
    if not len(every):
        raise InputError(
            f"No row of {listed(sheet.name for sheet in request.earlier.tables)} is a figure of this table, whose "
            f"variables are {listed(request.columns)}.",
            Remedy("Name an earlier release of the same table with", previous=CHOOSE),
        )
    nodes, places = distinct_rows(every)
    values = np.full(len(nodes), UNKNOWN)
    np.maximum.at(values, places, np.concatenate([part.values for part in parts]))
    foreign = tuple(dict.fromkeys(name for part in parts for name in part.foreign))
    strays = tuple(place for part in parts for place in part.strays)
    return Before(nodes, values, foreign, strays, tuple(line for part in parts for line in part.account))


def _matched(sheet: Sheet, request: Request, amounts: Sequence[str]) -> Before:
    variables = request.table.variables
    pairs = list(zip(shown_variables(variables), file_headings(variables), strict=True))
    places = {variable.name: position(heading, sheet.names) for variable, heading in pairs}
    others = [column.used() for place, column in enumerate(sheet.columns) if place not in places.values()]
    first, figures = _figures(sheet, others, request, amounts)

    def said(variable: Variable) -> Integers | None:
        place = places[variable.name]
        return None if place is None else _nodes(sheet.columns[place].used(), variable)

    nodes = nodes_of(variables, len(sheet.rows), said)
    # A column with one label, such as last year's period, splits nothing.
    foreign = [column for column in others[:first] if len(column.labels) > 1]
    used = (nodes >= 0).all(axis=1)
    for column in foreign:
        used &= column.rows_where(is_total_word)
    numbers, _ = parse_numbers(figures.labels, lambda _: sheet.name, decimal=None, usual=sheet.decimal, whole=False)
    values = Scale(request.decimals or 0).nearest(numbers)[figures.codes]
    account = []
    if not used.all():
        text = f"Not used: {counted(int((~used).sum()), 'row')} of {sheet.name} that this table has no figure for."
        account.append(Line(sheet.name, Role.UNUSED, text, rows=tuple(sheet.rows[~used][:200].tolist())))
    idle = tuple(c.name for c in others[first:] if c is not figures and position(c.name, amounts) is None)
    if idle:
        account.append(Line(sheet.name, Role.UNUSED, f"Not used: {listed(idle)} of {sheet.name}.", idle))
    strays = tuple(f"{sheet.name}, row {row}" for row in sheet.rows[~used & (values != UNKNOWN) & (values != 0)])
    return Before(nodes[used], values[used], tuple(column.name for column in foreign), strays, tuple(account))


def _figures(sheet: Sheet, others: list[Column], request: Request, amounts: Sequence[str]) -> tuple[int, Column]:
    """Return the first place of figures among the columns that are no variables, and this request's column."""
    own = "" if request.contributions is None else request.contributions.name
    names = [folded(column.name) for column in others]
    wanted = [folded(own), *(COUNT_NAMES if len(amounts) < 2 else ())]
    found = next((names.index(name) for name in wanted if name and name in names), None)
    if found is None:
        raise InputError(
            f"{sheet.name} has no column {quoted(own if amounts[1:] else 'count')}. It has {listed(sheet.names, 30)}. "
            "An earlier table needs one row a figure, as in the public files of a release or of a mended draft.",
            Remedy("Name the public files of an earlier release with", previous=CHOOSE),
        )
    first = min(found, *(place for place, name in enumerate(names) if name in map(folded, amounts)), len(names))
    return first, others[found]


def _nodes(column: Column, variable: Variable) -> Integers:
    index = {as_text(label): node for node, label in enumerate(variable.labels)}
    index |= {text: node for node, text in enumerate(spelt(variable))}
    texts = [as_text(shown(label)) for label in column.labels]
    if variable.size == 1 and sum(not is_total_word(text) for text in texts) == 1:  # such as the period
        index = {text: 0 for text in texts if not is_total_word(text)} | index
    # A label may have changed its case since, unless today's table tells two labels apart by case.
    in_any_case: dict[str, int] = {}
    for text, node in index.items():
        same = in_any_case.get(folded(text), node) == node
        in_any_case[folded(text)] = node if same else NOWHERE
    usual = [variable.total if is_total_word(text) else in_any_case.get(folded(text), NOWHERE) for text in texts]
    nodes = [index.get(text, node) for text, node in zip(texts, usual, strict=True)]
    return np.array(nodes, dtype=np.int64)[column.codes]
