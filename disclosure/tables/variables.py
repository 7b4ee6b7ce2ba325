"""The variables of a table, and the columns in which they are shown."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from disclosure.tables.arrays import Integers

TOTAL = "Total"


@dataclass(frozen=True)
class Tier:
    """A further column in which a variable is shown, such as the district of a school."""

    name: str
    labels: tuple[Hashable, ...]
    codes: tuple[int, ...]  # for each node but the total: its label, or -1 where this column is summed over
    place: int  # among the columns of all variables


@dataclass(frozen=True)
class Appearance:
    """How the user's file shows a variable. No verdict depends on it."""

    across: bool = False
    order: tuple[Hashable, ...] = ()  # of its categories, where that is not their own
    names: Mapping[Hashable, str] = field(default_factory=dict)  # what to call labels that are only numbers of rows


@dataclass(frozen=True)
class Variable:
    """One way of a table.

    Its *nodes* are the sets of categories that a figure can cover. They are numbered: first each category,
    then each group of a hierarchy, and last the total. A group maps its label to the categories below it.
    Nested columns are one variable, the finest, with the others as its `tiers` and their categories as groups.
    """

    name: str
    categories: tuple[Hashable, ...]
    groups: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    tiers: tuple[Tier, ...] = ()
    composite: bool = False  # no column is the finest, so the categories are combinations of the tiers
    maps: tuple[str, ...] = ()  # two tiers that are maps of one territory; the categories are their overlaps
    appearance: Appearance = field(default_factory=Appearance, compare=False, repr=False)
    # Where bands have taken a variable's place: that variable, whose first tier they are.
    banded: "Variable | None" = field(default=None, compare=False, repr=False)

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

    def called(self, node: int | np.integer) -> str:
        """Return a node's label for a reader."""
        return self.appearance.names.get(self.labels[node]) or str(self.labels[node])

    def below(self, node: int) -> Integers:
        """Return the categories that a node covers."""
        starts, categories = self.members
        return categories[starts[node] : starts[node + 1]]

    @cached_property
    def columns(self) -> tuple[tuple["Variable", Integers], ...]:
        """Each column in which it is shown, as a variable without tiers, with its node for each node of this one."""
        if not self.tiers:
            return ((self, np.arange(self.total + 1)),)
        codes = np.array([[*tier.codes, -1] for tier in self.tiers])
        shown = [
            (Variable(tier.name, tier.labels), np.where(own < 0, len(tier.labels), own))
            for tier, own in zip(self.tiers, codes, strict=True)
        ]
        if not self.composite and all(tier.name != self.name for tier in self.tiers):
            nodes = np.arange(self.total + 1)
            nodes[self.size :][(codes[:, self.size :] >= 0).any(axis=0)] = self.total
            shown.append((replace(self, tiers=()), nodes))
        return tuple(shown)


def in_columns(variables: Sequence[Variable]) -> list[tuple[int, Variable, Integers]]:
    """Return the `columns` of all variables in the user's order, each after its variable's axis."""
    places = {tier.name: tier.place for variable in variables for tier in variable.tiers}
    every = [(axis, *column) for axis, variable in enumerate(variables) for column in variable.columns]
    ordered = [column for column in every if column[1].name not in places]
    for column in sorted((one for one in every if one[1].name in places), key=lambda one: places[one[1].name]):
        ordered.insert(places[column[1].name], column)
    return ordered


def shown_variables(variables: Sequence[Variable]) -> list[Variable]:
    return [column for _, column, _ in in_columns(variables)]


def shown_nodes(variables: Sequence[Variable], nodes: np.ndarray) -> np.ndarray:
    """Return figures as nodes of the `shown_variables`."""
    if not any(variable.tiers for variable in variables):
        return nodes
    return np.stack([own[nodes[:, axis]] for axis, _, own in in_columns(variables)], axis=1)


def describe(variables: Sequence[Variable], nodes: Iterable[int | np.integer], *, totals: bool = True) -> str:
    """Return what a figure covers, such as `area=north, sex=Total`, or without `totals` only `area=north`."""
    given = list(nodes)
    pairs = ((column, own[given[axis]]) for axis, column, own in in_columns(variables))
    shown = ((v, v.labels[node]) for v, node in pairs if totals or node != v.total)
    return ", ".join(v.appearance.names.get(label) or f"{v.name}={label}" for v, label in shown)
