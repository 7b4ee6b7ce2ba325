"""The columns of a confidential file: its variables, and those that the user gives another role."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from disclosure.errors import CHOOSE, InputError, Remedy, mention
from disclosure.phrases import listed, quoted
from disclosure.readers.counts import read_one
from disclosure.readers.formats.dispatch import Source, read_sheet
from disclosure.readers.grids.options import Options, find
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.layouts.tidy import split_headings
from disclosure.readers.structure.other_figures import without_other_figures
from disclosure.readers.text.amounts import Scale, decimal_places, room_for_decimals
from disclosure.readers.text.columns import Column, as_text, folded
from disclosure.readers.text.numerals import Number
from disclosure.settings import Choices, Settings
from disclosure.settings.values import several, split_names
from disclosure.tables.account import Line, Role
from disclosure.tables.arrays import Integers
from disclosure.tables.limits import MAX_AMOUNT
from disclosure.tables.margins import split_margins

_MOST_AMOUNTS = 12


@dataclass(frozen=True, eq=False)
class Columns:
    """The labels of `printed` are the variables. Respondents and largest contributions are in its own fields."""

    printed: Printed
    amounts: tuple[Column, ...]
    weight: Column | None
    contributor: Column | None
    waiver: Column | None


def read_columns(source: Source, settings: Settings, choices: Choices) -> Columns:
    amounts = _amount_names(source, settings, choices)
    largest = split_names(choices.largest) or ()
    singles = (choices.weight, choices.contributor, choices.waiver, choices.respondents)
    named = [*amounts, *largest, *(str(name) for name in singles if name is not None)]
    _check_distinct(named, settings)
    figures = amounts[0] if amounts and not settings.records else None
    beside = [name for name in named if name != figures]
    variables = split_names(settings.variables)
    if figures is not None and settings.count is not None and folded(settings.count) != folded(figures):
        cause = mention("amount") + " and " + mention("count") + " both name the figures."
        raise InputError(cause, Remedy("Leave out", count=None))
    if figures is not None:
        settings = replace(settings, count=figures)
    printed = read_one(source, replace(settings, variables=variables and (*variables, *beside)))
    every = [*printed.labels, *printed.others]
    found = {name: every[find(name, [column.name for column in every], printed.name)] for name in beside}
    taken = {column.name for column in found.values()}
    if figures is not None and printed.values is not None:
        found[figures] = printed.values
    weight, contributor, waiver, respondents = (None if name is None else found[str(name)] for name in singles)
    printed = replace(
        printed,
        labels=tuple(column for column in printed.labels if column.name not in taken),
        others=tuple(column for column in printed.others if column.name not in taken),
        frequencies=printed.frequencies if respondents is None else respondents,
        largest=tuple(found[name] for name in largest) or printed.largest,
    )
    printed = without_other_figures(printed, settings)
    if not printed.labels:
        raise InputError(f"{printed.name} has no column of categories beside {listed(named)}. Add one.")
    return Columns(printed, tuple(found[name] for name in amounts), weight, contributor, waiver)


def named_variables(settings: Settings) -> set[str]:
    """Return, folded, the names that the user gives as variables."""
    margins = [] if settings.margins is None else split_margins(settings.margins)
    return {folded(name) for names in (*margins, split_names(settings.variables) or ()) for name in names}


def unused(printed: Printed, used: Collection[Column | None]) -> Iterator[Line]:
    """Yield a line of the account for the columns that are no variables and have no other role."""
    taken = {column.name for column in used if column is not None}
    names = [column.name for column in (*printed.others, printed.flags) if column is not None]
    names = [name for name in names if name not in taken]
    if names:
        yield Line(printed.name, Role.UNUSED, f"Not used: {listed(names, 30)}.", tuple(names))


def numbers_in(
    printed: Printed, column: Column, decimal: str | None, what: str, *, blank: bool = False, signed: bool = True
) -> list[Number]:
    """Return the number of each label of a column whose labels are all in use. With `blank`, an empty cell is 0."""
    numbers = []
    for code, number in enumerate(printed.numbers(column, decimal, whole=False)[0]):
        text = as_text(column.labels[code])
        if number is None and blank and text in ("", "-", "NA"):
            number = 0
        if number is None or (number < 0 and not signed):
            cause = f"{quoted(text)} in {quoted(column.name)} is no {what}{'' if signed else ' of zero or more'}."
            raise InputError(cause, Remedy("Correct it, or leave the row out"), place=printed.place_of(column, code))
        numbers.append(number)
    return numbers


def decimals_for(printed: Printed, places: int, gross: float) -> int:
    """Return the decimal places in which amounts are held: those that they have, as far as there is room."""
    if gross > MAX_AMOUNT:
        raise InputError(f"The amounts of {printed.name} add up to more than the limit of {MAX_AMOUNT:,}.")
    return min(places, room_for_decimals(100 * gross))  # a hundredth of the room, as bounds reach beyond the total


def in_units(printed: Printed, columns: Sequence[tuple[Column, list[Number]]]) -> tuple[list[Integers], int]:
    """Return the rows of some columns in one unit, which has room for the first, and its decimal places."""
    gross = max(float(np.abs(np.array(numbers, dtype=float))[column.codes].sum()) for column, numbers in columns)
    decimals = decimals_for(printed, max(decimal_places(numbers) for _, numbers in columns), gross)
    return [Scale(decimals).nearest(numbers)[column.codes] for column, numbers in columns], decimals


def _amount_names(source: Source, settings: Settings, choices: Choices) -> list[str]:
    given = choices.amount
    names = [] if given is None else list(map(str, several(given)))
    if isinstance(given, str) and "," in given:
        headings: list[str] = []  # a heading may itself hold a comma
        with suppress(InputError):
            headings = read_sheet(source, Options.of(settings, variables=None)).names
        names = [name for name in split_headings(given, headings) if name]
    if given is not None and not 1 <= len(names) <= _MOST_AMOUNTS:
        raise InputError(mention("amount") + f" names 1 to {_MOST_AMOUNTS} columns.", Remedy("Correct", amount=CHOOSE))
    return names


def _check_distinct(named: list[str], settings: Settings) -> None:
    seen = named_variables(settings)
    for name in named:
        if folded(name) in seen:
            raise InputError(
                f"{quoted(name)} has two roles. Amounts, contributors, weights and the like each need "
                "a column of their own, which is no variable of the table."
            )
        seen.add(folded(name))
