"""The pairs of whole numbers that fit a percentage or a rate, in exact arithmetic.

A *box* has shape (2, 2, ratios): by side, the ends of each ratio's part and of its whole. If two pairs fit a ratio, so
do their least and their greatest. So those in a box have a least and a greatest, which Euclid's algorithm finds.
"""

from fractions import Fraction

import numpy as np

from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.release import INFINITY, Ratios

PART, WHOLE = 0, 1
# A larger upper end is given up, and a larger lower end is lowered, which is always true.
_LARGEST_END = 2**52


def limits_of(ratios: Ratios) -> Integers:
    """Return the lower limit, the upper limit and the scale of each ratio, a row each."""
    return np.stack([ratios.lower, ratios.upper, ratios.scale]).astype(np.int64)


def fitting(limits: Integers, box: Integers, integral: bool) -> Integers:
    """Return the least box that holds every fitting pair of this one. Where none fits, some ends cross.

    Real ends are rounded outward. A part that may be negative is left as it is.
    """
    box = box.copy()
    box[0, WHOLE] = np.maximum(box[0, WHOLE], 1)
    unsigned = box[0, PART] >= 0
    hopeless = (limits[0] > limits[1]) | (unsigned & (limits[1] < 0))
    box[1, WHOLE, hopeless] = 0
    chosen = np.flatnonzero(unsigned & (box[0] <= box[1]).all(axis=0))
    box[:, :, chosen] = _fitting(*_wide_enough(limits[:, chosen], box[:, :, chosen]), integral)
    return box


def implied(limits: Integers, box: Integers) -> Mask:
    """Mark, by side, the limits that every pair in the box keeps."""
    limits, box = _wide_enough(limits, box)
    kept = []
    for side, direction in enumerate((-1, 1)):
        limit, part = direction * limits[side], direction * box[side, PART]
        whole = np.where(limit > 0, box[0, WHOLE], box[1, WHOLE])
        finite = (part < INFINITY) & ((whole < INFINITY) | (limit == 0))
        kept.append((limit >= INFINITY) | (finite & (limits[2] * part <= limit * whole)))
    return np.array(kept, dtype=bool)


def fraction_below(limit: Fraction, most: int) -> Fraction:
    """Return the greatest fraction up to `limit` whose denominator is at most `most`.

    It is the last convergent of the continued fraction that is small enough, or the neighbour on its other side.
    """
    if limit.denominator <= most:
        return limit
    top, bottom = limit.numerator, limit.denominator
    before, last = (0, 1), (1, 0)
    while before[1] + top // bottom * last[1] <= most:
        times = top // bottom
        before, last = last, (before[0] + times * last[0], before[1] + times * last[1])
        top, bottom = bottom, top % bottom
    times = (most - before[1]) // last[1]
    return min(Fraction(*last), Fraction(before[0] + times * last[0], before[1] + times * last[1]))


def _wide_enough(limits: Integers, box: Integers) -> tuple[np.ndarray, np.ndarray]:
    """Change to Python's integers where a product could pass int64."""
    coefficients, ends = (np.abs(numbers[np.abs(numbers) < INFINITY]).max(initial=1) for numbers in (limits, box))
    closed = (limits[0] > 0) & (limits[1] < INFINITY)
    spread = (limits[1, closed] / limits[0, closed]).max(initial=1)
    if float(coefficients) * float(ends + coefficients) * spread < 2**61:
        return limits, box
    return limits.astype(object), box.astype(object)


def _fitting(limits: np.ndarray, box: np.ndarray, integral: bool) -> np.ndarray:
    lower, upper, scale = np.maximum(limits[0], 0), limits[1], limits[2]
    (least_part, least_whole), (most_part, most_whole) = box
    raised, lowered = (_ceiling, np.floor_divide) if integral else (np.floor_divide, _ceiling)
    capped = upper < INFINITY

    needed = raised(least_part * scale, np.maximum(upper, 1))
    least_whole = np.where(capped & (upper > 0), np.maximum(least_whole, needed), least_whole)
    allowed = lowered(most_part * scale, np.maximum(lower, 1))
    most_whole = np.where((most_part < INFINITY) & (lower > 0), np.minimum(most_whole, allowed), most_whole)
    if integral:
        for upward, wholes in ((True, least_whole), (False, most_whole)):
            some = np.flatnonzero(capped & (wholes < INFINITY))
            wholes[some] = _nearest_whole(lower[some], scale[some], upper[some], scale[some], wholes[some], upward)

    least_part = np.maximum(least_part, raised(least_whole * lower, scale))
    bounded = capped & ((most_whole < INFINITY) | (upper == 0))
    most_part = np.where(bounded, np.minimum(most_part, lowered(most_whole * upper, scale)), most_part)
    least, most = np.stack([least_part, least_whole]), np.stack([most_part, most_whole])
    return np.stack([np.minimum(least, _LARGEST_END), np.where(most > _LARGEST_END, box[1], most)])


def _nearest_whole(
    a: np.ndarray, b: np.ndarray, c: np.ndarray, d: np.ndarray, wholes: np.ndarray, upward: bool
) -> np.ndarray:
    """Move each whole w, up or down, to the nearest for which an integer lies between `w * a/b` and `w * c/d`.

    Where there is none, both fractions have the same integer part. Without it, the same is asked of the part.
    """
    least, most = _ceiling(a * wholes, b), c * wholes // d
    missed = np.flatnonzero(least > most)
    if not len(missed):
        return wholes
    a, b, c, d = a[missed], b[missed], c[missed], d[missed]
    times = a // b
    a, c = a - times * b, c - times * d
    parts = _nearest_whole(d, c, b, a, (least if upward else most)[missed] - times * wholes[missed], upward)
    wholes[missed] = _ceiling(parts * d, c) if upward else parts * b // a
    return wholes


def _ceiling(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    return np.asarray(-(-top // bottom))
