"""The order of a variable's categories, and labels that may be one category spelt in two ways."""

import re
import unicodedata
from collections.abc import Hashable, Sequence
from typing import Any

from disclosure.phrases import quoted
from disclosure.readers.text.columns import folded
from disclosure.readers.text.numerals import parse_number

_ACCENTS = re.compile(r"(?<=[a-z])[\u0300-\u036f]+")
_SIGNS = str.maketrans("\u2010\u2011\u2012\u2013\u2014\u2212\u2018\u2019", "------''")
_PADDED = re.compile(r"0*([0-9]{1,30})(?:\.0+)?")
# Signs stay where they may carry meaning, as in 1.1, 1-4, -5 and A-.
_LOOSE = re.compile(r"'|(?<![0-9])[ ,]|[ .,](?![0-9])|(?<=[a-z])-(?=[a-z])")


def natural_order(labels: Sequence[Hashable]) -> list[int]:
    """Return the positions in numeric order if every label is a number, and otherwise as they stand."""
    numbers: dict[int, Any] = {}
    for i, label in enumerate(labels):
        number = label if isinstance(label, int | float) else parse_number(label)
        if number is not None:
            numbers[i] = number
        elif label != "":
            return list(range(len(labels)))
    return [*sorted(numbers, key=lambda i: numbers[i]), *(i for i in range(len(labels)) if i not in numbers)]


def plain_spelling(label: str) -> str:
    """Drop what two typists may differ in: case, accents, stops, spaces, the kind of dash, and padding with zeros."""
    text = folded(label)
    if not text.isascii():
        text = _ACCENTS.sub("", unicodedata.normalize("NFD", text)).translate(_SIGNS)
    if padded := _PADDED.fullmatch(text):
        return padded[1]
    return _LOOSE.sub("", text.replace("&", "and")) or text


def lookalike_notes(name: str, labels: Sequence[Hashable], what: str = "categories") -> list[str]:
    seen: dict[str, str] = {}
    for label in labels:
        if isinstance(label, str) and (other := seen.setdefault(plain_spelling(label), label)) != label:
            return [f"{quoted(other)} and {quoted(label)} in {quoted(name)} were kept as two {what}."]
    return []
