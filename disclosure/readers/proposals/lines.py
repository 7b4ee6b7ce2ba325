"""The one test of a sum: is this label the sum of those, wherever they are printed together?"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from disclosure.tables.arrays import Integers, Mask, Reals

# The chance below which figures confirm a cue, and below which they need none.
WITH_CUE = math.log(0.05)
BEYOND_CHANCE = math.log(1e-4)
_BEYOND_DOUBT = math.log(1e-9)
_SLACK = 1e-6


@dataclass(frozen=True)
class Fit:
    """How a proposal fares. An instance is a line that prints the sum and at least one of its parts."""

    instances: int = 0
    misses: int = 0
    slight: int = 0  # the misses that rounding could explain
    over: int = 0  # the misses in which the parts are too large
    telling: int = 0  # the instances that fit, and that have no figure which could be anything
    chance: float = 0.0  # the logarithm of the chance that unrelated figures come as close
    residual: float = 0.0

    def __add__(self, other: "Fit") -> "Fit":
        return Fit(*(one + two for one, two in zip(vars(self).values(), vars(other).values(), strict=True)))

    @property
    def holds(self) -> bool:
        return self.misses == 0

    @property
    def within(self) -> bool:
        """The parts never exceed the sum, so they may be some of its parts."""
        return self.over == 0

    def confirmed(self, chance: float = WITH_CUE) -> bool:
        """Chance does not explain the figures, though rounding or a few odd lines may keep them from adding up."""
        if self.holds:
            return self.chance < chance
        wide = self.misses - self.slight
        if not wide:
            return self.chance < (chance if chance >= WITH_CUE else min(chance, _BEYOND_DOUBT))
        if chance >= WITH_CUE and self.telling >= 2 * wide:
            return self.chance < BEYOND_CHANCE
        return self.chance < min(chance, _BEYOND_DOUBT) and self.telling + self.slight >= wide


@dataclass(eq=False)
class Lines:
    """A row for each label of one variable, and a column for each combination of the other variables' labels.

    Figures are in units of their last printed place. One that a line lacks is zero, or unknown, and is not `present`.
    """

    lower: Reals
    upper: Reals
    present: Mask
    step: float = 5  # a rounding that nobody may have mentioned

    @cached_property
    def distinct(self) -> Mask:
        """Which lines repeat no earlier one. A row that is printed again for each year is one piece of evidence."""
        weights = np.random.default_rng(0).random((2, len(self.lower), 1))
        keys = (weights[0] * self.lower + weights[1] * np.where(np.isinf(self.upper), -1, self.upper)).sum(axis=0)
        distinct = np.zeros(len(keys), dtype=bool)
        distinct[np.unique(keys, return_index=True)[1]] = True
        return distinct

    def grouped(self, groups: Sequence[Sequence[int]]) -> "Lines":
        """Return the lines of these groups of labels, each added up."""
        lower, upper, present = map(np.array, zip(*map(self.add, groups), strict=True))
        return Lines(lower, upper, present, self.step)

    def add(self, parts: Sequence[int] | Integers) -> tuple[Reals, Reals, Mask]:
        some = np.asarray(self.present[parts].any(axis=0))
        return self.lower[parts].sum(axis=0), self.upper[parts].sum(axis=0), some

    def test(self, parent: int, parts: Sequence[int] | Integers) -> Fit:
        least, most, some = self.add(parts)
        both = some & self.present[parent]
        whole = self.lower[parent, both], self.upper[parent, both]
        return compare(whole, (least[both], most[both]), len(parts), self.step, self.distinct[both])

    def missed(self, parent: int, parts: Sequence[int]) -> Mask:
        least, most, some = self.add(parts)
        apart = (least > self.upper[parent] + _SLACK) | (most < self.lower[parent] - _SLACK)
        return some & self.present[parent] & apart

    def adds_several(self, parent: int, parts: Sequence[int]) -> bool:
        """Tell whether a sum mostly holds where it has two parts to add. Where one is nil, a difference fits too."""
        several = np.count_nonzero(self.lower[parts] > 0, axis=0) > 1
        least, most, _ = self.add(parts)
        both = several & self.present[parent]
        whole = self.lower[parent, both], self.upper[parent, both]
        fit = compare(whole, (least[both], most[both]), len(parts), self.step)
        return 2 * (fit.misses - fit.slight) <= fit.instances

    def narrow(self, parent: int, parts: Sequence[int], *, rest: bool) -> None:
        """Let a sum stand for its parts where it is hidden, is not printed or contradicts them."""
        least, most, some = self.add(parts)
        own = self.present[parent] & (rest | ~self.missed(parent, parts))
        most = np.full_like(most, np.inf) if rest else most
        self.lower[parent, some] = np.where(own, np.maximum(least, self.lower[parent]), least)[some]
        self.upper[parent, some] = np.where(own, np.minimum(most, self.upper[parent]), most)[some]
        self.present[parent] |= some

    def fullest(self, labels: Sequence[int], count: int) -> Integers:
        """Return the lines that say most about these labels: the fewest open figures first, and then the largest."""
        open_ended = np.isinf(self.upper[labels]).sum(axis=0)
        size = self.lower[labels].sum(axis=0)
        filled = (self.lower[labels] > 0).sum(axis=0)
        order = np.lexsort((-size, open_ended - filled))
        return order[(filled[order] > 0) & self.distinct[order]][:count]


def compare(
    whole: tuple[Reals, Reals], added: tuple[Reals, Reals], parts: int, step: float = 5, distinct: Mask | bool = True
) -> Fit:
    """Hold the ranges of some sums against those of their added parts. Only `distinct` ones lessen the chance."""
    (lower, upper), (least, most) = whole, added
    miss = np.maximum(np.maximum(least - upper, lower - most), 0)
    missed = miss > _SLACK
    slight = missed & (miss <= step * (parts + 1) / 2) & (miss <= lower / 4 + step)
    closed = np.isfinite(upper) & np.isfinite(most) & (lower > 0) & (~missed | slight)
    residual = np.abs(lower[closed] + upper[closed] - least[closed] - most[closed]) / 2
    fresh = closed & distinct
    chance = float(log_chances(lower[fresh], upper[fresh], residual[fresh[closed]]).sum(axis=0))
    if missed.any():  # some of many lines come close by chance, so those that do not count against it
        chance += np.count_nonzero(fresh) + 2 * np.count_nonzero(missed & ~slight & distinct)
    counts = (missed, slight, missed & (least > upper), closed & ~missed)
    misses, slights, over, telling = (int(np.count_nonzero(mask)) for mask in counts)
    return Fit(len(lower), misses, slights, over, telling, chance, float(residual.sum() + miss[~closed].sum()))


def log_chances(lower: Reals, upper: Reals, residual: Reals) -> Reals:
    """Return the chance that each sum comes so close to unrelated parts. The first axis holds one proposal's lines.

    In one line the parts could have been any size. The others are often in proportion to it, so that only the scatter
    of a count, about twice its root, can set them apart.
    """
    size = np.maximum(lower, 1)
    closeness = np.log(2 * residual + np.maximum(upper - lower, 1))
    closeness += (residual > 0) / 2  # the logarithm of a near miss is small even by chance
    chances = np.minimum(closeness - np.log(np.minimum(size, 2 * np.sqrt(size))), 0)
    if len(chances):
        gain = np.minimum(closeness - np.log(size), 0) - chances
        chances[0] += gain.min(axis=0)
    return np.asarray(chances)
