"""Suppression without labels: items that can move, and what each must be able to do.

An *item* is a figure, or an unprinted cell or sum. A *move* changes the true table into another. It fits a pattern if
every item that it changes is hidden and stays within its limits.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from disclosure.protection.suppression.equations import Equations
from disclosure.protection.suppression.moves import NOBODY
from disclosure.tables.arrays import Integers, Mask, Reals
from disclosure.tables.nodes import distinct_rows
from disclosure.tables.release import INFINITY

# Up to this sliding level, every way of sharing the width between the two sides is allowed.
EVERY_SPLIT = 10


@dataclass(frozen=True, eq=False)
class Needs:
    """Need i is met if its item can fall by `falls[i]` or can rise by `rises[i]`. A distance of 0 is no option."""

    items: Integers
    falls: Integers
    rises: Integers
    informed: Mask  # within the problem's `informed` limits
    guarded: Mask  # also while any one lone contributor, other than the item's own, holds their items still

    @staticmethod
    def of(
        items: Integers,
        falls: Integers | int,
        rises: Integers | int,
        informed: Mask | bool = False,
        guarded: bool = False,
    ) -> "Needs":
        """Leave out the items for which both distances are 0."""
        every = Needs(*(np.array(one) for one in np.broadcast_arrays(items, falls, rises, informed, guarded)))
        return every[(every.falls > 0) | (every.rises > 0)]

    @staticmethod
    def of_levels(items: Integers, levels: Integers, down: Integers, up: Integers) -> "Needs":
        """Restate lower, upper and sliding levels, of shape (3, items). The items can move `down` and `up` at most.

        Bounds are w apart exactly if for each k below w the item can fall by k + 1 or rise by w - k. Past
        `EVERY_SPLIT`, one split is chosen, which asks for a little more.
        """
        lower, upper, sliding = levels
        sliding = np.where(sliding > lower + upper, sliding, 0)
        wide = sliding > EVERY_SPLIT
        fall = np.minimum(np.maximum(np.clip(sliding // 2, lower, sliding - upper), sliding - up), down) * wide
        parts = [
            Needs.of(items, np.maximum(lower, fall), 0),
            Needs.of(items, 0, np.maximum(upper, (sliding - fall) * wide)),
        ]
        for split in range(min(int(sliding.max(initial=0)), EVERY_SPLIT)):
            own = (split < sliding) & ~wide
            parts.append(Needs.of(items[own], split + 1, sliding[own] - split))
        return Needs.join(parts)

    @staticmethod
    def join(parts: Sequence["Needs"]) -> "Needs":
        """Keep each need once."""
        joined = Needs(*(np.concatenate([getattr(part, one.name) for part in parts]) for one in fields(Needs)))
        ranks = [np.unique(getattr(joined, one.name), return_inverse=True)[1] for one in fields(Needs)]
        _, places = distinct_rows(np.stack(ranks, axis=1))
        return joined[np.unique(places, return_index=True)[1]]

    def __len__(self) -> int:
        return len(self.items)

    def __getitem__(self, which: Integers | Mask | slice) -> "Needs":
        return Needs(*(getattr(self, one.name)[which] for one in fields(self)))


@dataclass(frozen=True, eq=False)
class Part:
    """Some needs, and the cells that may move to meet them. Both are numbered as in the problem."""

    needs: Integers
    cells: Integers


# Given some needs and how often they have failed, returns their parts, or none once there is no wider part to try.
Cutter = Callable[["Problem", Integers, int], list[Part]]


@dataclass(frozen=True, eq=False)
class Problem:
    """Arrays have an entry for each item. Amounts are in units small enough to be whole."""

    equations: Equations
    values: Integers
    lower: Integers  # what an outsider knows of an item even when it is hidden
    upper: Integers  # or INFINITY
    costs: Integers  # of hiding each item
    hidden: Mask  # whatever is chosen: primary, marked in a draft, or never printed
    stay: Mask  # may not be hidden
    needs: Needs
    whole: bool = True  # counts, which move only by whole numbers
    owners: Integers | None = None  # the lone contributor to each item, or NOBODY
    informed: tuple[Integers, Integers] | None = None  # narrower limits, which hold for the needs that say so
    cutter: Cutter | None = None  # without one, a large problem is cut into `neighbourhoods`
    partial: bool = False  # the cells are only some of the table's, so no search is exhaustive

    def only(self, needs: Integers) -> "Problem":
        """Return the problem of some needs alone, which are in order."""
        cutter = self.cutter

        def parts(problem: Problem, waiting: Integers, attempt: int) -> list[Part]:
            assert cutter is not None
            found = cutter(replace(problem, needs=self.needs), needs[waiting], attempt)
            return [Part(np.searchsorted(needs, part.needs), part.cells) for part in found]

        return replace(self, needs=self.needs[needs], cutter=None if cutter is None else parts)

    @cached_property
    def rooms(self) -> tuple[Reals, Reals]:
        """How far each item can fall and rise. Each has a row for the basic outsider and one for the informed."""
        narrower = self.informed or (self.lower, self.upper)
        lower = np.stack([self.lower, np.maximum(self.lower, narrower[0])])
        upper = np.stack([self.upper, np.minimum(self.upper, narrower[1])])
        down = np.where(lower > -INFINITY, self.values - lower, np.inf)
        return down, np.where(upper < INFINITY, upper - self.values, np.inf)

    @cached_property
    def movable(self) -> Mask:
        """Mark the cells that may be of use: not those that must stay, or that make up a zero that must."""
        matrix, cells = self.equations.matrix, self.equations.cells
        fixed = (self.stay & ~self.hidden) | (self.lower == self.upper)
        sums = matrix[np.flatnonzero(fixed)]
        can_fall = abs(sums) @ (self.values > self.lower)[cells] + (sums < 0) @ np.ones(len(cells), dtype=np.int64)
        movable = ~fixed[cells]
        movable[sums[np.flatnonzero(can_fall == 0)].indices] = False
        return movable

    @cached_property
    def insiders(self) -> Integers:
        return np.full(len(self.values), NOBODY) if self.owners is None else self.owners

    @cached_property
    def prices(self) -> Reals:
        """Costs for linear programs, the least about 1. Of two that cost the same, the smaller is cheaper."""
        sizes = np.log1p(np.abs(self.values)) / max(1.0, np.log1p(np.abs(self.values).max()))
        paid = self.costs[(self.costs > 0) & ~self.hidden & ~self.stay]
        prices = np.maximum(self.costs / (paid.min() if len(paid) else 1), 0.05) * (1 + 0.1 * sizes)
        return np.where(self.stay, np.inf, prices)


@dataclass(frozen=True, eq=False)
class Pattern:
    hidden: Mask
    moves: sparse.csr_array  # a row for each move, with its change to each cell; they meet every need
    optimal: bool = False  # no safe pattern costs less
    minimal: bool = False  # no secondary item can be printed again
    cut_short: bool = False  # the control stopped the search for a cheaper pattern


class Unmet(Exception):
    """No move was found for this need, whatever is hidden, while the `insider` holds still."""

    def __init__(self, need: int, insider: int) -> None:
        super().__init__(need, insider)
        self.need, self.insider = need, insider
