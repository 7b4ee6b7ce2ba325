"""The band that a printed percentage or rate stands for, worked out from its text."""

import re
from enum import IntEnum
from fractions import Fraction

import numpy as np

from disclosure.evidence.checker.arithmetic import Unsound
from disclosure.evidence.checker.document import Malformed, Part
from disclosure.phrases import quoted
from disclosure.tables.arrays import Integers
from disclosure.tables.release import Ratios
from disclosure.tables.variables import Variable

_PRINTED = re.compile(r"([-+]?[0-9]{1,18})(?:\.([0-9]{1,18}))? ?(%|% change|per [1-9][0-9,]{0,12}|)")
_MOST_DROPPED_ZEROS = 18


class Reading(IntEnum):
    GIVEN = 0  # the text does not give the band
    ROUNDED = 1
    TRUNCATED = 2


def read_ratios(part: Part, variables: tuple[Variable, ...]) -> Ratios:
    part.allow("parts", "wholes", "range", "scales", "texts", "readings", "least_whole")
    texts = tuple(part.get("texts", list))
    if not texts or set(map(type, texts)) != {str}:
        raise Malformed(f'"{part.path}texts" must hold the ratios as they were printed')
    count = len(texts)
    parts, wholes = (part.nodes(key, variables, count) for key in ("parts", "wholes"))
    lower, upper = part.interval("range", count)
    ratios = Ratios(parts, wholes, lower, upper, part.integers("scales", count, 1), texts, ())
    wrong = part.integers("readings", count, min(Reading), max(Reading)) != readings(ratios)
    if wrong.any():
        raise Unsound(f"The band stated for {quoted(ascii(texts[np.argmax(wrong)])[1:-1])} is not what it stands for.")
    return ratios


def readings(ratios: Ratios) -> Integers:
    """Say of each ratio how its band follows from its text."""
    stated = list(zip(ratios.texts, ratios.lower.tolist(), ratios.upper.tolist(), ratios.scale.tolist(), strict=True))
    found = {one: _reading(*one) for one in set(stated)}
    return np.array([found[one] for one in stated], dtype=np.int64)


def _reading(text: str, lower: int, upper: int, scale: int) -> Reading:
    """Files drop trailing zeros, so the last place may lie further right. A change of 5% is a ratio of 105%."""
    printed = _PRINTED.fullmatch(text)
    if printed is None:
        return Reading.GIVEN
    digits, decimals, unit = printed[1], printed[2] or "", printed[3]
    per = 100 if unit.startswith("%") else int(unit.removeprefix("per ").replace(",", "") or 1)
    place = Fraction(1, per * 10 ** len(decimals))
    value = int(digits + decimals) * place + (1 if unit == "% change" else 0)
    band = Fraction(lower, scale), Fraction(upper, scale)
    for _ in range(_MOST_DROPPED_ZEROS):
        if band[1] == value + place / 2 and band[0] in (value - place / 2, max(0, value - place / 2)):
            return Reading.ROUNDED
        if band == ((value - place, value) if digits.startswith("-") else (value, value + place)):
            return Reading.TRUNCATED
        place /= 10
    return Reading.GIVEN
