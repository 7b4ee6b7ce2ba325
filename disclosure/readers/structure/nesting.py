"""Columns of a confidential table that are one variable, as schools are within districts.

Taken as two variables they would span cells that cannot exist, and a hidden count could seem to have room in those.
"""

import itertools
import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from disclosure.errors import InputError, Note, Remedy, mention
from disclosure.phrases import listed, quoted
from disclosure.readers.grids.options import find, position
from disclosure.readers.structure.groupings import parse_groupings
from disclosure.readers.structure.overlaps import find_overlaps, overlap_line
from disclosure.readers.text.columns import BLANK, Column
from disclosure.settings import Settings
from disclosure.settings.values import split_names, split_pairs
from disclosure.tables.account import Line, Role
from disclosure.tables.arrays import Integers, row_numbers
from disclosure.tables.tiers import with_margins
from disclosure.tables.variables import Tier, Variable, in_columns

_SAMPLE = 4_000  # rows, which show of most pairs of columns that they are not nested
# The chance that people who chose the parent at random would leave every child with a single one.
_BEYOND_CHANCE = 1e-3
_WORTH_MENTIONING = 0.1
# A file that lists the empty combinations suggests that they can exist, and a small diagonal is no list of names.
_BEYOND_CHANCE_IF_LISTED = 1e-12
_FEWEST_CHILDREN_IF_LISTED = 6
_FEWEST_NAMES = 4


@dataclass(frozen=True, eq=False)
class Nesting:
    variables: tuple[Variable, ...]
    codes: list[np.ndarray]  # each row's category of each variable
    account: tuple[Line, ...]
    notes: tuple[str, ...]


def nest(table: str, columns: Sequence[Column], counts: Integers, settings: Settings) -> Nesting:
    """Return the variables that these columns and the user's groupings make. Rows with a count of 0 show nothing."""
    columns, names = list(columns), [column.name for column in columns]
    stated = [
        (find(child, names, table), find(parent.strip(), names, table))
        for child, parent in split_pairs(settings.nested, nested="CHILD=PARENT")
    ]
    denied = {find(name, names, table) for name in split_names(settings.not_nested) or ()}
    occupied = slice(None) if counts.all() else np.flatnonzero(counts)
    own_labels = _within_parents(columns, stated, occupied)
    links: dict[tuple[int, int], Integers] = {}  # by child and parent: the parent's label for each of the child's
    account, notes = [], []
    for child, parent, labels, chance in _candidates(columns, counts, occupied, stated, denied):
        nested = f"{quoted(names[child])} is nested in {quoted(names[parent])}"
        if chance is None or chance < _limit(columns[child], columns[parent], labels):
            links[child, parent] = labels
            text = Note(f"{nested}: each of its categories lies in one, so no other combination is a cell.")
            text = text if chance is None else Note(text, Remedy("If others can exist, add", not_nested=[names[child]]))
            if child in own_labels:
                text += (
                    f" A label of {quoted(names[child])} can stand in several, and a table without"
                    f" {quoted(names[parent])} adds those up."
                )
            account.append(Line(table, Role.TREE, text, (names[parent], names[child])))
        elif chance < _WORTH_MENTIONING and len(columns[child].labels) > len(columns[parent].labels):
            cause = f"It may be chance that each category of {quoted(names[child])} has one of {quoted(names[parent])}."
            notes.append(Note(cause, Remedy(f"If {nested}, add", nested=[f"{names[child]}={names[parent]}"])))
    overlaps = find_overlaps(table, columns, occupied, settings)
    if overlaps:
        account.append(overlap_line(table, [names[place] for place in overlaps], len(next(iter(overlaps.values())))))
    variables, codes = _variables(columns, links, own_labels, overlaps)
    variables = _with_groupings(table, variables, settings, account)
    return Nesting(with_margins(variables, ()), codes, tuple(account), tuple(notes))


def _within_parents(
    columns: list[Column], stated: list[tuple[int, int]], occupied: Integers | slice
) -> dict[int, tuple[Column, Integers]]:
    """Where a stated child numbers its categories anew in each parent, make each pair a category.

    Returns each such column as it was, and its label for each new category.
    """
    originals: dict[int, tuple[Column, Integers]] = {}
    for child, parent in itertools.chain.from_iterable([stated] * len(stated)):
        if child == parent:
            raise InputError(mention("nested") + f" puts {quoted(columns[child].name)} within itself. Name its parent.")
        inner, outer = columns[child], columns[parent]
        if _parents(inner, outer, occupied) is None:
            _, first, codes = np.unique(row_numbers([outer.codes, inner.codes]), return_index=True, return_inverse=True)
            labels = [f"{outer.at(row)} / {inner.at(row)}" for row in first.tolist()]
            columns[child] = replace(inner, codes=codes, labels=labels)
            original = originals.get(child, (inner,))[0]
            originals[child] = original, original.codes[first].astype(np.int64)
    return originals


def _candidates(
    columns: list[Column], counts: Integers, occupied: Integers | slice, stated: list[tuple[int, int]], denied: set[int]
) -> Iterator[tuple[int, int, Integers, float | None]]:
    """Yield each child with a single parent for each category, and the chance of that, or None if it was stated."""
    filled = np.flatnonzero(counts[: 50 * _SAMPLE])
    sample = filled[:: max(1, len(filled) // _SAMPLE)]
    for child, parent in itertools.permutations(range(len(columns)), 2):
        inner, outer = columns[child], columns[parent]
        told = (child, parent) in stated
        # Of two columns that repeat each other, the later one is the child.
        coarser = len(outer.labels) > 1 and (len(outer.labels), parent) < (len(inner.labels), child)
        if not told and (child in denied or not coarser or _parents(inner, outer, sample) is None):
            continue
        labels = _parents(inner, outer, slice(None))
        labels = _parents(inner, outer, occupied) if labels is None else labels
        if labels is not None and (labels >= 0).all():
            yield child, parent, labels, None if told else _chance(inner, labels, counts)
        elif told:
            empty = listed(label for code, label in enumerate(inner.labels) if code not in inner.codes[occupied])
            raise InputError(
                f"Nobody is in {empty} of {quoted(inner.name)}, so no {quoted(outer.name)} is known. Delete those rows."
            )


def _parents(child: Column, parent: Column, rows: Integers | slice) -> Integers | None:
    """Return the parent of each child in these rows, with -1 for one that has no row, or None if one has two."""
    children, parents = child.codes[rows], parent.codes[rows]
    found = np.full(len(child.labels), -1)
    found[children] = parents
    return found if np.array_equal(found[children], parents) else None


def _chance(child: Column, parents: Integers, counts: Integers) -> float:
    people = np.bincount(child.codes, counts, len(child.labels))
    shares = np.bincount(parents, people) / max(1, people.sum())
    sizes, repeats = np.unique(people[people > 0], return_counts=True)
    logs = np.logaddexp.reduce(np.outer(sizes, np.log(shares[shares > 0])), axis=1, initial=-np.inf)
    return math.exp(repeats @ logs)


def _limit(child: Column, parent: Column, parents: Integers) -> float:
    if len(child.labels) == len(parent.labels) < _FEWEST_NAMES:
        return 0
    if np.array_equal(parents[child.codes], parent.codes):
        return _BEYOND_CHANCE
    long_enough = len(child.labels) >= _FEWEST_CHILDREN_IF_LISTED and len(child.labels) > len(parent.labels)
    return _BEYOND_CHANCE_IF_LISTED if long_enough else 0


def _variables(
    columns: list[Column],
    links: dict[tuple[int, int], Integers],
    own_labels: dict[int, tuple[Column, Integers]],
    overlaps: dict[int, Integers],
) -> tuple[list[Variable], list[np.ndarray]]:
    """Each set of linked columns is one variable, whose categories are the combinations that can exist."""
    families = [{place} for place in range(len(columns))]
    for linked in (*links, overlaps):
        joined = set().union(*(families[place] for place in linked))
        for member in joined:
            families[member] = joined
    variables, codes = [], []
    for family in dict.fromkeys(map(frozenset, families)):
        own_overlaps = overlaps if overlaps.keys() <= family else {}
        finest, by_column, own_codes = _combinations(columns, sorted(family), links, own_overlaps)
        tiers = []
        for place in sorted(family):
            if place != finest or place in own_labels:
                shown, labels = own_labels.get(place, (columns[place], np.arange(len(columns[place].labels))))
                tiers.append(Tier(shown.name, _categories(shown), tuple(labels[by_column[place]].tolist()), place))
        if finest is None:
            name = " / ".join(tier.name for tier in tiers)
            texts = (np.array(list(map(str, tier.labels)), dtype=object)[list(tier.codes)] for tier in tiers)
            categories = tuple(map(" / ".join, zip(*texts, strict=True)))
            maps = tuple(columns[place].name for place in own_overlaps)
            variables.append(Variable(name, categories, tiers=tuple(tiers), composite=True, maps=maps))
        else:
            variables.append(Variable(columns[finest].name, _categories(columns[finest]), tiers=tuple(tiers)))
        codes.append(own_codes)
    order = np.argsort([_place(variable, columns) for variable in variables], kind="stable").tolist()
    return [variables[axis] for axis in order], [codes[axis] for axis in order]


def _place(variable: Variable, columns: list[Column]) -> int:
    names = [column.name for column in columns]
    return names.index(variable.name) if variable.name in names else variable.tiers[-1].place


def _combinations(
    columns: list[Column], family: list[int], links: dict[tuple[int, int], Integers], overlaps: dict[int, Integers]
) -> tuple[int | None, dict[int, Integers], np.ndarray]:
    """Return the finest column if one is, each column's label for each category, and each row's category.

    Two columns may be nested in one parent and not in each other, as ward and school are in district. The categories
    are then all their pairs that share a parent or, of two maps, only the `overlaps`.
    """
    parents = {parent for child, parent in links if (parent, child) not in links or parent < child}
    roots = [place for place in family if place not in parents]
    combined = overlaps if len(roots) > 1 else {}
    for root in roots:
        own = {root: np.arange(len(columns[root].labels))}
        for _ in family:
            own |= {p: labels[own[c]] for (c, p), labels in links.items() if c in own and p not in own}
        combined = _joined(combined, own) if combined else own
    if len(roots) == 1:
        return roots[0], combined, columns[roots[0]].codes
    every = row_numbers([np.concatenate([combined[root], columns[root].codes]) for root in roots])
    known, rows = np.split(every, [len(combined[roots[0]])])
    order = np.argsort(known)
    return None, combined, order[np.searchsorted(known[order], rows).clip(max=len(known) - 1)]


def _joined(one: dict[int, Integers], other: dict[int, Integers]) -> dict[int, Integers]:
    frames = [pd.DataFrame(part) for part in (one, other)]
    shared = sorted(one.keys() & other.keys())
    both = frames[0].merge(frames[1], on=shared) if shared else frames[0].merge(frames[1], how="cross")
    return {place: both[place].to_numpy() for place in both.columns}


def _with_groupings(table: str, variables: list[Variable], settings: Settings, account: list[Line]) -> list[Variable]:
    for grouping in parse_groupings(settings.groupings):
        columns = in_columns(variables)
        names = [column.name for _, column, _ in columns]
        if position(grouping.name, names) is not None:
            raise InputError(f"{table} has a column {quoted(grouping.name)} already. Give the grouping another name.")
        axis, column, nodes = columns[find(grouping.variable, names, table, "variable")]
        bands = grouping.bands_of(column.categories)[nodes[: variables[axis].size]]
        used, codes = np.unique(bands, return_inverse=True)
        labels = tuple(itertools.compress(grouping.bands, np.isin(np.arange(len(grouping.bands)), used)))
        tier = Tier(grouping.name, labels, tuple(codes.tolist()), len(columns))
        variables[axis] = replace(variables[axis], tiers=(*variables[axis].tiers, tier))
        text = f"{quoted(grouping.name)} groups {quoted(column.name)} into {listed(labels, 12)}."
        account.append(Line(table, Role.TREE, text, (grouping.name, column.name)))
    return variables


def _categories(column: Column) -> tuple[Hashable, ...]:
    blank = BLANK
    while blank in column.labels:
        blank = f"({blank})"
    return tuple(blank if label == "" else label for label in column.labels)
