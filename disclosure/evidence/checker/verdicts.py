"""The checker's own verdict on each row, and the comparison with what the file states.

A rule that the proved interval breaks is broken, and one that the attained interval keeps is kept.
"""

import numpy as np

from disclosure.evidence.checker.arithmetic import Unsound
from disclosure.evidence.checker.case import Case
from disclosure.evidence.checker.document import Part
from disclosure.evidence.checker.replay import Shown
from disclosure.tables.arrays import Integers, Mask

VERDICTS = ("exposed", "exposed_zero", "narrow", "undecided", "safe", "published")
EXPOSED, EXPOSED_ZERO, NARROW, UNDECIDED, SAFE, PUBLISHED = range(len(VERDICTS))


def check_claims(case: Case, shown: Shown, claims: Part) -> tuple[Integers, Mask]:
    """Return the stated verdicts, and mark those that follow with nothing taken on trust.

    A cell behind the cliques has no stated verdict, and gets the checker's own.
    """
    rows, trusted, attained = case.rows, shown.trusted, shown.attained

    def require(holds: np.ndarray, failure: str) -> None:
        if not holds.all():
            raise Unsound(failure.format(case.label(int(np.argmin(holds)))))

    nested = (trusted[0] <= attained[0]) & (attained[1] <= trusted[1])
    require(nested & (trusted[0] <= trusted[1]), "The bounds of {} cross.")
    for key, interval in (("proved", trusted), ("attained", attained)):
        same = np.ones(len(rows), dtype=bool)
        same[rows.stated] = (claims.interval(key, len(rows.quantities)) == interval[:, rows.stated]).all(axis=0)
        require(same, f"The {key} bounds stated for {{}} are not those that the file shows.")

    own = judge(case, shown, trusted)
    stated = own.copy()
    stated[rows.stated] = claims.integers("verdicts", len(rows.quantities), 0, len(VERDICTS) - 1)
    require((stated != PUBLISHED) | rows.published, "{} is called published, but is not printed exactly.")
    # Where the file does not show whether only a tolerance hides an amount, either answer is taken on trust.
    untested = _wide_enough(case, attained) & ~rows.published & ~shown.free & ~shown.held
    follows = (stated == own) | (untested & np.isin(stated, (SAFE, NARROW)))
    require(follows | (stated == UNDECIDED), "The verdict on {} does not follow from its bounds.")
    checked = (stated == judge(case, shown, shown.proved)) & (stated != UNDECIDED)
    if shown.table is None:  # figures that no table fits would prove anything
        checked &= rows.published
    return stated, checked


def judge(case: Case, shown: Shown, proved: Integers) -> Integers:
    pinned = proved[0] == proved[1]
    moves = shown.attained[0] < shown.attained[1]
    wide = _wide_enough(case, shown.attained)
    cases = {
        PUBLISHED: case.rows.published,
        EXPOSED_ZERO: pinned & (proved[0] == 0),
        EXPOSED: pinned,
        NARROW: (moves & too_narrow(case, proved)) | (wide & shown.held),
        SAFE: wide & shown.free,
    }
    return np.select(list(cases.values()), list(cases), UNDECIDED)


def too_narrow(case: Case, interval: Integers) -> Mask:
    known_small = small(case, interval) & _beyond_mark(case, interval) & (not case.policy.noisy)
    return known_small | as_if_printed(case, interval) | short(case, interval)


def as_if_printed(case: Case, interval: Integers) -> Mask:
    """Mark the hidden figures that are known about as closely as their rounded neighbours.

    Where a large count may be known exactly, it may be known nearly.
    """
    close = (interval[1] - interval[0] <= case.rows.telling) & (not case.policy.only_small)
    return np.asarray(close & _beyond_mark(case, interval))


def _beyond_mark(case: Case, interval: Integers) -> Mask:
    return np.asarray((interval[0] > case.rows.mark[0]) | (interval[1] < case.rows.mark[1]))


def small(case: Case, interval: Integers) -> Mask:
    return np.asarray((interval[0] >= 1) & (interval[1] < case.policy.threshold))


def short(case: Case, interval: Integers) -> Mask:
    """Mark the intervals that fall short of their protection level."""
    lower, upper = interval
    reach = case.policy.reach
    return np.asarray((lower > reach[0]) | (upper < reach[1]) | (upper - lower < case.policy.width))


def _wide_enough(case: Case, attained: Integers) -> Mask:
    return np.asarray((attained[0] < attained[1]) & ~too_narrow(case, attained))
