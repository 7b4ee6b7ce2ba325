"""What the figures of printed tables say, given the agency's marks, flags and rounding."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from disclosure.errors import CHOOSE, Choose, InputError, Note, Remedy, mention
from disclosure.phrases import listed, quoted
from disclosure.readers.conventions.marks import UnknownMarkError, parse_marks
from disclosure.readers.conventions.ranges import Conventions, Readings, read_figures
from disclosure.readers.conventions.rounding import Preset, Rounding, find_preset, parse_roundings
from disclosure.readers.grids.options import find
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.layouts.totals import shown
from disclosure.readers.text.columns import all_distinct, as_text
from disclosure.settings import Settings
from disclosure.settings.values import split_names
from disclosure.tables.account import Caution
from disclosure.tables.publication import Kind


@dataclass(frozen=True, eq=False)
class Meaning:
    readings: list[Readings]  # one for each table
    whole: bool  # the figures are counts, and not amounts
    threshold: int | None  # counts below this are small, where a preset says so
    notes: tuple[str, ...]  # of the whole publication; each table's own are in its readings
    warnings: tuple[Caution, ...] = ()


def interpret(tables: Sequence[Printed], settings: Settings) -> Meaning:
    """Return the range of every printed figure, or refuse a mark whose meaning nobody gave.

    A rule of rounding may name any column in a table's `labels` or `others`, and a flag is an entry's `status`.
    """
    agency = Preset("") if settings.preset is None else find_preset(settings.preset)
    meanings = {**agency.marks, **parse_marks(settings.marks)}
    hidden = split_names(settings.hidden)
    if hidden is not None:
        _check_hidden(tables, hidden)
    whole = not (settings.magnitude or any(table.magnitude for table in tables))
    readings = [
        read_figures(table, Conventions(meanings, rule, hidden, whole, settings.decimal))
        for table, rule in zip(tables, _roundings(tables, settings.rounding, agency, whole), strict=True)
    ]
    _refuse_unknown_marks(readings)
    for table, one in zip(tables, readings, strict=True):
        _refuse_hidden_labels(table, one)
    notes = (f"The preset {settings.preset} gives the rules of {agency.title}.",) if settings.preset else ()
    return Meaning(readings, whole, agency.threshold, notes)


def _check_hidden(tables: Sequence[Printed], hidden: tuple[str, ...]) -> None:
    """One of several files may hide nothing, but statuses that none has are a mistake."""
    columns = [table.status.used() for table in tables if table.status is not None]
    if not columns:
        raise InputError(
            mention("hidden") + " lists statuses.", Remedy("Name the column that holds them with", status=CHOOSE)
        )
    statuses = dict.fromkeys(as_text(label) for column in columns for label in column.labels)
    if {status.casefold() for status in statuses}.isdisjoint(status.casefold() for status in hidden):
        files = " or ".join(table.name for table in tables[:3])
        raise InputError(
            f"No row of {files} has a status that "
            + mention("hidden")
            + f" lists. The statuses are {listed(statuses, 20)}.",
            Remedy("If nothing is hidden, leave out", status=None, hidden=None),
        )


def _roundings(tables: Sequence[Printed], rounding: Any, agency: Preset, whole: bool) -> list[Rounding | None]:
    rules = parse_roundings(rounding)
    if whole and any(rule and rule.base != int(rule.base) for rule in rules.values()):
        raise InputError(
            "Counts are rounded to a whole base.", Remedy("If the figures are amounts, add", magnitude=True)
        )
    found = [rules.pop("", agency.rounding)] * len(tables)
    for file, rule in rules.items():
        name = os.path.basename(file)
        own = [i for i, table in enumerate(tables) if table.name == name or table.name.startswith(f"{name}, ")]
        place = mention("rounding") + ": the publication"
        for i in own or [find(name, [table.name for table in tables], place, "file")]:
            found[i] = rule
    return found


def _refuse_unknown_marks(readings: list[Readings]) -> None:
    places = {mark: place for one in reversed(readings) for mark, place in one.unknown.items()}
    marks = tuple(dict.fromkeys(mark for one in readings for mark in one.unknown))
    if not marks:
        return
    first = str(shown(marks[0]))
    ways = [
        Remedy("Say what it means:", "for any value", marks=[f"{first}=0.."]),
        Remedy("or", "for a range", marks=[f"{first}=1..4"]),
        Remedy("or", "for zero", marks=[f"{first}=0"]),
    ]
    if not marks[0] and ", column " in places[""]:
        ways.append(Remedy("If the row is only a heading, delete it"))
    others = f" Also unknown: {listed(map(shown, marks[1:]))}." if marks[1:] else ""
    cause = f"{quoted(first) if marks[0] else 'an empty cell'} is not a number, and marks differ between agencies."
    raise UnknownMarkError(Note(cause, *ways, others), place=places[marks[0]], marks=marks)


def _refuse_hidden_labels(table: Printed, readings: Readings) -> None:
    """Refuse rows that look alike because a mark stands in place of their label."""
    marks = {reading.text for reading in readings.distinct if reading.kind == Kind.HIDDEN}
    marks = {mark for mark in marks if len(mark) > mark.isalpha() and not any(map(str.isdigit, mark))}
    for column in table.labels:
        hidden = column.rows_with(marks)
        if hidden.any() and not all_distinct([other.take(hidden) for other in table.labels]):
            entry = int(hidden.argmax())
            raise InputError(
                f"the label in {quoted(column.name)} is itself hidden, as {quoted(column.at(entry))}, so some rows "
                "cannot be told apart.",
                Remedy("Give each a label of its own"),
                Remedy("or take each row of a wide file as a category, with", variables="row", wide=Choose("NAME")),
                place=f"{table.name}, row {table.rows[entry]}",
            )
