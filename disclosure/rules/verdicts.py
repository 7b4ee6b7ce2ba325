"""The verdict on a figure, from its proved and attained intervals.

The true interval holds the attained one and lies inside the proved one. Every rule that an interval breaks, a narrower
one breaks too. So a rule that the proved interval breaks is broken, and one that the attained interval keeps is kept.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from disclosure.rules.policy import Policy
from disclosure.rules.rounded import NO_WIDTH
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.release import INFINITY

Verdicts = NDArray[np.int8]


class Verdict(IntEnum):
    EXPOSED = 0
    EXPOSED_ZERO = 1
    NARROW = 2
    UNDECIDED = 3
    SAFE = 4
    PUBLISHED = 5

    @property
    def label(self) -> str:
        """The name in the `verdict` column."""
        return self.name.lower()


@dataclass(frozen=True, eq=False)
class Demands:
    """What is asked of each of n figures. Intervals have shape (2, n)."""

    published: Mask  # printed exactly
    mark: Integers  # the range that the figure's own mark or rounding admits to
    reach: Integers  # the lower bound must be at most the first of these, and the upper at least the second
    width: Integers  # the bounds must be at least this far apart
    telling: Integers  # bounds this close, or closer, are too close if they are tighter than the mark

    @staticmethod
    def plain(size: int, published: bool = False) -> "Demands":
        """Return the demands on figures without marks or protection levels. They take no memory."""
        return Demands(
            np.broadcast_to(published, size),
            np.broadcast_to([[-INFINITY], [INFINITY]], (2, size)),
            np.broadcast_to([[INFINITY], [-INFINITY]], (2, size)),
            np.broadcast_to(0, size),
            np.broadcast_to(NO_WIDTH, size),
        )

    def __getitem__(self, which: Integers) -> "Demands":
        return Demands(*(column[..., which] for column in vars(self).values()))


def judge(proved: Integers, attained: Integers, demands: Demands, policy: Policy) -> Verdicts:
    """Return the verdict that the true bounds would get, where that is certain, and otherwise `UNDECIDED`.

    An attained interval whose lower end is above its upper end says that no table was found.
    """
    verdicts = np.full(proved.shape[1], Verdict.UNDECIDED, dtype=np.int8)
    # Until two values are attained, a figure that is at best narrow may yet be exposed.
    moves = attained[0] < attained[1]
    verdicts[moves & ~_too_narrow(attained, demands, policy)] = Verdict.SAFE
    verdicts[moves & _too_narrow(proved, demands, policy)] = Verdict.NARROW
    pinned = proved[0] == proved[1]
    verdicts[pinned] = Verdict.EXPOSED
    verdicts[pinned & (proved[0] == 0)] = Verdict.EXPOSED_ZERO
    verdicts[demands.published] = Verdict.PUBLISHED
    return verdicts


def are_findings(verdicts: Verdicts, proved: Integers, attained: Integers, demands: Demands, policy: Policy) -> Mask:
    """Mark what fails `--check`. A figure that is short of its protection level does, even a zero or a large count."""
    findings: Mask = verdicts == Verdict.NARROW
    findings |= (verdicts == Verdict.UNDECIDED) & ~may_be_empty(attained, demands)
    exposed = verdicts == Verdict.EXPOSED
    findings |= exposed & (proved[0] < policy.threshold) if policy.only_small else exposed
    findings |= (exposed | (verdicts == Verdict.EXPOSED_ZERO)) & _short(proved, demands)
    findings |= (verdicts == Verdict.PUBLISHED) & _small(proved, policy)
    return findings


def may_be_empty(attained: Integers, demands: Demands) -> Mask:
    """Mark the figures that some table leaves empty, and that meet their levels. Each is safe or an exposed zero."""
    return (attained[0] == 0) & (attained[1] >= 0) & ~_short(attained, demands) & ~_as_if_printed(attained, demands)


def _too_narrow(interval: Integers, demands: Demands, policy: Policy) -> Mask:
    known_small = _small(interval, policy) & _beyond_mark(interval, demands) & (not policy.noisy)
    return known_small | _as_if_printed(interval, demands) | _short(interval, demands)


def _beyond_mark(interval: Integers, demands: Demands) -> Mask:
    return (interval[0] > demands.mark[0]) | (interval[1] < demands.mark[1])


def _as_if_printed(interval: Integers, demands: Demands) -> Mask:
    return (interval[1] - interval[0] <= demands.telling) & _beyond_mark(interval, demands)


def _small(interval: Integers, policy: Policy) -> Mask:
    return (interval[0] >= 1) & (interval[1] < policy.threshold)


def _short(interval: Integers, demands: Demands) -> Mask:
    lower, upper = interval
    return (lower > demands.reach[0]) | (upper < demands.reach[1]) | (upper - lower < demands.width)
