"""Nested variables: the nodes that a table prints, and the node that some labels name.

A margin that a user asks for is a set of *columns*. Without tiers those are the variables, and a column's number is
its axis.
"""

import itertools
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from disclosure.errors import InputError
from disclosure.tables.arrays import Integers, Mask, row_numbers
from disclosure.tables.margins import Family, Margin, find_variable
from disclosure.tables.variables import Variable, describe, in_columns


def column_names(variables: Sequence[Variable]) -> tuple[str, ...]:
    return tuple(column.name for _, column, _ in in_columns(variables))


def find_axis(name: object, variables: Sequence[Variable]) -> int:
    """Return the variable that has a column of this name."""
    return in_columns(variables)[find_variable(name, column_names(variables))][0]


def with_margins(variables: Sequence[Variable], family: Iterable[Margin]) -> tuple[Variable, ...]:
    """Give each variable the groups that these margins print, with their totals, and those of each tier alone."""
    asked = [_names_by_axis(variables, margin) for margin in family]
    return tuple(
        _with_groups(variable, [names.get(axis, ()) for names in asked]) if variable.tiers else variable
        for axis, variable in enumerate(variables)
    )


def sides(variables: Sequence[Variable], margin: Margin, *, totals: bool = False) -> list[Integers]:
    """Return the nodes of each variable that a margin prints. With `totals`, also every sum over some of its columns.

    The groups of a hierarchy are among the totals of the variable's own column.
    """
    names, found = _names_by_axis(variables, margin), []
    for axis, variable in enumerate(variables):
        own = names.get(axis, ())
        if not own:
            found.append(np.array([variable.total]))
        elif not variable.tiers:
            found.append(np.arange(variable.total + 1 if totals else variable.size))
        else:
            found.append(np.flatnonzero(_printed(variable, own, totals)))
    return found


def figures_of(variables: Sequence[Variable], margin: Margin, *, totals: bool = False) -> Integers:
    """Return the nodes of a margin's figures, last variable fastest."""
    own = sides(variables, margin, totals=totals)
    places = np.arange(math.prod(map(len, own)))
    nodes = np.empty((len(places), len(variables)), dtype=np.int64)
    for axis, side in reversed(list(enumerate(own))):
        if len(side) > 1:
            places, at = np.divmod(places, len(side))
            nodes[:, axis] = side[at]
        else:
            nodes[:, axis] = side[0]
    return nodes


def axes_of(variables: Sequence[Variable], margin: Margin) -> Margin:
    return tuple(sorted(_names_by_axis(variables, margin)))


def in_full(variables: Sequence[Variable], family: Family) -> Family | None:
    """Return the axes of each margin, if all split their variables into categories and not only into groups."""
    for margin in family:
        for axis, names in _names_by_axis(variables, margin).items():
            if variables[axis].tiers and not _is_finest(variables[axis], names):
                return None
    return tuple(axes_of(variables, margin) for margin in family)


def find_node(variable: Variable, given: Mapping[int, int]) -> int:
    """Return the widest node that has these nodes in its `columns`. A total there says nothing."""
    columns = variable.columns
    said = {place: node for place, node in given.items() if node != columns[place][0].total}
    fitting = np.ones(variable.total + 1, dtype=bool)
    for place, node in said.items():
        fitting &= columns[place][1] == node
    nodes = np.flatnonzero(fitting)
    split = np.sum([own[nodes] != column.total for column, own in columns], axis=0)
    widest = nodes[split == split.min(initial=len(columns))]
    if len(widest) == 1:
        return int(widest[0])
    named = describe([columns[place][0] for place in said], said.values())
    if not len(widest):
        raise InputError(f"Nobody can have {named}, as these columns are nested. Correct a label.")
    raise InputError(f"{named} is ambiguous. Give a category of {', '.join(column.name for column, _ in columns)}.")


def _names_by_axis(variables: Sequence[Variable], margin: Margin) -> dict[int, tuple[str, ...]]:
    columns = in_columns(variables)
    names = dict[int, tuple[str, ...]]()
    for axis, column, _ in (columns[place] for place in margin):
        names[axis] = (*names.get(axis, ()), column.name)
    return names


def _parts(variable: Variable, names: Collection[str]) -> Integers:
    """Number the categories so that two share a number exactly where these columns cannot tell them apart."""
    columns = [own[: variable.size] for column, own in variable.columns if column.name in names]
    return np.unique(row_numbers([np.zeros(variable.size, dtype=np.int64), *columns]), return_inverse=True)[1]


def _is_finest(variable: Variable, names: Collection[str]) -> bool:
    return bool(_parts(variable, names).max() + 1 == variable.size)


def _implied(variable: Variable, names: Collection[str]) -> set[str]:
    """Return these columns, and those whose labels follow from theirs."""
    if not names:
        return set()
    parts = _parts(variable, names).max()
    return {column.name for column, _ in variable.columns if _parts(variable, [*names, column.name]).max() == parts}


def _subsets(names: Sequence[str]) -> Iterable[tuple[str, ...]]:
    return (some for count in range(len(names) + 1) for some in itertools.combinations(names, count))


def _printed(variable: Variable, names: Sequence[str], totals: bool) -> Mask:
    split = np.array([own != column.total for column, own in variable.columns])
    printed = np.zeros(variable.total + 1, dtype=bool)
    for some in _subsets(names) if totals else [names]:
        implied = _implied(variable, some)
        wanted = np.array([column.name in implied for column, _ in variable.columns])
        printed |= (wanted == split.T).all(axis=1)
    if totals and _is_finest(variable, names):
        printed |= ~split[: len(variable.tiers)].any(axis=0)
    return printed


def _with_groups(variable: Variable, asked: list[tuple[str, ...]]) -> Variable:
    singles = [(tier.name,) for tier in variable.tiers]
    summed = [some for printed in asked for some in _subsets(printed) if some]
    for names in dict.fromkeys([*singles, *summed]):
        if not _is_finest(variable, names) and not _printed(variable, names, totals=False).any():
            variable = _with_parts(variable, names)
    return variable


def _with_parts(variable: Variable, names: Sequence[str]) -> Variable:
    parts = _parts(variable, names)
    implied = _implied(variable, names)
    groups = dict(variable.groups)
    codes = [list(tier.codes) for tier in variable.tiers]
    taken = {*map(str, variable.categories), *groups}
    ordered = np.argsort(parts, kind="stable").tolist()
    ends = np.cumsum(np.bincount(parts)).tolist()
    for start, end in itertools.pairwise([0, *ends]):
        first = ordered[start]
        label = " / ".join(str(tier.labels[tier.codes[first]]) for tier in variable.tiers if tier.name in names)
        while label in taken:
            label = f"{label} ({', '.join(names)})"
        taken.add(label)
        groups[label] = tuple(ordered[start:end])
        for tier, own in zip(variable.tiers, codes, strict=True):
            own.append(tier.codes[first] if tier.name in implied else -1)
    tiers = tuple(replace(tier, codes=tuple(own)) for tier, own in zip(variable.tiers, codes, strict=True))
    return replace(variable, groups=groups, tiers=tiers)


def nestings(variables: Sequence[Variable]) -> list[tuple[int, int]]:
    """Return each column with each other whose label follows from its own."""
    columns = [(axis, own[: variables[axis].size]) for axis, _, own in in_columns(variables)]
    return [
        (child, parent)
        for (child, (axis, inner)), (parent, (other, outer)) in itertools.permutations(enumerate(columns), 2)
        if axis == other and len(np.unique(row_numbers([inner, outer]))) == len(np.unique(inner))
    ]
