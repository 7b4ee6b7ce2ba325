"""Every figure of one printed table, read once for each distinct way in which figures are printed."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from disclosure.errors import InputError, Note, Remedy
from disclosure.phrases import counted, listed, quoted
from disclosure.readers.conventions.flags import Beside, read_beside
from disclosure.readers.conventions.marks import Range, in_words
from disclosure.readers.conventions.offers import misfit_refusal, rounding_notes
from disclosure.readers.conventions.ranges import Conventions, Reading, Readings, Unknown, read_marked, read_number
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.layouts.totals import shown
from disclosure.readers.text.columns import Column, as_text, row_keys
from disclosure.readers.text.numerals import Number
from disclosure.settings import Settings
from disclosure.settings.values import split_names
from disclosure.tables.arrays import Mask
from disclosure.tables.publication import Kind

_MOST_UNKNOWN = 100
_MOST_NOTED = 20


@dataclass(frozen=True)
class Marks:
    preset: Mapping[str, Range]
    stated: Mapping[str, Range]


def read_figures(printed: Printed, rules: Column, marks: Marks, settings: Settings, *, whole: bool) -> Readings:
    """`rules` gives each entry its rule of rounding."""
    meanings = {**printed.marks, **marks.preset, **marks.stated}
    beside = read_beside(printed, meanings, split_names(settings.hidden), settings.status is not None)
    if (beside.figures.rows_with([":"]) & beside.flags.rows_with(["c"])).any():
        meanings.setdefault(":", (0, None))  # this is Eurostat's notation, in which a colon is no value
    numbers, notes = printed.numbers(beside.figures, settings.decimal, whole=whole)
    nonzero = np.array([bool(number) for number in numbers], dtype=bool)[beside.figures.codes]
    conventions = Conventions(meanings, marks.stated, whole, frozenset(beside.flags.take(nonzero).used().labels))
    columns = (beside.figures, beside.flags, beside.hiding, rules)
    codes = row_keys([column.codes for column in columns if len(column.labels) > 1], len(printed))
    first = np.empty(int(codes.max()) + 1, dtype=np.int64)
    first[codes[::-1]] = np.arange(len(codes))[::-1]

    distinct: list[Reading] = []
    unknown: dict[str, str] = {}
    plain = np.full(len(first), np.nan)  # the numbers that are simply printed
    misfits = np.zeros(len(first), dtype=bool)
    ways = zip(*(column.codes[first].tolist() for column in columns), strict=True)
    for i, (code, flag, status, rule) in enumerate(ways):
        text = as_text(beside.figures.labels[code])
        number = numbers[code]
        try:
            reading = read_marked(text, number, beside.flags.labels[flag], beside.hiding.labels[status], conventions)
            if reading is None and number is not None:
                reading = read_number(text, number, rules.labels[rule].rounding, whole=whole)
                plain[i] = number
                misfits[i] = reading is None
        except InputError as fault:
            raise fault.at(printed.place(first[i])) from None
        if isinstance(reading, Unknown) and len(unknown) < _MOST_UNKNOWN:
            unknown.setdefault(reading.mark, printed.place(first[i]))
        distinct.append(reading if isinstance(reading, Reading) else Reading(text, Kind.HIDDEN, 0, None))
    if misfits.any():
        raise misfit_refusal(printed, plain[codes], misfits[codes], rules, whole=whole)

    readings = Readings(distinct, codes, beside.primary, (), unknown)
    is_plain = ~np.isnan(plain)
    notes += (
        *_mark_notes(readings, ~is_plain, beside),
        *rounding_notes(printed, plain[codes], rules, whole=whole),
        *_flag_notes(beside, is_plain[codes], nonzero, numbers),
        *beside.notes,
    )
    return replace(readings, notes=notes)


def _mark_notes(readings: Readings, marked: Mask, beside: Beside) -> list[str]:
    uses = np.bincount(readings.codes)
    times: Counter[tuple[str, Range]] = Counter()
    for i in np.flatnonzero(marked).tolist():
        reading = readings.distinct[i]
        times[reading.text, (reading.lower, reading.upper)] += int(uses[i])
    nouns = dict.fromkeys(filter(None, beside.flags.labels), "flag") | dict.fromkeys(beside.hiding.labels, "status")
    notes = [
        f"The {nouns.get(text, 'mark')} {quoted(shown(text))} was read as {in_words(meaning)} ({counted(n, 'figure')})."
        for (text, meaning), n in list(times.items())[:_MOST_NOTED]
    ]
    if len(times) > _MOST_NOTED:
        notes.append(f"{len(times) - _MOST_NOTED:,} more marks were read likewise.")
    return notes


def _flag_notes(beside: Beside, plain: Mask, nonzero: Mask, numbers: list[Number | None]) -> list[str]:
    flagged = ~beside.flags.rows_with([""]) & beside.hiding.rows_with([None])
    notes: list[str] = []
    remarks = beside.flags.take(flagged & plain).used().labels
    if remarks:
        notes.append(f"Numbers with these flags were taken as printed: {listed(remarks, _MOST_NOTED)}.")
    zeros = beside.flags.take(flagged & plain & ~nonzero)
    for flag in zeros.used().labels[:_MOST_NOTED]:
        times = counted(int(zeros.rows_with([flag]).sum()), "zero")
        way = Remedy("If the flag hides its figures, add", marks=[f"{flag}=0.."])
        notes.append(Note(f"The flag {quoted(flag)} stands beside {times}, taken as true.", way))
    covered = flagged & ~plain & nonzero
    if covered.any():
        entry = covered.argmax()
        notes.append(
            f"{counted(int(covered.sum()), 'hidden figure')} still had a number, such as "
            f"{numbers[beside.figures.codes[entry]]} beside {quoted(beside.flags.at(entry))}. "
            "Outsiders were taken not to see those numbers, so take them out before publishing."
        )
    return notes
