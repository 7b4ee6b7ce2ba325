"""A p-table from its parameters: for each count, the noise of greatest entropy that meets them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from disclosure.errors import CHOOSE, InputError, Remedy, mention
from disclosure.phrases import quoted
from disclosure.readers import Upload
from disclosure.readers.ptables import read_ptable
from disclosure.settings.values import several
from disclosure.tables.arrays import Integers, Reals
from disclosure.tables.ptable import PTable

USUAL = "D=3,V=2"
_LARGEST = 30
_DECIMALS = 8
_LEAST = 10.0**-_DECIMALS  # the probability of an outcome
_STEPS = 200


@dataclass(frozen=True)
class Design:
    largest: int  # D
    variance: float  # V
    ruled_out: int = 0  # js: no count from 1 to this is printed
    stay: float = 0  # pstay: the least probability of no noise

    def __str__(self) -> str:
        further = [f"{name}={value:g}" for name, value in (("js", self.ruled_out), ("pstay", self.stay)) if value]
        return ",".join([f"D={self.largest}", f"V={self.variance:g}", *further])

    def outcomes(self, count: int) -> Integers:
        every = np.arange(max(0, count - self.largest), count + self.largest + 1)
        return every[(every == 0) | (every > self.ruled_out)]


def parse_design(given: Any) -> Design:
    """Read `'D=5,V=3,js=2,pstay=0.5'`, or a mapping of those names."""
    parts = [f"{k}={v}" for k, v in given.items()] if isinstance(given, Mapping) else list(map(str, several(given)))
    text = ",".join(parts)
    pairs = [part.partition("=") for part in text.split(",")]
    values = {name.strip().lower(): _real(value) for name, _, value in pairs}
    largest, variance, ruled_out, stay = (values.get(name, 0.0) for name in ("d", "v", "js", "pstay"))
    faults = {
        "Give D and V, and js and pstay if you wish, each once": len(values) < len(pairs)
        or not {"d", "v"} <= set(values) <= {"d", "v", "js", "pstay"},
        f"D, the largest noise, is a whole number from 1 to {_LARGEST}": largest not in range(1, _LARGEST + 1),
        "V, the variance, is a number above 0": not 0 < variance < math.inf,
        "js, up to which counts are ruled out, is a whole number below D": not 0 <= ruled_out < largest
        or ruled_out % 1 != 0,
        "pstay, the probability of no noise, is from 0 to below 1": not 0 <= stay < 1,
    }
    for rule, broken in faults.items():
        if broken:
            raise InputError(mention("noise") + f" cannot be {quoted(text)}. {rule}, as in D=5,V=3,js=2,pstay=0.5.")
    return Design(int(largest), variance, int(ruled_out), stay)


def make_ptable(design: Design) -> PTable:
    """The table is written out and read back, so that its file gives the same noise."""
    last = design.largest + design.ruled_out + 1 if design.ruled_out else design.largest
    lines = ["i;j;p;v;p_int_ub", "0;0;1;0;1"]
    for count in range(1, last + 1):
        outcomes = design.outcomes(count)
        shares = _probabilities(design, count, outcomes - count)
        parts = np.maximum(np.rint(shares * 10**_DECIMALS).astype(np.int64), 1)
        parts[np.argmax(parts)] += 10**_DECIMALS - parts.sum()
        for outcome, part, limit in zip(outcomes, parts, np.cumsum(parts), strict=True):
            lines.append(f"{count};{outcome};{part * _LEAST:.8f};{outcome - count};{limit * _LEAST:.8f}")
    return read_ptable(Upload(str(design), "\n".join([*lines, ""]).encode()))


def _real(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _probabilities(design: Design, count: int, noise: Integers) -> Reals:
    """Solve the dual, which has three variables: the multipliers of the sum, the mean and the variance."""
    moments = np.stack([noise**0, noise / design.largest, (noise / design.largest) ** 2])
    wanted = np.array([1, 0, design.variance / design.largest**2])
    rising = int((noise <= 0).sum()) if 0 in noise else 0
    for binding in (2, 3):  # the variance binds only if it is too large otherwise
        shares = _with_moments(moments[:binding], wanted[:binding], rising, design.stay)
        if shares is not None and moments[2] @ shares <= wanted[2] + 1e-10:
            return shares
    raise InputError(
        f"No noise for a count of {count} has mean 0 and meets {design}.",
        Remedy("Give a larger V or D, or a smaller js or pstay, in", noise=CHOOSE),
    )


def _with_moments(moments: Reals, wanted: Reals, rising: int, stay: float) -> Reals | None:
    """Minimise the dual by Newton's method. It is convex, and has no minimum if the moments cannot be met."""

    def dual(multipliers: Reals) -> tuple[float, Reals]:
        scores = multipliers @ moments
        shares = _best_shares(scores, rising, stay)
        return float(shares @ (scores + 1 - np.log(shares)) - multipliers @ wanted), shares

    multipliers = np.zeros(len(wanted))
    value, shares = dual(multipliers)
    for _ in range(_STEPS):
        slope = moments @ shares - wanted
        if np.abs(slope).max() < 1e-12:
            return shares
        nudged = [moments @ (dual(multipliers + nudge)[1] - shares) for nudge in 1e-6 * np.eye(len(wanted))]
        step = np.linalg.solve(np.array(nudged) / 1e-6 + 1e-11 * np.eye(len(wanted)), -slope)
        step /= max(1, np.abs(step @ moments)[shares > _LEAST].max(initial=1e6 * (shares <= _LEAST).all()) / 20)
        while dual(multipliers + step)[0] > value + 1e-12 and np.abs(step).max() > 1e-12:
            step /= 2
        multipliers = multipliers + step
        value, shares = dual(multipliers)
    return None


def _best_shares(scores: Reals, rising: int, stay: float) -> Reals:
    """Maximise entropy plus `scores @ shares`, where the first `rising` shares do not fall and end at `stay` or more.

    Shares that their order ties together take the mean of their scores, which is isotonic regression.
    """
    from scipy.optimize import isotonic_regression

    logs = scores.copy()
    if rising:
        logs[:rising] = isotonic_regression(scores[:rising]).x
    if rising and stay and logs[rising - 1] < math.log(stay):
        logs[: rising - 1] = np.minimum(isotonic_regression(scores[: rising - 1]).x, math.log(stay))
        logs[rising - 1] = math.log(stay)
    return np.maximum(np.exp(np.minimum(logs, 300)), _LEAST)
