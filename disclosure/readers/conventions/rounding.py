"""How printed figures were rounded or perturbed, and which true values a printed one stands for."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

import numpy as np

from disclosure.errors import Choose, InputError, Remedy, mention
from disclosure.phrases import quoted
from disclosure.readers.text.numerals import Number, parse_number
from disclosure.tables.arrays import Mask, Reals
from disclosure.tables.ptable import PTable


class Method(StrEnum):
    NEAREST = "nearest"
    RANDOM = "random"  # up or down by chance
    NOISE = "noise"  # moved by at most the base, to any number
    MIDPOINT = "midpoint"  # to the middle of the band that ends at the next multiple


@dataclass(frozen=True)
class Rounding:
    method: Method
    base: Number
    least: int = 0  # if set, zero is exact and every other printed figure is at least this
    coarse_below: int = 0  # if set, a smaller count went at random to zero or to this
    ptable: PTable | None = None  # if set, this says which counts are behind a printed one, and `range` only holds them

    def __str__(self) -> str:
        return f"{self.method}:{self.base}"

    def reach(self, *, whole: bool) -> Number:
        """Return how far a true value can lie above the printed one. A tie may have gone either way."""
        if self.method is Method.NOISE:
            return self.base
        if self.method is Method.RANDOM:
            return self.base - 1 if whole else self.base
        return self.base // 2 if whole else Decimal(self.base) / 2

    def range(self, printed: Number, *, whole: bool) -> tuple[Number, Number] | None:
        """Return the true values that can be printed so, or None if there are none."""
        reach = self.reach(whole=whole)
        upper = printed + reach
        if printed == 0 and (self.least or self.method is Method.MIDPOINT):
            return 0, 0
        if self.method is Method.MIDPOINT:
            return None if printed < 0 or upper % self.base else (upper - self.base + int(whole), upper)
        if self.method is not Method.NOISE and printed % self.base:
            return None
        if self.coarse_below and printed <= self.coarse_below:
            return {0: (0, self.coarse_below - 1), self.coarse_below: (1, upper)}.get(int(printed))
        if printed < 0 and not whole:
            return printed - reach, upper
        return (max(printed - reach, self.least), upper) if upper >= self.least else None

    def misfits(self, numbers: Reals, *, whole: bool) -> Mask:
        """Mark the numbers that lie off this rule's multiples. NaN stands for no number."""
        if self.method is Method.NOISE:
            return np.zeros(len(numbers), dtype=bool)
        shift = float(self.reach(whole=whole)) if self.method is Method.MIDPOINT else 0.0
        steps = (numbers + shift) / float(self.base)
        return np.asarray((numbers != 0) & (np.abs(steps - np.rint(steps)) > 1e-15 * np.abs(steps)))

    def in_words(self, *, whole: bool) -> str:
        reach = self.reach(whole=whole)
        if self.ptable is not None:
            return f"perturbed by the p-table {self.ptable.name}, which outsiders know, by at most {reach}"
        if self.method is Method.NOISE:
            return f"perturbed, so each is within {reach} of its true value"
        if self.method is Method.MIDPOINT:
            first = f"{self.base - reach} stands for {int(whole)} to {self.base}"
            return f"rounded to the midpoints of bands of {self.base}, so {first}, and 0 is exact"
        how = "at random to a multiple of" if self.method is Method.RANDOM else "to the nearest"
        words = f"rounded {how} {self.base}, so each is within {reach} of its true value"
        if self.coarse_below:
            return f"{words}; a count below {self.coarse_below} went to 0 or {self.coarse_below}"
        return f"{words}; 0 is exact, and any other is at least {self.least}" if self.least else words


def parse_rounding(rule: str) -> Rounding | None:
    """Read `nearest:5`, `random:3`, `noise:2`, `midpoint:6` or `none`."""
    text = rule.strip().lower()
    if text == "none":
        return None
    name, _, size = text.partition(":")
    base = parse_number(size)
    if name.strip() not in set(Method) or base is None or not Decimal("1e-9") <= base <= 10**9:
        raise InputError(
            mention("rounding") + f" {quoted(text)} is no rounding.",
            Remedy("Write", "or random:3, noise:2, midpoint:6 or none", rounding=Choose("nearest:5")),
        )
    return Rounding(Method(name.strip()), int(base) if base == int(base) else base)
