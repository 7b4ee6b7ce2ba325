"""A confidential file, read once: as records, as counts, or as one row a cell with more beside it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from disclosure.auditing.bands import in_bands
from disclosure.auditing.inputs import with_family, with_needed_variables
from disclosure.errors import Choose, InputError, Note, Remedy, mention
from disclosure.phrases import listed, quoted
from disclosure.protection.contributions import Contributions
from disclosure.protection.reading.cells import (
    cell_contributions,
    inner_rows,
    only_inner,
    read_cells,
    with_exact_totals,
)
from disclosure.protection.reading.columns import Columns, read_columns, unused
from disclosure.protection.reading.labels import cells_of
from disclosure.protection.reading.records import record_contributions
from disclosure.protection.reading.statuses import read_stated, row_nodes, status_account, statuses, with_status
from disclosure.protection.reading.trees import with_hierarchies
from disclosure.protection.stated import Stated
from disclosure.readers.counts import count_table, tabulate
from disclosure.readers.formats.dispatch import Source
from disclosure.readers.layouts.printed import Printed, Tree
from disclosure.settings import Choices, Settings
from disclosure.tables.account import Line, Role
from disclosure.tables.margins import Family
from disclosure.tables.table import Table

_FOR_RECORDS = ("contributor", "weight", "waiver")
_FOR_CELLS = ("respondents", "largest", "status", "hidden", "protection_columns", "magnitude")


@dataclass(frozen=True, eq=False)
class Confidential:
    table: Table  # of the first amount, or of counts
    family: Family
    trees: Mapping[str, tuple[Tree, ...]]
    contributions: tuple[Contributions, ...] = ()
    stated: Stated | None = None


def read_confidential(source: Source, settings: Settings, choices: Choices) -> Confidential:
    _check_form(settings, choices)
    columns = read_columns(source, with_needed_variables(settings), choices)
    if not settings.records:
        columns = replace(columns, printed=with_status(columns.printed, settings))
    printed = columns.printed
    if settings.records or not _says_more(columns, settings):
        found = _counted(columns, settings)
    else:
        found = _by_cell(columns, settings, choices)
    if choices.ranks() and not found.contributions:
        rules = mention("dominance") + " and " + mention("p_percent")
        raise InputError(rules + " are for amounts.", Remedy("Add", amount=Choose("COLUMN")))
    used = [printed.status, printed.frequencies, *printed.largest, *(printed.protection or ())]
    return replace(found, table=_noted(found.table, [*status_account(printed, settings), *unused(printed, used)]))


def _check_form(settings: Settings, choices: Choices) -> None:
    given = {*settings.given(), *choices.given()}
    for name in _FOR_CELLS if settings.records else ():
        if name in given:
            cause = mention(name) + " is for one row a cell, so it does not go with " + mention("records", True) + "."
            raise InputError(cause, Remedy("Leave out", **{name: None}), Remedy("or", records=None))
    for name in () if settings.records else _FOR_RECORDS:
        if name in given:
            raise InputError(mention(name) + " needs one row a contribution.", Remedy("Add", records=True))
    if "waiver" in given and choices.amount is None and not given & {"weight", "contributor"}:
        cause = "A small count is a finding whoever is in it, so " + mention("waiver") + " is for amounts."
        raise InputError(cause, Remedy("Add", amount=Choose("COLUMN")), Remedy("or leave out", waiver=None))


def _has_respondents(printed: Printed) -> bool:
    """In a table of counts, tau-Argus's frequency is the figure itself."""
    frequencies, values = printed.frequencies, printed.values
    return frequencies is not None and values is not None and frequencies.name != values.name


def _says_more(columns: Columns, settings: Settings) -> bool:
    printed = columns.printed
    amounts = bool(columns.amounts) or printed.magnitude or settings.magnitude
    beside = _has_respondents(printed) or bool(printed.largest) or printed.protection is not None
    return amounts or beside or bool(np.any(statuses(printed, settings)))


def _counted(columns: Columns, settings: Settings) -> Confidential:
    table, family = with_family(in_bands(count_table(columns.printed, settings), settings), settings)
    table, trees = with_hierarchies(table, settings)
    contributions, lines = record_contributions(columns, table, settings.decimal)
    if contributions:
        table = contributions[0].summed(table)
    return Confidential(_noted(table, lines), family, trees, tuple(contributions))


def _by_cell(columns: Columns, settings: Settings, choices: Choices) -> Confidential:
    printed = columns.printed
    described = _has_respondents(printed) and choices.respondents is None
    amounts = bool(columns.amounts) or printed.magnitude or settings.magnitude or described
    known = _has_respondents(printed) or bool(printed.largest)
    if amounts and not (known or printed.status is not None or printed.protection or choices.hide):
        raise InputError(
            f"Nothing in {printed.name} says how many contribute to each amount.",
            Remedy("Add", "if each row is one contribution", records=True),
            Remedy("If each is a cell, give", respondents=Choose("COLUMN")),
        )
    every = read_cells(columns, settings, choices, amounts=amounts)
    inner, kinds, notes = inner_rows(printed, every[0].values, settings)
    rows = only_inner(_as_amounts(printed) if amounts else printed, inner).noting(*notes)
    occupied = np.minimum(np.abs(every[0].values[inner]), 1) if amounts else every[0].values[inner]
    table, family = with_family(tabulate(rows, occupied, settings), settings)
    table, trees = with_hierarchies(table, settings, printed.hierarchies)
    places = cells_of(table.variables, rows.labels)
    nodes = row_nodes(printed, table.variables)
    nodes[inner] = places
    contributions = [cell_contributions(printed, cells, inner, places, choices.ranks()) for cells in every]
    pairs = zip(every, contributions, strict=True)
    every = [with_exact_totals(printed, cells, nodes, kinds, inner, one.summed(table)) for cells, one in pairs]
    table = _noted(contributions[0].summed(table), _cell_account(printed, choices, amounts))
    stated = read_stated(printed, every[0], nodes, inner, settings)
    return Confidential(table, family, trees, tuple(contributions) if amounts or known else (), stated.within(table))


def _as_amounts(printed: Printed) -> Printed:
    """Drop the reader's doubt whether whole numbers are counts."""
    doubts = [n for n in printed.notes if isinstance(n, Note) and any("magnitude" in r.changes for r in n.remedies)]
    return replace(printed, notes=tuple(note for note in printed.notes if note not in doubts))


def _cell_account(printed: Printed, choices: Choices, amounts: bool) -> Iterator[Line]:
    assert printed.values is not None
    if printed.frequencies is not None and _has_respondents(printed):
        name = printed.frequencies.name
        kind = "amounts" if amounts else "counts"
        text = f"{quoted(printed.values.name)} holds {kind}. The threshold counts their respondents, in {quoted(name)}."
        yield Line(printed.name, Role.FIGURES, text, (name,))
    elif amounts:
        text = "The file does not say how many contribute to each amount, so the threshold was not applied."
        yield Line(printed.name, Role.FIGURES, Note(text, Remedy("Name a column with", respondents=Choose("COLUMN"))))
    names = tuple(column.name for column in printed.largest)
    if names and choices.ranks():
        text = f"The largest contributions are {listed(names)}. Different cells are taken to have different firms."
        yield Line(printed.name, Role.FIGURES, text, names)
    elif names:
        way = Remedy("Add", p_percent=Choose("P")), Remedy("or", dominance=Choose("N,K"))
        text = Note(f"Not used: the largest contributions in {listed(names)}, since no rule looks at them.", *way)
        yield Line(printed.name, Role.UNUSED, text, names)


def _noted(table: Table, lines: Iterable[Line]) -> Table:
    return replace(table, account=(*table.account, *lines))
