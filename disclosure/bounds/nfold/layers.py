"""The ledger seen layer by layer, as distances from the base table. An *entry* is `layer * positions + position`."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from disclosure.bounds.blocks import relative
from disclosure.bounds.lanes import Target, open_targets
from disclosure.bounds.ledger import DIRECTION, Change, Ledger
from disclosure.encoding.program import Layout
from disclosure.tables.arrays import Integers, Mask


@dataclass(frozen=True, eq=False)
class Layers:
    ledger: Ledger
    layout: Layout

    @property
    def count(self) -> int:
        return int(self.layout.variables.shape[0])

    @property
    def positions(self) -> int:
        return int(self.layout.variables.shape[1])

    @cached_property
    def variables(self) -> Integers:
        """The variable at each entry."""
        return self.layout.variables.ravel()

    @cached_property
    def entries(self) -> Integers:
        """The entry of each variable, or -1 for one that lies in no layer."""
        entries = np.full(self.ledger.program.size, -1)
        entries[self.variables] = np.arange(len(self.variables))
        return entries

    def box(self, origin: Integers | None = None) -> Integers:
        """Return the proved intervals, of shape (2, layers, positions), as distances from the base or `origin`."""
        origin = self.ledger.base if origin is None else origin
        assert origin is not None
        box = np.take(relative(self.ledger.proved, origin), self.layout.variables, axis=1)
        negated = self.layout.signs < 0
        box[:, negated] = -box[::-1, negated]
        return box

    def moving(self) -> Mask:
        """Mark the positions that are not fixed in every layer."""
        free = self.ledger.proved[0] < self.ledger.proved[1]
        return np.asarray(free[self.layout.variables].any(axis=0))

    def fullness(self) -> Integers:
        """Return how far each position can be lowered in all layers together."""
        return np.asarray(np.minimum(-self.box()[0], 2**36).sum(axis=0))

    def signs(self, entries: Integers) -> Integers:
        return self.layout.signs[entries // self.positions]

    def open_goals(self, entries: Integers) -> Integers:
        """Return the open bounds of these sorted entries, as the kernel's goals."""
        still = self.ledger.open(self.variables[entries])
        if (self.layout.signs < 0).any():
            still = np.where(self.signs(entries) > 0, still, still[::-1])
        places = np.flatnonzero(still.T)
        return 2 * entries[places >> 1] + (places & 1)

    def bounds(self, goals: Integers, reach: Integers) -> Iterator[tuple[Integers, int, Integers]]:
        """Yield, side by side, the goals' variables and the values at these distances from the base table."""
        assert self.ledger.base is not None
        sides = (goals % 2 == 1) == (self.signs(goals // 2) > 0)
        for side, direction in enumerate(DIRECTION):
            variables = self.variables[goals[sides == side] // 2]
            yield variables, side, self.ledger.base[variables] + direction * reach[sides == side]

    def targets(self) -> list[Target]:
        return open_targets(self.ledger, self.variables)

    def locate(self, target: Target) -> tuple[int, int, int]:
        """Return a target's layer and position, and the direction in which that entry has to move."""
        layer, position = divmod(target.place, self.positions)
        return layer, position, target.direction * int(self.layout.signs[layer])

    def change(self, entries: Integers, amounts: Integers) -> Change:
        return Change(self.variables[entries], amounts * self.signs(entries))
