"""What a mark says of the figure that it replaces."""

import math
import re
from collections.abc import Mapping
from typing import Any

from disclosure.errors import CHOOSE, Choose, InputError, Remedy, mention
from disclosure.phrases import quoted
from disclosure.readers.grids.options import label_text
from disclosure.readers.text.columns import BLANK
from disclosure.readers.text.numerals import Number, parse_number
from disclosure.settings.values import Pairs, several

# Both ends are included. None is no upper end.
Range = tuple[Number, Number | None]

_BELOW = re.compile(r"\[?(<=?|≤)\s*(\S+?)\]?")
_ABOVE = re.compile(r"\[?(>=?|≥)\s*(\S+?)\]?")
_BETWEEN = re.compile(r"\[?([0-9]+)\s*(?:-|\u2013|\.\.|to)\s*([0-9]+)\]?")
_IN_WORDS = (
    (re.compile(r"(\d+) (?:or|and) (?:less|fewer|under|below)", re.IGNORECASE), "<="),
    (re.compile(r"(?:less than|fewer than|under|below) (\d+)", re.IGNORECASE), "<"),
    (re.compile(r"(\d+) (?:or|and) (?:more|over|above)", re.IGNORECASE), ">="),
    (re.compile(r"(?:more than|over|above) (\d+)", re.IGNORECASE), ">"),
)


class UnknownMarkError(InputError):
    """Some figures are marks whose meaning was not given. `marks` lists them as printed; an empty cell is `""`."""

    def __init__(self, cause: str, *, place: str | None = None, marks: tuple[str, ...] = ()) -> None:
        super().__init__(cause, place=place)
        self.marks = marks


def parse_marks(marks: Pairs) -> dict[str, Range]:
    """Read `{"*": (1, 4), "x": (0, None), "-": 0}`, or texts such as `'*=1..4'`, `'x=0..'` and `'-=0'`."""
    if marks is None:
        return {}
    if isinstance(marks, Mapping):
        return {label_text(mark): _parse_range(mark, meaning) for mark, meaning in marks.items()}
    parsed: dict[str, Range] = {}
    for text in several(marks):
        mark, equals, meaning = str(text).rpartition("=")
        if not equals:
            raise InputError(
                mention("marks") + f" {quoted(text)} does not say what the mark means.",
                Remedy("Write", "for any value", marks=[f"{text}=0.."]),
                Remedy("or", "for a range", marks=Choose(f"{text}=1..4")),
            )
        if parsed.setdefault(label_text(mark), _parse_range(mark, meaning)) != _parse_range(mark, meaning):
            way = Remedy("Keep one, such as", marks=[text])
            raise InputError(mention("marks") + f" gives {quoted(mark)} two meanings.", way)
    return parsed


def _parse_range(mark: object, meaning: Any) -> Range:
    if isinstance(meaning, str):
        between = _BETWEEN.fullmatch(meaning.strip())
        ends = list(between.groups()) if between else [end.strip() for end in meaning.split("..")]
    else:
        ends = several(meaning)
    if len(ends) in (1, 2):
        open_ended = len(ends) == 2 and ends[1] in (None, "", "inf", math.inf)
        lower = 0 if len(ends) == 2 and ends[0] in (None, "") else parse_number(ends[0])
        upper = None if open_ended else parse_number(ends[-1])
        if lower is not None and (open_ended or (upper is not None and lower <= upper)):
            return lower, upper
    raise InputError(
        f"The mark {quoted(mark)} is said to mean {quoted(meaning)}, which is no range. "
        "Write '*=1..4' for 1 to 4, 'x=0..' for any value, or '-=0' for zero.",
        Remedy("Correct", marks=CHOOSE),
    )


def meaning_of(text: str, marks: Mapping[str, Range]) -> Range | None:
    """Return the range given for a mark, forgiving its case where that leaves no doubt."""
    alike = [meaning for mark, meaning in marks.items() if mark.casefold() == text.casefold()]
    return marks.get(text) or (alike[0] if len(alike) == 1 else None)


def as_setting(mark: str, meaning: Range) -> str:
    lower, upper = meaning
    ends = str(lower) if lower == upper else f"{lower}..{'' if upper is None else upper}"
    return f"{mark or BLANK}={ends}"


def spelt_out(text: str, *, whole: bool) -> Range | None:
    """Return the range of a mark that states it, such as `<6`, `1-4` or `20 or less`."""
    for words, sign in _IN_WORDS:
        worded = words.fullmatch(text[:60])
        text = sign + worded[1] if worded else text
    if between := _BETWEEN.fullmatch(text[:60]):
        lower, upper = map(int, between.groups())
        # A leading zero, or ends in the wrong order, is what a spreadsheet leaves after turning a range into a date.
        return (lower, upper) if lower < upper and str(lower) == between[1] and str(upper) == between[2] else None
    for pattern in (_BELOW, _ABOVE):
        if (found := pattern.fullmatch(text[:60])) and (end := parse_number(found[2])) is not None and end >= 0:
            if whole and end != int(end):
                return None
            strict = whole and found[1] in ("<", ">")
            if pattern is _ABOVE:
                return end + strict, None
            return (0, end - strict) if end >= strict else None
    return None


def in_words(meaning: Range) -> str:
    lower, upper = meaning
    if upper is None:
        return f"{lower} or more"
    return f"exactly {lower}" if lower == upper else f"{lower} to {upper}"
