"""The smallest changes that keep margins: add and subtract in turn at the corners of a box of cells."""

import itertools

import numpy as np
from numpy.typing import NDArray

from disclosure.tables.arrays import Integers

# A box has 2^axes corners, and half of them must have something to give.
MOST_AXES = 5


def random_swaps(
    shape: tuple[int, ...], cells: Integers, table: Integers, random: np.random.Generator
) -> tuple[Integers, Integers]:
    """Return the corners of a box around each cell, that cell first, and the sign of each corner.

    Opposite corners are drawn from the occupied cells, so that well-filled categories are the likeliest partners.
    """
    drawn = random.integers(len(table), size=max(64, 4 * len(cells)))
    occupied = drawn[table[drawn] > 0]
    partners = np.unravel_index(random.choice(occupied if len(occupied) else drawn, len(cells)), shape)
    places = np.unravel_index(cells, shape)
    strides = np.cumprod([1, *shape[:0:-1]])[::-1]
    steps = []
    for place, partner, size, stride in zip(places, partners, shape, strides, strict=True):
        if size > 1:
            other = (place + random.integers(1, size, size=len(cells))) % size
            steps.append((np.where(partner == place, other, partner) - place) * stride)
    corners = np.array(list(itertools.product((0, 1), repeat=len(steps))))
    return cells[:, None] + np.stack(steps, axis=1) @ corners.T, 1 - 2 * (corners.sum(axis=1) % 2)


def room(corners: Integers, signs: Integers, table: Integers, lower: Integers, upper: Integers) -> Integers:
    """Return how often each swap can be made before a cell leaves its range."""
    values = table[corners]
    gaps: NDArray[np.int64] = np.where(signs > 0, upper[corners] - values, values - lower[corners])
    return np.asarray(gaps.min(axis=1))


def can_swap(shape: tuple[int, ...]) -> bool:
    return 1 <= sum(size > 1 for size in shape) <= MOST_AXES
