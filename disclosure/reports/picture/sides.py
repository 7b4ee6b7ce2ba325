"""The two sides of a two-way view: which variables run down and across, and the order of their labels."""

import math
import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from disclosure.tables.arrays import Integers
from disclosure.tables.variables import Variable

_WIDEST = 16  # columns that fit a screen
_WHOLE = re.compile("[0-9]{1,4}")


@dataclass(frozen=True)
class Label:
    text: str
    indent: int = 0
    sums: bool = False  # it is a total, or a group of a tree


@dataclass(frozen=True, eq=False)
class Way:
    """Some nodes of a variable in reading order: each group above its members, and the total last."""

    variable: Variable
    nodes: Integers
    depths: Integers

    @staticmethod
    def of(variable: Variable, used: Integers) -> "Way":
        """`used` is sorted."""
        if not ((used >= variable.size) & (used < variable.total)).any():
            return Way(variable, _in_order(variable, used), np.zeros(len(used), dtype=np.int64))
        nodes, depths = np.array(_as_tree(variable, used)).T
        return Way(variable, nodes, depths)

    def __len__(self) -> int:
        return len(self.nodes)

    @cached_property
    def names(self) -> tuple[str, ...]:
        split = (column.name for column, own in self.variable.columns if (own[self.nodes] != column.total).any())
        return tuple(split) or (self.variable.name,)

    @cached_property
    def places(self) -> Integers:
        """The place of each node of the variable, or -1."""
        places = np.full(self.variable.total + 1, -1)
        places[self.nodes] = np.arange(len(self))
        return places

    def label(self, place: int) -> Label:
        variable, node = self.variable, int(self.nodes[place])
        text = variable.called(node)
        if variable.composite:
            parts = (str(column.labels[own[node]]) for column, own in variable.columns if own[node] != column.total)
            text = " / ".join(parts) or text
        return Label(text, int(self.depths[place]), node >= variable.size)


@dataclass(frozen=True, eq=False)
class Side:
    """Lines of a view: every combination of the ways, last way fastest, or only those that are `listed`."""

    ways: tuple[Way, ...]
    listed: Integers | None = None  # a row of places in the ways for each line

    @property
    def size(self) -> int:
        return math.prod(map(len, self.ways)) if self.listed is None else len(self.listed)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(" / ".join(way.names) for way in self.ways)

    def places(self, lines: Integers) -> Integers:
        if self.listed is not None:
            return self.listed[lines]
        places = np.empty((len(lines), len(self.ways)), dtype=np.int64)
        for column, way in reversed(list(enumerate(self.ways))):
            lines, places[:, column] = np.divmod(lines, len(way))
        return places

    def labels(self, lines: range) -> list[tuple[Label, ...]]:
        rows = self.places(np.array(lines, dtype=np.int64)).tolist()
        return [tuple(way.label(place) for way, place in zip(self.ways, row, strict=True)) for row in rows]


def split_ways(ways: Sequence[Way]) -> tuple[list[int], list[int]]:
    """Return the ways that run down, outermost first, and those that run across.

    The file's own orientation holds. Otherwise the longest way runs down, and as much as fits a screen runs across.
    """
    every = range(len(ways))
    across = [way for way in every if ways[way].variable.appearance.across]
    if across or len(ways) < 2:
        return [way for way in every if way not in across], across
    longest = max(every, key=lambda way: len(ways[way]))
    others = [way for way in every if way != longest]
    across = []
    for way in sorted(others, key=lambda way: (len(ways[way]), way), reverse=True):
        if len(across) < 2 and math.prod(len(ways[one]) for one in (*across, way)) <= _WIDEST:
            across.append(way)
    across = sorted(across) or [min(reversed(others), key=lambda way: len(ways[way]))]
    return [longest, *(way for way in others if way not in across)], across


def _in_order(variable: Variable, used: Integers) -> Integers:
    places = {label: place for place, label in enumerate(variable.appearance.order or _by_number(variable))}
    if not places:
        return used
    return used[np.argsort([places.get(variable.labels[node], len(places)) for node in used.tolist()], kind="stable")]


def _by_number(variable: Variable) -> list[Hashable]:
    """Sort ages and the like that end in one open class, as 90+. A list without zeros meets them in any order."""
    whole = [label for label in variable.categories if isinstance(label, str) and _WHOLE.fullmatch(label)]
    if variable.appearance.across or len(whole) != variable.size - 1 or str(variable.categories[0]) not in whole:
        return []
    return [*sorted(whole, key=int), *(set(variable.categories) - set(whole))]


def _as_tree(variable: Variable, used: Integers) -> list[tuple[int, int]]:
    """Return each node with its depth. A group that cuts across larger ones stands by itself, after them."""
    top = variable.total
    groups = used[(used >= variable.size) & (used < top)].tolist()
    owners = np.full(variable.size, top)
    children: dict[int, list[tuple[int, int]]] = {}
    for group in sorted(groups, key=lambda node: -len(variable.below(node))):
        members = variable.below(group)
        if len(members) and (owners[members] == owners[members[0]]).all():
            children.setdefault(int(owners[members[0]]), []).append((int(members.min()), group))
            owners[members] = group
        else:
            children.setdefault(top, []).append((group, group))
    categories = used[used < variable.size]
    for category, owner in zip(categories.tolist(), owners[categories].tolist(), strict=True):
        children.setdefault(owner, []).append((category, category))
    ordered, waiting = [], [(top, -1)]
    while waiting:
        node, depth = waiting.pop()
        ordered.append((node, depth))
        waiting += [(child, depth + 1) for _, child in sorted(children.get(node, ()), reverse=True)]
    return [*ordered[1:], (top, 0)] if used[-1] == top else ordered[1:]
