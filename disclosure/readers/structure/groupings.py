"""Groupings that the user defines, such as `band=age:0..17,18..64,65..` or `zone=region:north=Leeds|York,rest=*`."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from disclosure.errors import Choose, InputError, Remedy
from disclosure.phrases import listed, quoted
from disclosure.readers.text.columns import as_text, folded
from disclosure.readers.text.numerals import parse_number
from disclosure.settings.values import Pairs, several, split_pairs
from disclosure.tables.arrays import Integers

_FORM = Remedy("Write", groupings=Choose("band=age:0..17,18..64,65.."))
_THE_REST = "*"


@dataclass(frozen=True)
class Grouping:
    name: str
    variable: str
    bands: Mapping[str, tuple[str, ...]]  # by label: categories, ranges of numbers, or `*` for the rest

    def bands_of(self, categories: Sequence[Hashable]) -> Integers:
        """Return the band of each category, which must have exactly one."""
        texts, found = [as_text(category) for category in categories], np.full(len(categories), -1)
        labels = list(self.bands)
        for band, members in enumerate(self.bands.values()):
            inside = np.any([self._matching(member, texts) for member in members], axis=0)
            if (twice := inside & (found >= 0)).any():
                first = int(np.argmax(twice))
                both = f"{quoted(labels[found[first]])} and {quoted(labels[band])}"
                raise InputError(f"{self._title} has {quoted(texts[first])} in both {both}. Take it out of one.")
            found[inside] = band
        rest = [band for band, members in enumerate(self.bands.values()) if _THE_REST in members]
        if not rest and (found < 0).any():
            left = listed(text for text, band in zip(texts, found, strict=True) if band < 0)
            raise InputError(f"{self._title} leaves out {left}. Add each to a band, or add the band other={_THE_REST}.")
        return np.where(found < 0, rest[0] if rest else 0, found)

    @property
    def _title(self) -> str:
        return f"The grouping {quoted(self.name)} of {quoted(self.variable)}"

    def _matching(self, member: str, texts: list[str]) -> list[bool]:
        if member == _THE_REST:
            return [False] * len(texts)
        ends = _ends(member)
        if ends is not None and member not in texts:
            # An open last category, such as 90+, lies where its least number does, in a band that is open too.
            numbers = [parse_number(text.removesuffix("+") if ends[1] == np.inf else text) for text in texts]
            return [number is not None and ends[0] <= number <= ends[1] for number in numbers]
        same = [text == member for text in texts]
        same = same if any(same) else [folded(text) == folded(member) for text in texts]
        if not any(same):
            raise InputError(f"{self._title} names {quoted(member)}, which is none of {listed(texts)}. Correct it.")
        return same


def parse_groupings(given: Pairs) -> list[Grouping]:
    """Python may also give `{"band": {"age": {"young": "0..17", "old": [18, 19]}}}`."""
    pairs = given.items() if isinstance(given, Mapping) else split_pairs(given, groupings="NAME=VARIABLE:BANDS")
    return [_grouping(str(name), rule) for name, rule in pairs]


def _grouping(name: str, rule: Any) -> Grouping:
    if isinstance(rule, Mapping) and len(rule) == 1 and isinstance(next(iter(rule.values())), Mapping):
        ((variable, bands),) = rule.items()
        members = {str(label): tuple(map(as_text, several(some))) for label, some in bands.items()}
    else:
        variable, _, text = str(rule).partition(":")
        members = {}
        for band in filter(str.strip, text.split(",")):
            label, equals, inside = (part.strip() for part in band.partition("="))
            own = tuple(member.strip() for member in (inside if equals else label).split("|"))
            label = label if equals else _label(label)
            members[label] = members.get(label, ()) + own
    if not name or not members or not all(members.values()):
        raise InputError(f"The grouping {quoted(f'{name}={rule}')} needs a name, a variable and its bands.", _FORM)
    return Grouping(name, str(variable).strip(), members)


def _ends(member: str) -> tuple[Any, Any] | None:
    low, dots, high = (part.strip() for part in member.partition(".."))
    ends = parse_number(low) if low else -np.inf, parse_number(high) if high else np.inf
    return ends if dots and (low or high) and None not in ends else None


def _label(band: str) -> str:
    """Name a band so that a spreadsheet does not take it for a date."""
    if _ends(band) is None:
        return band.replace("|", " or ")
    low, _, high = (part.strip() for part in band.partition(".."))
    return f"{low} to {high}" if low and high else f"{low} or more" if low else f"up to {high}"
