"""Columns of whole numbers that only their figures show to be ratios, such as an uptake per 1,000."""

import math
from collections.abc import Sequence

import numpy as np

from disclosure.readers.text.columns import Column, as_text
from disclosure.tables.arrays import Reals

_SCALES = np.array([100, 1_000, 10_000, 100_000])
_MOST_COLUMNS, _MOST_ROWS = 24, 48
_FEWEST_ROWS = 3
_CHANCE = math.log(1e-4)


def quotients_among(columns: Sequence[Column]) -> list[Column]:
    """Return the columns that are one of the others over a second, or over its total. The formula is found later.

    If a rate is a count over a cohort, the cohort may fit as the count over the rate. The later column is the ratio.
    """
    if not 2 <= len(columns) <= _MOST_COLUMNS:
        return []
    rows = np.unique(np.linspace(0, len(columns[0]) - 1, _MOST_ROWS).astype(np.int64))
    numbers = np.array([[_number(column.at(row)) for row in rows] for column in columns])
    counts = list(range(len(columns)))
    for place in reversed(range(len(columns))):
        others = [other for other in counts if other != place]
        if others and _is_quotient(numbers[place], numbers[others]):
            counts = others
    return [column for place, column in enumerate(columns) if place not in counts]


def _number(label: object) -> float:
    digits = as_text(label).replace(",", "").replace(" ", "")
    return float(digits) if digits.isascii() and digits.isdigit() and len(digits) < 16 else math.nan


def _is_quotient(shown: Reals, others: Reals) -> bool:
    """A total that is printed is the largest figure of its column, and has a share of 100."""
    largest = np.nan_to_num(others).max(axis=1, keepdims=True)
    with np.errstate(divide="ignore", invalid="ignore"):
        quotients = (others[:, None] / others[None, :])[~np.eye(len(others), dtype=bool)]
        quotients = np.concatenate([quotients, others / largest])
        misses = np.abs(np.multiply.outer(_SCALES, quotients) - shown).reshape(-1, len(shown))
    tested = np.isfinite(misses)
    fitting = tested & (misses < 1)
    for fits in fitting[fitting.sum(axis=1) >= np.maximum(0.9 * tested.sum(axis=1), _FEWEST_ROWS)]:
        # Counts scatter by about twice their root, and a value that comes again is no further evidence.
        values = np.unique(shown[fits & (shown > 1)])
        if len(values) >= _FEWEST_ROWS and math.log(len(misses)) - np.log(2 * np.sqrt(values)).sum() < _CHANCE:
            return True
    return False
