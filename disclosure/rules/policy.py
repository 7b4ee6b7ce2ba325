"""What an agency counts as a disclosure."""

import math
import re
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from disclosure.errors import InputError
from disclosure.tables.arrays import Integers
from disclosure.tables.release import INFINITY

THRESHOLD = 5

_LEVEL = re.compile(r"([0-9]{1,15}(?:\.[0-9]{0,12})?|\.[0-9]{1,12})|([0-9]{1,3}(?:\.[0-9]{1,6})?) *%")


@dataclass(frozen=True)
class Level:
    """A protection level: a distance, or a share of the true value."""

    size: Fraction
    relative: bool = False

    @staticmethod
    def of(given: str | float) -> "Level":
        """Read `5`, `'2.5'` or `'10%'`."""
        text = np.format_float_positional(given) if isinstance(given, float) else str(given).strip()
        found = _LEVEL.fullmatch(text)
        if not found:
            raise InputError(
                f"{text!r} is no protection level. Write a distance such as 5, or a share below 1000%, such as 10%."
            )
        return Level(Fraction(found[1])) if found[1] else Level(Fraction(found[2]) / 100, relative=True)

    def distances(self, values: Integers, unit: int) -> Integers:
        """Return the level for each value, in units of `1 / unit`. It is rounded up, so that none is weakened."""
        if not self.relative:
            return np.full(len(values), min(math.ceil(self.size * unit), INFINITY // 4))
        # In two parts, because the plain product can overflow.
        whole, rest = np.divmod(np.abs(values), self.size.denominator)
        return whole * self.size.numerator - (-rest * self.size.numerator // self.size.denominator)


@dataclass(frozen=True)
class Policy:
    threshold: int = THRESHOLD  # counts from 1 to one less than this are small
    only_small: bool = False
    levels: tuple[Level | None, Level | None, Level | None] = (None, None, None)  # lower, upper and sliding
    sensitive: tuple[str, ...] = ()
    small_sums: bool = False  # they are findings, and not only listed
    noisy: bool = False  # noise prints small counts by design, so that a count is small is no finding
