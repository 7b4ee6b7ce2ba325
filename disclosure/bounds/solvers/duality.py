"""From floating-point duals to a proof in integers.

For any multipliers y, and any x with Ax = b, cx = yb + (c - yA)x. Each term of the last sum is largest at one end of
its variable's interval. So every y gives a true bound, and rounding the solver's y can only make it less sharp.
"""

import numpy as np
from numpy.typing import NDArray

from disclosure.encoding import Program
from disclosure.tables.arrays import Integers
from disclosure.tables.release import INFINITY

# Multipliers become multiples of 1 / DENOMINATOR, which recovers exactly any whose own denominator is 16 or less.
DENOMINATOR = 720_720 * 1024
_LARGEST_MULTIPLIER = 2**50


def whole_multipliers(duals: NDArray[np.float64]) -> Integers:
    """Return the duals times `DENOMINATOR`, or zeros where they are too large to add up in int64."""
    scaled = np.rint(duals * DENOMINATOR)
    if not np.abs(scaled).sum() < _LARGEST_MULTIPLIER:
        return np.zeros(len(duals), dtype=np.int64)
    return scaled.astype(np.int64)


def dual_bound(program: Program, cost: Integers, multipliers: Integers, allowance: int = 0) -> int:
    """Return an upper bound on `cost @ x` from `whole_multipliers`, or `INFINITY` where they give none.

    `allowance`, in the multipliers' units, is what variables outside the program could add.
    """
    if np.abs(program.matrix.data).max(initial=0) > 2**62 // _LARGEST_MULTIPLIER:
        multipliers = multipliers.astype(object)
        reduced = cost * DENOMINATOR - _exact_product(program, multipliers)
    else:
        reduced = cost * DENOMINATOR - program.transposed @ multipliers
    moved = np.flatnonzero(reduced)
    ends = np.where(reduced[moved] > 0, program.upper[moved], program.lower[moved])
    if (np.abs(ends) >= INFINITY).any():
        return INFINITY
    total = allowance + _dot(reduced[moved], ends) + _dot(multipliers, program.rhs)
    return min(INFINITY, total // DENOMINATOR if program.integral else -(-total // DENOMINATOR))


def dual_bounds(program: Program, cost: Integers, multipliers: Integers, boxes: Integers) -> Integers:
    """Return `dual_bound` for each of several `boxes`, of shape (2, boxes, variables), where the right side is zero."""
    assert not program.rhs.any()
    if np.abs(program.matrix.data).max(initial=0) > 2**62 // _LARGEST_MULTIPLIER:
        return np.full(boxes.shape[1], INFINITY)
    reduced = cost * DENOMINATOR - program.transposed @ multipliers
    moved = np.flatnonzero(reduced)
    divisor = int(np.gcd.reduce(reduced, initial=DENOMINATOR))
    weights, scale = reduced[moved] // divisor, DENOMINATOR // divisor
    ends = np.where(weights > 0, boxes[1][:, moved], boxes[0][:, moved])
    summable = np.abs(ends, dtype=float) @ np.abs(weights, dtype=float) < INFINITY / 2
    totals = np.where(summable[:, None], ends, 0) @ weights
    return np.where(summable, totals // scale if program.integral else -(-totals // scale), INFINITY)


def _dot(left: np.ndarray, right: Integers) -> int:
    if left.dtype != object and np.abs(left, dtype=float) @ np.abs(right, dtype=float) < 2**62:
        return int(left @ right)
    return int(left.astype(object) @ right.astype(object))


def _exact_product(program: Program, multipliers: np.ndarray) -> np.ndarray:
    rows, coefficients, owners = program.column_entries(np.arange(program.size))
    product = np.zeros(program.size, dtype=object)
    np.add.at(product, owners, coefficients.astype(object) * multipliers[rows])
    return product
