"""The table that an outsider sees: without the variables, and the finer nested columns, that no margin has."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from disclosure.tables.arrays import Integers, row_numbers
from disclosure.tables.margins import Family, maximal
from disclosure.tables.table import Table
from disclosure.tables.tiers import column_names, with_margins
from disclosure.tables.variables import Tier, Variable


@dataclass(frozen=True, eq=False)
class View:
    variables: tuple[Variable, ...]
    family: Family  # by the columns of these variables
    axes: list[int]  # of each in the confidential table
    categories: list[Integers]  # for each: the category into which each confidential one falls
    nodes: list[Integers]  # for each: the node that is the same as each confidential one, or -1

    def cells(self, cells: np.ndarray) -> list[np.ndarray]:
        """Return, a column each, where these cells of the confidential table fall."""
        pairs = zip(self.axes, self.categories, strict=True)
        return [own.astype(cells.dtype)[cells[:, axis]] for axis, own in pairs]

    def table(self, table: Table) -> Table:
        listed = table.listed()
        assert listed.cells is not None
        summed = Table.of_rows(self.variables, self.cells(listed.cells), listed.counts)
        return replace(summed, notes=table.notes, account=table.account)


def view_of(variables: Sequence[Variable], family: Family) -> View | None:
    """Return what these margins show of the variables, or None if that is all of them."""
    names = column_names(variables)
    used = [names[column] for column in sorted({column for margin in family for column in margin})]
    if len(used) == len(names):
        return None
    axes = [axis for axis, v in enumerate(variables) if any(column.name in used for column, _ in v.columns)]
    seen, categories = zip(*(_coarsened(variables[axis], used) for axis in axes), strict=True)
    columns = column_names(seen)
    family = maximal([columns.index(names[column]) for column in margin] for margin in family)
    seen = with_margins(seen, family)
    nodes = list(map(_same_nodes, (variables[axis] for axis in axes), seen, categories))
    return View(seen, family, axes, list(categories), nodes)


def _coarsened(variable: Variable, used: list[str]) -> tuple[Variable, Integers]:
    """Return the variable of the used columns alone, and its category for each of the given one."""
    if not variable.tiers:
        return variable, np.arange(variable.size)
    columns = [(column, own[: variable.size]) for column, own in variable.columns if column.name in used]
    finest = max(columns, key=lambda pair: (pair[0].size, pair[0].name == variable.name))
    ordered = [finest[1], *(own for _, own in columns)]
    _, first, categories = np.unique(row_numbers(ordered), return_index=True, return_inverse=True)
    tiers = [Tier(c.name, c.categories, tuple(own[first].tolist()), used.index(c.name)) for c, own in columns]
    if len(first) > len(np.unique(finest[1])):
        rows = zip(*([str(tier.labels[code]) for code in tier.codes] for tier in tiers), strict=True)
        name = " / ".join(tier.name for tier in tiers)
        maps = variable.maps if set(variable.maps) <= set(used) else ()
        return Variable(name, tuple(map(" / ".join, rows)), tiers=tuple(tiers), composite=True, maps=maps), categories
    labels = tuple(finest[0].categories[code] for code in finest[1][first].tolist())
    groups = _hierarchy(variable, used)
    none = (-1,) * len(groups)
    tiers = [replace(tier, codes=tier.codes + none) for tier in tiers if tier.name != finest[0].name]
    return Variable(finest[0].name, labels, groups, tuple(tiers)), categories


def _hierarchy(variable: Variable, used: Collection[str]) -> dict[str, tuple[int, ...]]:
    """Return the groups that belong to no tier. They are shown in the variable's own column."""
    if variable.name not in used:
        return {}
    groups = enumerate(variable.groups.items(), variable.size)
    return {name: below for node, (name, below) in groups if all(tier.codes[node] < 0 for tier in variable.tiers)}


def _same_nodes(variable: Variable, seen: Variable, categories: Integers) -> Integers:
    if not variable.tiers:
        return np.arange(variable.total + 1)
    widths = np.bincount(categories)
    by_members = {tuple(sorted(seen.below(node).tolist())): node for node in reversed(range(seen.total + 1))}
    nodes = np.full(variable.total + 1, -1)
    for node in range(variable.total):
        below = variable.below(node)
        members = np.unique(categories[below])
        if widths[members].sum() == len(below):
            nodes[node] = by_members.get(tuple(members.tolist()), -1)
    nodes[-1] = seen.total
    return nodes
