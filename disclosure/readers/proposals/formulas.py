"""The one test of a ratio: is it this part over that whole, wherever it is printed?"""

import math
from dataclasses import dataclass

import numpy as np

from disclosure.readers.proposals.lines import BEYOND_CHANCE, WITH_CUE
from disclosure.tables.arrays import Integers, Mask, Reals

Ends = tuple[Reals, Reals]

_SLACK = 1e-13
_FEW_MISSES = 0.02
_FEW_WHOLES = 120


@dataclass(frozen=True)
class Form:
    """How a quotient is printed."""

    scale: int
    change: bool = False  # as the change from the whole to the part
    truncated: bool = False


@dataclass(frozen=True, eq=False)
class Shown:
    """The printed ratios. A mark such as <1 has two ends; a number has its value as both."""

    lower: Reals
    upper: Reals
    unit: Reals  # of the last decimal place

    def __getitem__(self, which: Integers | Mask) -> "Shown":
        return Shown(self.lower[which], self.upper[which], self.unit[which])

    def coarser(self) -> "Shown | None":
        """Return the reading in which only some values have all the decimals, as a total may have, if it is likely."""
        for places in range(6):
            unit = 10.0**-places
            short = self.lower == np.round(self.lower, places)
            # A tenth of all values drop a zero by chance.
            if short.mean() > (0.5 if places else 0.3) and unit > self.unit[0] * (5 if places else 10):
                return Shown(self.lower, self.upper, np.where(short, unit, self.unit))
        return None

    def quotients(self, form: Form) -> Ends:
        """Return the quotients that can be printed so. A tie may have gone either way."""
        number = self.lower == self.upper
        below = np.where(self.lower > 0, 0, self.unit) if form.truncated else self.unit / 2
        above = np.where(self.lower < 0, 0, self.unit) if form.truncated else self.unit / 2
        lower, upper = (self.lower - below * number) / form.scale, (self.upper + above * number) / form.scale
        return np.maximum(lower + form.change, 0), upper + form.change


@dataclass(frozen=True, eq=False)
class Match:
    missed: Mask
    chance: float  # the logarithm of the chance that an unrelated column fits as well

    def confirmed(self, tried: int) -> bool:
        if not self.missed.any():
            return self.chance + math.log(tried) < WITH_CUE
        return bool(self.missed.mean() <= _FEW_MISSES) and self.chance < 3 * BEYOND_CHANCE


def may_fit(quotients: Ends, part: Ends, whole: Ends) -> Mask:
    """Screen many wholes at once, a row each."""
    with np.errstate(invalid="ignore"):
        apart = (part[0] > quotients[1] * whole[1] * (1 + _SLACK)) | (part[1] < quotients[0] * whole[0] * (1 - _SLACK))
    return np.asarray(apart.mean(axis=-1) <= 0.1)


def match(quotients: Ends, part: Ends, whole: Ends, shared: Integers, *, counts: bool) -> Match:
    """Hold ratios against the ranges of their parts and wholes. Those with one number in `shared` have one whole."""
    low, high = quotients[0] * (1 - _SLACK), quotients[1] * (1 + _SLACK)
    with np.errstate(divide="ignore", invalid="ignore"):
        implied = np.nan_to_num(part[0] / high, posinf=np.inf), np.where(low > 0, part[1] / low, np.inf)
        least, most = np.maximum(implied[0], np.maximum(whole[0], counts)), np.minimum(implied[1], whole[1])
        if counts:
            least, most = np.ceil(least), np.floor(most)
        missed = (least > most) | (high < 0)
        least, most = _together(least, most, shared, missed)
        missed |= least > most
        pinned = ~missed & (least == most) & counts
        if counts:
            missed |= _no_whole_numbers((low, high), part, (least, most), ~missed)
        width, size = high - low, np.maximum(high, _SLACK)
        closed = ~missed & np.isfinite(part[1]) & np.isfinite(most) & (part[0] > 0) & (np.abs(size - 1) > width)
        chances = np.where(closed, (width + part[1] / least - part[0] / most) / size, 1)
        # A hidden part tells something too: few ratios are a whole number of people.
        chances = np.minimum(
            chances, np.where(pinned & ~missed & (part[0] < part[1]) & (low > 0) & (high < 1), width * least, 1)
        )
        logs = np.log(np.clip(np.nan_to_num(chances, nan=1), 1e-6, 1))
    # Where the ratios alone fix the whole, one of them is spent on that.
    spent = np.zeros(int(shared.max(initial=0)) + 1)
    loose = (whole[1] - whole[0] > 2 * (most - least) + 1) | np.isinf(whole[1])
    np.minimum.at(spent, shared[loose & ~missed], logs[loose & ~missed])
    return Match(missed, float(logs.sum() - spent.sum()))


def _no_whole_numbers(quotients: Ends, part: Ends, whole: Ends, among: Mask) -> Mask:
    """Mark the ratios that no count gives over any of the few wholes that are left."""
    lacking = among & (whole[1] - whole[0] < _FEW_WHOLES)
    for step in range(_FEW_WHOLES):
        rows = np.flatnonzero(lacking & (whole[0] + step <= whole[1]))
        if not len(rows):
            break
        tried = whole[0][rows] + step
        least = np.maximum(np.ceil(quotients[0][rows] * tried), part[0][rows])
        lacking[rows] = least > np.minimum(np.floor(quotients[1][rows] * tried), part[1][rows])
    return lacking


def _together(least: Reals, most: Reals, shared: Integers, missed: Mask) -> Ends:
    size = int(shared.max(initial=0)) + 1
    lower, upper = np.zeros(size), np.full(size, np.inf)
    np.maximum.at(lower, shared[~missed], least[~missed])
    np.minimum.at(upper, shared[~missed], most[~missed])
    return np.where(missed, least, lower[shared]), np.where(missed, most, upper[shared])


def from_rounded(quotients: Ends, part: Ends, whole: Ends, hidden: Mask) -> bool:
    """Tell whether ratios were worked out from rounded figures, which fit them too well for true ones to have."""
    blurred = (
        ~hidden & ((part[0] < part[1]) | (whole[0] < whole[1])) & (part[0] > 0) & (whole[0] > 0) & np.isfinite(whole[1])
    )
    low, high, least, most, smallest, largest = (ends[blurred] for ends in (*quotients, *part, *whole))
    printed = (least + most) / (smallest + largest)
    fitting = (low * (1 - _SLACK) <= printed) & (printed <= high * (1 + _SLACK))
    chances = np.minimum((high - low) / (most / smallest - least / largest) * 2, 1)
    return bool(len(low)) and bool(fitting.all()) and float(np.log(chances).sum()) < math.log(1e-3)


def widened(quotients: Ends, part: Ends, whole: Ends, reach: float) -> Ends:
    """Return the true quotients, given those of figures that were rounded by up to `reach`.

    The printed one of the two figures fixes the other's rounded value, and the true value is within `reach` of that.
    Where neither is printed, the ends are NaN.
    """
    low, high = quotients
    with np.errstate(divide="ignore", invalid="ignore"):
        by_whole = (whole[1] - whole[0] <= 2 * reach) & (whole[0] > 0)
        by_part = (part[1] - part[0] <= 2 * reach) & (part[0] > 0) & (low > 0)
        base, top = (whole[0] + whole[1]) / 2, (part[0] + part[1]) / 2
        lower = np.where(by_whole, (low * base - reach) / whole[1], part[0] / (top / low + reach))
        upper = np.where(by_whole, (high * base + reach) / whole[0], part[1] / np.maximum(top / high - reach, 1))
    known = by_whole | by_part
    return np.where(known, np.maximum(lower, 0), np.nan), np.where(known, upper, np.nan)
