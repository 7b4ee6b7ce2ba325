"""What each printed number, mark or status says of its figure."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from disclosure.errors import CHOOSE, Choose, InputError, Remedy
from disclosure.phrases import counted, listed, quoted
from disclosure.readers.conventions.marks import Range, in_words, spelt_out
from disclosure.readers.conventions.rounding import Rounding
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.layouts.totals import shown
from disclosure.readers.text.columns import Column, as_text, row_keys
from disclosure.readers.text.numerals import Number
from disclosure.tables.limits import MAX_AMOUNT, MAX_TOTAL
from disclosure.tables.publication import Kind
from disclosure.tables.table import Integers, Mask, Reals

# tau-Argus and sdcTable give these to cells that are hidden only to protect others.
_SECONDARY = {"d", "m", "x", "11", "12", "secondary"}


@dataclass(frozen=True)
class Conventions:
    """How one file's figures are to be understood."""

    marks: Mapping[str, Range]
    rounding: Rounding | None
    hidden: tuple[str, ...] | None
    whole: bool
    decimal: str | None


@dataclass(frozen=True, slots=True)
class Reading:
    text: str
    kind: Kind
    lower: Number
    upper: Number | None
    value: Number | None = None


@dataclass(frozen=True, eq=False)
class Readings:
    """Entry i of a printed table reads as `distinct[codes[i]]`."""

    distinct: list[Reading]
    codes: Integers
    primary: Mask
    notes: tuple[str, ...]
    unknown: dict[str, str]  # each mark without a meaning, and where it first stands

    def ranges(self) -> tuple[Reals, Reals]:
        lower = np.array([float(reading.lower) for reading in self.distinct])
        upper = np.array([np.inf if reading.upper is None else float(reading.upper) for reading in self.distinct])
        return lower[self.codes], upper[self.codes]


def read_figures(printed: Printed, conventions: Conventions) -> Readings:
    assert printed.values is not None
    values = printed.values.used()
    numbers, notes = printed.numbers(values, conventions.decimal, whole=conventions.whole)
    hiding, primary = _hiding_statuses(printed, conventions)
    marks = {**printed.marks, **conventions.marks}
    codes = row_keys([values.codes, hiding.codes], len(printed))
    first = np.empty(int(codes.max()) + 1, dtype=np.int64)
    first[codes[::-1]] = np.arange(len(codes))[::-1]
    distinct: list[Reading] = []
    unknown: dict[str, str] = {}
    for entry, code, status in zip(first, values.codes[first].tolist(), hiding.codes[first].tolist(), strict=True):
        text = as_text(values.labels[code])
        try:
            reading = _read(text, numbers[code], hiding.labels[status], marks, conventions)
        except InputError as fault:
            raise fault.at(printed.place(entry)) from None
        if reading is None and len(unknown) < 100:
            unknown[text] = printed.place(entry)
        distinct.append(reading or Reading(text, Kind.HIDDEN, 0, None))
    notes += tuple(_notes(distinct, np.bincount(codes), conventions, set(hiding.labels)))
    return Readings(distinct, codes, primary, notes + _visible_statuses(printed, hiding), unknown)


def _visible_statuses(printed: Printed, hiding: Column) -> tuple[str, ...]:
    """Name the statuses that hide nothing, since one that --hidden forgot is taken as printed."""
    if printed.status is None:
        return ()
    visible = printed.status.take(hiding.rows_with([None])).relabel(as_text).used().labels
    statuses = [label or "(blank)" for label in visible]
    return (f"Figures with these statuses were taken as published: {listed(statuses, 20)}.",) if statuses else ()


def _hiding_statuses(printed: Printed, conventions: Conventions) -> tuple[Column, Mask]:
    """Return each entry's status if that hides it, or None, and which entries are primary."""
    if printed.status is None:
        return Column("", np.zeros(len(printed), dtype=np.int32), [None]), np.zeros(len(printed), dtype=bool)
    status = printed.status.relabel(as_text).used()
    listing = printed.hidden if conventions.hidden is None else conventions.hidden
    if listing is None:
        raise InputError(
            f"The statuses are {listed(status.labels, 20)}.",
            Remedy("Say with", "which of them outsiders cannot see", hidden=CHOOSE),
        )
    hidden = {label.casefold() for label in listing}
    primary = hidden - _SECONDARY if printed.primary is None else hidden & {x.casefold() for x in printed.primary}
    hiding = status.relabel(lambda label: label if label.casefold() in hidden else None)
    return hiding, status.rows_where(lambda label: label.casefold() in primary)


def _read(
    text: str, number: Number | None, status: str | None, marks: Mapping[str, Range], conventions: Conventions
) -> Reading | None:
    whole = conventions.whole
    if number is None or text in marks:
        alike = [meaning for mark, meaning in marks.items() if mark.casefold() == text.casefold()]
        meaning = marks.get(text) or (alike[0] if len(alike) == 1 else spelt_out(text, whole=whole))
        if status is not None:
            meaning = meaning or marks.get(status, (0, None))
        if meaning is None:
            return None
        for end in meaning:
            _check_number(end or 0, f"{end}, an end of the mark {quoted(text)},", whole)
        if meaning[0] == meaning[1]:
            return Reading(text, Kind.EXACT, *meaning, meaning[0])
        return Reading(text if status is None else status, Kind.HIDDEN, *meaning)
    _check_number(number, text, whole)
    if status is not None:
        lower, upper = marks.get(status, (0, None))
        if number < lower or (upper is not None and number > upper):
            raise InputError(
                f"the hidden value {text} is not {in_words((lower, upper))}, as an outsider would assume.",
                Remedy("Give the range of such values with", marks=Choose(f"{status}=LOWER..UPPER")),
            )
        return Reading(status, Kind.HIDDEN, lower, upper, number)
    if conventions.rounding is None:
        return Reading(text, Kind.EXACT, number, number, number)
    if (ends := conventions.rounding.range(number, whole=whole)) is None:
        raise InputError(
            f"{text} cannot be printed if figures are {conventions.rounding.in_words(whole=whole)}.",
            Remedy("Correct", rounding=CHOOSE),
            Remedy("or", preset=CHOOSE),
            Remedy("If only some files are rounded, write", "for each", rounding=Choose("FILE=nearest:5")),
        )
    return Reading(text, Kind.EXACT, *ends, number) if ends[0] == ends[1] else Reading(text, Kind.ROUNDED, *ends)


def _check_number(number: Number, text: str, whole: bool) -> None:
    limit = MAX_TOTAL if whole else MAX_AMOUNT
    if not -limit <= number <= limit:
        raise InputError(f"{text[:80]} is above the limit of {limit:,}. Check that this is the column of figures.")
    if whole and number < 0:
        way = Remedy("If it is a mark, add", marks=[f"{text}=0.."])
        raise InputError(f"{text} is negative.", way, Remedy("If figures are amounts, add", magnitude=True))
    if whole and number != int(number):
        raise InputError(f"{text} is not a whole number.", Remedy("If the figures are amounts, add", magnitude=True))


def _notes(distinct: list[Reading], uses: Integers, conventions: Conventions, statuses: set[str | None]) -> list[str]:
    marked: dict[tuple[str, Range], int] = {}
    for reading, times in zip(distinct, uses.tolist(), strict=True):
        if reading.kind == Kind.HIDDEN or (reading.value is not None and not any(map(str.isdigit, reading.text))):
            key = (reading.text, (reading.lower, reading.upper))
            marked[key] = marked.get(key, 0) + times
        elif reading.text in conventions.marks:
            marked[reading.text, (reading.lower, reading.upper)] = times
    notes = [
        f"The {'status' if text in statuses else 'mark'} {quoted(shown(text))} was read as {in_words(meaning)} "
        f"({counted(times, 'figure')})."
        for (text, meaning), times in list(marked.items())[:20]
    ]
    if len(marked) > 20:
        notes.append(f"{len(marked) - 20:,} more marks were read likewise.")
    if conventions.rounding is None:
        return [*notes, "Printed numbers were taken as exact, not rounded."]
    return [*notes, f"Printed numbers were taken as {conventions.rounding.in_words(whole=conventions.whole)}."]
