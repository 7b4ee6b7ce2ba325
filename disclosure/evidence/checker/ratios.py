"""Percentages and rates: `lower * whole <= scale * part <= upper * whole`, where the whole is above zero.

Scales can be very fine, so products are taken in Python's integers wherever they might not fit in int64.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from disclosure.evidence.checker.arithmetic import picking
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.release import INFINITY, Ratios

# Equations hold a band only this finely, so that their multiples fit in int64.
_FINEST_SCALE, _LARGEST_LIMIT = 2**21, 2**32
_MOST_PASSES = 3_000
_LARGEST_BOUND = 2**52


@dataclass(frozen=True, eq=False)
class Bands:
    """Each ratio over the quantities of its part and its whole. A limit of `INFINITY` says nothing."""

    ratios: Ratios
    parts: Integers
    wholes: Integers

    def keep(self, which: Integers, parts: Integers, wholes: Integers) -> Mask:
        """Mark the values that lie within the bands of these ratios. So does the direction of a ray that fits."""
        lower, upper, scale = self._limits[:, which]
        scaled = _times(scale, parts)
        above = (lower <= -INFINITY) | (_times(lower, wholes) <= scaled)
        return np.asarray(above & ((upper >= INFINITY) | (scaled <= _times(upper, wholes))))

    def broken_by(self, moves: sparse.csr_array, start: Integers) -> Integers:
        """Return the rows of `moves` that take some ratio out of its band, when they are added to `start`."""
        terms = picking(self.parts, moves.shape[1]) + picking(self.wholes, moves.shape[1])
        rows, which = ((moves != 0).astype(np.int64) @ terms.T).nonzero()
        if not len(rows):
            return np.asarray(rows)
        moves.sort_indices()
        parts, wholes = (start[own[which]] + moves[rows, own[which]] for own in (self.parts, self.wholes))
        return np.asarray(rows[~self.keep(which, parts, wholes)])

    def slacks(self, width: int) -> sparse.csr_array:
        """Return forms that are not negative: one for each lower limit, then each upper. Bands are rounded outward."""
        lower, upper, scale = self._limits
        coarse = np.minimum(scale, _FINEST_SCALE)
        forms = []
        for sign, limit in ((-1, lower), (1, upper)):
            outward = -(_times(-sign * limit, coarse) // scale)
            usable = (np.abs(limit) < INFINITY) & (np.abs(outward) <= _LARGEST_LIMIT)
            of_whole = picking(self.wholes, width, np.where(usable, outward, 0).astype(np.int64))
            forms.append(of_whole - picking(self.parts, width, sign * coarse * usable))
        return sparse.csr_array(sparse.vstack(forms, format="csr"))

    def narrow(self, box: Integers, integral: bool) -> None:
        """Bound each part by its whole and each whole by its part, over and over. Counts are rounded inward."""
        which = np.arange(len(self.parts))
        for _ in range(_MOST_PASSES):
            moved = np.concatenate(self._narrow_once(box, which, integral))
            if not len(moved) or (box[0, moved] > box[1, moved]).any():
                return
            changed = np.zeros(box.shape[1], dtype=bool)
            changed[moved] = True
            which = np.flatnonzero(changed[self.parts] | changed[self.wholes])

    def _narrow_once(self, box: Integers, which: Integers, integral: bool) -> list[Integers]:
        """Return the quantities whose ends moved."""
        limits, parts, wholes = self._limits[:, which], self.parts[which], self.wholes[which]
        moved = []
        for side, sign in enumerate((-1, 1)):
            limit, scale = limits[side], limits[2]
            stated = np.abs(limit) < INFINITY
            furthest = np.where(sign * limit > 0, box[1, wholes], box[0, wholes])
            # The limit times the whole bounds the part on this side, and the part bounds the whole on the other.
            for end, quantities, factor, value, divisor in (
                (side, parts, limit, furthest, scale),
                (1 - side, wholes, scale, box[1 - side, parts], limit),
            ):
                direction = 2 * end - 1
                usable = stated & (divisor > 0) & (np.abs(value) < INFINITY)
                top = direction * _times(factor[usable], value[usable])
                bottom = divisor[usable]
                most = top // bottom if integral else -(-top // bottom)
                tighter = (most < direction * box[end, quantities[usable]]) & (np.abs(most) <= _LARGEST_BOUND)
                moved.append(quantities[usable][tighter])
                (np.maximum, np.minimum)[end].at(box[end], moved[-1], direction * most[tighter].astype(np.int64))
        return moved

    @cached_property
    def _limits(self) -> Integers:
        return np.stack([self.ratios.lower, self.ratios.upper, self.ratios.scale]).astype(np.int64)


def _times(left: Integers, right: Integers) -> np.ndarray:
    if float(np.abs(left).max(initial=0)) * float(np.abs(right).max(initial=0)) < INFINITY:
        return left * right
    return np.asarray(left.astype(object) * right.astype(object))
