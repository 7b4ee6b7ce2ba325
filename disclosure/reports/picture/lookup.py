"""Finding a few figures among a million, by their nodes."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from disclosure.tables.arrays import Integers


class Lookup:
    """Sorts once, so that each later search costs only as much as what is looked for."""

    def __init__(self, nodes: np.ndarray) -> None:
        prints = fingerprints(nodes)
        self._nodes = nodes
        self._order = np.argsort(prints, kind="stable")
        self._prints = prints[self._order]

    def find(self, wanted: Integers) -> Integers:
        """Return the first place of each wanted figure, or -1."""
        if not len(self._order):
            return np.full(len(wanted), -1)
        places = self._order[np.minimum(np.searchsorted(self._prints, fingerprints(wanted)), len(self._order) - 1)]
        return np.where((self._nodes[places] == wanted).all(axis=1), places, -1)


def fingerprints(nodes: np.ndarray) -> NDArray[np.uint64]:
    """Two different figures share one with a chance of about 2^-60."""
    prints = np.zeros(len(nodes), dtype=np.uint64)
    for column, factor in zip(nodes.T, _factors(nodes.shape[1]), strict=True):
        prints += column.astype(np.uint64) * factor
    return prints


@cache
def _factors(count: int) -> NDArray[np.uint64]:
    return np.random.default_rng(0).integers(2**64, size=count, dtype=np.uint64)
