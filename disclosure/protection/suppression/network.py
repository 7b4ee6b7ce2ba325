"""Suppression without labels: items that can move, what each must be able to do, and moves that show it.

An *item* is a cell or a sum of cells. A *move* changes the true table into another. It fits the release if every item
that it changes is *open*, which is to say hidden or never printed.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import sparse

from disclosure.errors import CheckError
from disclosure.tables.release import INFINITY
from disclosure.tables.table import Integers, Mask

NOBODY = -1

_SHORT_LINE = 200


@dataclass(frozen=True, eq=False)
class Network:
    """The first items are the cells, and the rest the rows of `sums`."""

    counts: Integers  # the true table, in its shape
    sums: sparse.csr_array
    down: Integers  # how far each item can fall, by the mark and prior knowledge
    up: Integers  # how far it can rise, or INFINITY
    open: Mask  # before any secondary suppression
    stay: Mask  # may not be hidden
    costs: Integers  # of hiding each item
    owners: Integers  # the lone contributor to each item, or NOBODY
    lines: sparse.csr_array  # rows of 1 and -1 that a move keeps at zero: the parts of a printed total, and the total

    @property
    def cells(self) -> int:
        return int(self.counts.size)

    @cached_property
    def columns(self) -> sparse.csc_array:
        return self.sums.tocsc()

    @cached_property
    def values(self) -> Integers:
        return np.concatenate([self.counts.ravel(), self.sums @ self.counts.ravel()])

    @cached_property
    def weights(self) -> np.ndarray:
        """Costs for linear programs, from 1 to about a million. Of two that cost the same, the smaller is cheaper."""
        sizes = np.log1p(self.values) / max(1.0, np.log1p(self.values.max()))
        return np.maximum(1.0, self.costs / max(1.0, self.costs.max() / 1e6)) + 0.2 * sizes

    def blocks(self, item: int, distance: int, open_: Mask, insider: int, longest: int = _SHORT_LINE) -> bool:
        """Say whether the item's own range, or the other open items of one line, leave it less room than this."""
        if abs(distance) > (self.up if distance > 0 else self.down)[item]:
            return True
        lines, crossing = self.lines, self._crossing
        for entry in range(crossing.indptr[item], crossing.indptr[item + 1]):
            start, end = lines.indptr[crossing.indices[entry] :][:2]
            if end - start <= longest:
                room, way = 0, distance * int(crossing.data[entry])
                for other, sign in zip(lines.indices[start:end].tolist(), lines.data[start:end].tolist(), strict=True):
                    if open_[other] and other != item and (insider == NOBODY or self.owners[other] != insider):
                        room += int((self.down if sign * way > 0 else self.up)[other])
                if room < abs(distance):
                    return True
        return False

    @cached_property
    def _crossing(self) -> sparse.csc_array:
        return self.lines.tocsc()

    def members(self, item: int) -> Integers:
        if item < self.cells:
            return np.array([item])
        row = item - self.cells
        return self.sums.indices[self.sums.indptr[row] : self.sums.indptr[row + 1]]


@dataclass(frozen=True)
class Need:
    """An item must be able to move by every distance of at least one option. A distance below zero is a fall."""

    item: int
    options: tuple[tuple[int, ...], ...] = ((1,), (-1,))
    insider: int = NOBODY  # with this lone contributor's figures held still
    against_insiders: bool = False  # for every other lone contributor too, one at a time


@dataclass(eq=False)
class Move:
    """The true table plus any whole multiple of `amounts`, from `least` to `most`, keeps within every item's range."""

    items: Integers
    amounts: dict[int, int]
    least: int
    most: int
    owners: frozenset[int]
    users: list[Need] = field(default_factory=list)

    @staticmethod
    def of(network: Network, items: Integers, amounts: Integers) -> "Move":
        divisor = int(np.gcd.reduce(amounts))
        amounts = amounts // divisor
        up, down, size = network.up[items], network.down[items], np.abs(amounts)
        most, least = ((np.where(amounts > 0, *ends) // size).min() for ends in ((up, down), (down, up)))
        if most < divisor:
            raise CheckError("A table that was offered to protect a figure leaves the range of another.")
        owners = frozenset(network.owners[items].tolist()) - {NOBODY}
        return Move(items, dict(zip(items.tolist(), amounts.tolist(), strict=True)), -int(least), int(most), owners)

    def reaches(self, item: int, distance: int) -> bool:
        step = self.amounts[item] if distance > 0 else -self.amounts[item]
        return min(max(step * self.most, step * self.least), INFINITY) >= abs(distance)
