"""The order of a variable's categories, and labels that may be one category spelt in two ways."""

from collections.abc import Hashable, Sequence
from typing import Any

from disclosure.readers.columns import folded
from disclosure.readers.numerals import parse_number
from disclosure.readers.wording import quoted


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


def lookalike_notes(name: str, labels: Sequence[Hashable]) -> list[str]:
    seen: dict[str, str] = {}
    for label in labels:
        if (
            isinstance(label, str)
            and (other := seen.setdefault(folded(label).removesuffix(".0").rstrip("."), label)) != label
        ):
            return [f"{quoted(other)} and {quoted(label)} in {quoted(name)} were kept as two categories."]
    return []
