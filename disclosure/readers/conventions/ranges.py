"""What each printed number, mark, flag or status says of its figure."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from disclosure.errors import Choose, InputError, Remedy
from disclosure.phrases import quoted
from disclosure.readers.conventions.marks import Range, in_words, meaning_of, spelt_out
from disclosure.readers.conventions.rounding import Method, Rounding
from disclosure.readers.text.numerals import Number
from disclosure.tables.arrays import Integers, Mask, Reals
from disclosure.tables.limits import MAX_AMOUNT, MAX_TOTAL
from disclosure.tables.publication import Kind


@dataclass(frozen=True)
class Conventions:
    """How one file's figures are to be understood."""

    marks: Mapping[str, Range]  # the format's, the preset's and the user's
    stated: Mapping[str, Range]  # the user's alone
    whole: bool
    remarks: frozenset[str]  # flags that stand beside numbers other than zero, as "provisional" does


@dataclass(frozen=True, slots=True)
class Reading:
    text: str
    kind: Kind
    lower: Number
    upper: Number | None
    value: Number | None = None
    gaps: tuple[int, ...] = ()  # values between the ends that it is not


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


@dataclass(frozen=True)
class Unknown:
    mark: str


def read_marked(
    text: str, number: Number | None, flag: str, status: str | None, conventions: Conventions
) -> Reading | Unknown | None:
    """Read a figure that a mark, a flag or a status stands for. Return None for a number that is simply printed."""
    if number is not None and text not in conventions.marks:
        if status is not None:
            return _true_value(text, number, status, conventions)
        return _flagged_number(number, flag, conventions) if flag else None
    own = meaning_of(text, conventions.marks) or spelt_out(text, whole=conventions.whole)
    if status is not None:
        meaning = own or meaning_of(status, conventions.marks) or (0, None)
        return _marked(text if meaning[0] == meaning[1] else status, meaning, conventions.whole)
    flagged = meaning_of(flag, conventions.marks) if flag else None
    if flagged is not None:
        return (
            _marked(text, own, conventions.whole)
            if own and _within(own, flagged)
            else _marked(flag, flagged, conventions.whole)
        )
    # A flag that never stands beside a number is the reason why this one is missing.
    if flag and flag not in conventions.remarks and (own == (0, 0) or (own is None and not text)):
        return Unknown(flag)
    return Unknown(text) if own is None else _marked(text, own, conventions.whole)


def read_number(text: str, number: Number, rounding: Rounding | None, *, whole: bool) -> Reading | None:
    """Return None for a number that this rounding cannot give."""
    # Noise can take a small count below zero.
    noisy = rounding is not None and rounding.method is Method.NOISE and -rounding.base <= number < 0
    _check_number(-number if noisy else number, text, whole)
    if rounding is None:
        return Reading(text, Kind.EXACT, number, number, number)
    if rounding.ptable is not None:
        return _one_of(text, rounding.ptable.behind(int(number)))
    ends = rounding.range(number, whole=whole)
    if ends is None:
        return None
    return Reading(text, Kind.EXACT, *ends, ends[0]) if ends[0] == ends[1] else Reading(text, Kind.ROUNDED, *ends)


def _one_of(text: str, counts: list[int]) -> Reading | None:
    if len(counts) < 2:
        return Reading(text, Kind.EXACT, counts[0], counts[0], counts[0]) if counts else None
    gaps = tuple(sorted(set(range(counts[0], counts[-1])) - set(counts)))
    return Reading(text, Kind.ROUNDED, counts[0], counts[-1], gaps=gaps)


def _within(own: Range, flagged: Range) -> bool:
    """Whether a mark says more than its flag does. One that means zero only fills the place of a hidden figure."""
    if own[1] is None or own[0] == own[1]:
        return False
    return own[0] >= flagged[0] and (flagged[1] is None or own[1] <= flagged[1])


def _flagged_number(number: Number, flag: str, conventions: Conventions) -> Reading | Unknown | None:
    if number == 0:
        meaning = meaning_of(flag, conventions.marks)
        if meaning is None:
            return None if flag in conventions.remarks else Unknown(flag)
        return _marked(flag, meaning, conventions.whole)
    # Only the user can say that outsiders do not see a number that is there.
    meaning = meaning_of(flag, conventions.stated)
    if meaning is None or meaning[0] == meaning[1]:
        return None
    return _marked(flag, meaning, conventions.whole)


def _true_value(text: str, number: Number, status: str, conventions: Conventions) -> Reading:
    _check_number(number, text, conventions.whole)
    lower, upper = meaning_of(status, conventions.marks) or (0, None)
    if number < lower or (upper is not None and number > upper):
        raise InputError(
            f"the hidden value {text} is not {in_words((lower, upper))}, as an outsider would assume.",
            Remedy("Give the range of such values with", marks=Choose(f"{status}=LOWER..UPPER")),
        )
    return Reading(status, Kind.HIDDEN, lower, upper, number)


def _marked(text: str, meaning: Range, whole: bool) -> Reading:
    for end in meaning:
        _check_number(end or 0, f"{end}, an end of the mark {quoted(text)},", whole, printed=False)
    if meaning[0] == meaning[1]:
        return Reading(text, Kind.EXACT, *meaning, meaning[0])
    return Reading(text, Kind.HIDDEN, *meaning)


def _check_number(number: Number, text: str, whole: bool, *, printed: bool = True) -> None:
    limit = MAX_TOTAL if whole else MAX_AMOUNT
    if not -limit <= number <= limit:
        raise InputError(f"{text[:80]} is above the limit of {limit:,}. Check that this is the column of figures.")
    if whole and number < 0:
        ways = [Remedy("If it is a mark, add", marks=[f"{text}=0.."])] if printed else []
        raise InputError(f"{text} is negative.", *ways, Remedy("If figures are amounts, add", magnitude=True))
    if whole and number != int(number):
        raise InputError(f"{text} is not a whole number.", Remedy("If the figures are amounts, add", magnitude=True))
