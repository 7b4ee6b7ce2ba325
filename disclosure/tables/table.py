"""Variables, and the table of counts that they span."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Reals = NDArray[np.float64]
Mask = NDArray[np.bool_]

TOTAL = "Total"


@dataclass(frozen=True)
class Variable:
    """One way of a table.

    Its *nodes* are the sets of categories that a figure can cover. They are numbered: first each category,
    then each group of a hierarchy, and last the total. A group maps its label to the categories below it.
    """

    name: str
    categories: tuple[Hashable, ...]
    groups: Mapping[str, tuple[int, ...]] = field(default_factory=dict)

    @property
    def size(self) -> int:
        return len(self.categories)

    @property
    def total(self) -> int:
        """The node that covers every category."""
        return self.size + len(self.groups)

    @cached_property
    def labels(self) -> tuple[Hashable, ...]:
        """The label of each node. The total's differs from every other, even where a category is called Total."""
        named = (*self.categories, *self.groups)
        total = TOTAL
        while total in named:
            total = f"({total})"
        return (*named, total)

    @cached_property
    def members(self) -> tuple[Integers, Integers]:
        """`(starts, categories)`: node i covers `categories[starts[i] : starts[i + 1]]`."""
        every = np.arange(self.size)
        sums = [*(np.array(group, dtype=np.int64) for group in self.groups.values()), every]
        starts = np.concatenate([every, self.size + np.cumsum([0, *map(len, sums)])])
        return starts, np.concatenate([every, *sums])


def describe(variables: Sequence[Variable], nodes: Iterable[int | np.integer], *, totals: bool = True) -> str:
    """Return what a figure covers, such as `area=north, sex=Total`, or without `totals` only `area=north`."""
    pairs = zip(variables, nodes, strict=True)
    return ", ".join(f"{v.name}={v.labels[node]}" for v, node in pairs if totals or node != v.total)


@dataclass(frozen=True, eq=False)
class Table:
    """Counts with one axis a variable. `notes` says, a sentence each, what was assumed in reading it."""

    variables: tuple[Variable, ...]
    counts: Integers
    notes: tuple[str, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(variable.name for variable in self.variables)

    def margin(self, axes: tuple[int, ...]) -> Integers:
        """Sum over every other axis. The result keeps its axes in the table's order."""
        return np.asarray(self.counts.sum(axis=tuple(a for a in range(self.counts.ndim) if a not in axes)))
