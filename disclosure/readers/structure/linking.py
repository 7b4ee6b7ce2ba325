"""One set of variables for several printed tables, and the node that each label stands for."""

import itertools
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from disclosure.errors import CHOOSE, InputError, Note, Remedy
from disclosure.phrases import counted, listed, quoted
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.layouts.totals import shown
from disclosure.readers.structure.categories import lookalike_notes, natural_order, plain_spelling
from disclosure.readers.structure.hierarchies import flatten
from disclosure.readers.structure.levels import Levels
from disclosure.readers.structure.log import Log
from disclosure.readers.structure.naming import place_of, texts_of
from disclosure.readers.text.columns import BLANK, Column, as_text
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.limits import check_linked, check_shape
from disclosure.tables.nodes import kept_axes
from disclosure.tables.variables import Tier, Variable

_Use = tuple[int, Printed, Column]


@dataclass(frozen=True, eq=False)
class Linked:
    variables: tuple[Variable, ...]
    nodes: list[Integers]  # for each table, a row for each entry; a variable that it lacks is summed over
    aside: list[Mask]  # for each table, the entries that are not used
    invented: Mapping[str, set[str]]  # by variable: the categories that stand for whoever a sum has besides its parts
    unprinted: dict[int, Integers] = field(default_factory=dict)  # by file: sums that only its ratios speak of


def link(
    tables: Sequence[Printed], levels: Mapping[str, Levels], order: Sequence[str], log: Log
) -> tuple[tuple[Variable, ...], list[Integers]]:
    """Link tables that state their totals and trees. `order` is that of the columns before any were merged."""
    uses: dict[str, list[_Use]] = {}
    for file, table in enumerate(tables):
        for column in table.labels:
            uses.setdefault(column.name, []).append((file, table, column))
    _describe_totals(uses, log)
    variables = [_variable(name, same, log) for name, same in uses.items()]
    variables = _with_tiers([variable for variable in variables if variable.size], levels, order)
    if not variables:
        way = Remedy("Check", variables=CHOOSE, where=CHOOSE)
        raise InputError(f"{tables[0].name} has no categories, only totals.", way)
    check_linked(len(variables))
    nodes = [np.tile([variable.total for variable in variables], (len(table), 1)) for table in tables]
    for axis, variable in enumerate(variables):
        index = {as_text(label): node for node, label in enumerate(variable.labels[:-1])}
        for file, table, column in uses[variable.name]:
            totals = table.totals[variable.name]
            node = [variable.total if text in totals else index.get(text, variable.total) for text in texts_of(column)]
            nodes[file][:, axis] = np.array(node)[column.codes]
    for own in nodes:
        for split in kept_axes(variables, own)[0]:
            check_shape({variable.name: variable.size for variable in itertools.compress(variables, split)})
    log.notes += _unlinked_notes(variables, uses)
    return tuple(variables), nodes


def _describe_totals(uses: Mapping[str, list[_Use]], log: Log) -> None:
    taken = {
        name: dict.fromkeys(
            text for _, table, column in same for text in table.totals[name] if text in texts_of(column)
        )
        for name, same in uses.items()
    }
    which = "; ".join(f"{listed(labels)} in {quoted(name)}" for name, labels in taken.items() if labels)
    none = Note("No label was taken as a total.", Remedy("Name any with", totals=CHOOSE))
    log.notes.append(f"Taken as totals: {which}." if which else none)


def _variable(name: str, uses: list[_Use], log: Log) -> Variable:
    labels: dict[str, Hashable] = {}
    for _, table, column in uses:
        for text, label in zip(texts_of(column), column.labels, strict=True):
            if text not in table.totals[name]:
                labels.setdefault(text, shown(label))
    trees = list({id(tree): tree for _, table, _ in uses for tree in table.hierarchies.get(name, ())}.values())
    if not trees:
        seen = list(labels.values())
        log.notes += lookalike_notes(name, seen)
        order = range(len(seen)) if any(column.declared for *_, column in uses) else natural_order(seen)
        return Variable(name, tuple(seen[i] for i in order))
    categories, groups = flatten(name, trees, {text for _, table, _ in uses for text in table.totals[name]})
    listed_codes = {*categories, *(code for tree in trees for code in tree)}
    for _, table, column in uses:
        strays = [text for text in texts_of(column) if text not in listed_codes and text not in table.totals[name]]
        if strays:
            way = Remedy("Add each to it, or name the total with", totals=[f"{name}={strays[0]}"])
            place = place_of(table, column, strays[0])
            raise InputError(f"the hierarchy of {quoted(name)} lacks {listed(strays)}.", way, place=place)
    if groups:
        log.notes.append(f"{quoted(name)} has {counted(len(groups), 'group')} over {counted(len(categories), 'code')}.")
    return Variable(name, tuple(labels.get(code, code) for code in categories), groups)


def _with_tiers(variables: list[Variable], levels: Mapping[str, Levels], order: Sequence[str]) -> list[Variable]:
    """Show each level in a column of its own, where it stood."""
    own_levels = {v.name: levels[v.name] for v in variables if v.name in levels and v.groups}
    upper = [name for one in own_levels.values() for name in one.columns[:-1]]
    names = sorted(
        [*(v.name for v in variables), *upper], key=lambda name: order.index(name) if name in order else len(order)
    )
    if len(set(names)) < len(names):
        return variables
    return [_tiered(v, own_levels[v.name], names) if v.name in own_levels else v for v in variables]


def _tiered(variable: Variable, levels: Levels, names: Sequence[str]) -> Variable:
    nothing = (None,) * len(levels.columns)
    paths = [levels.paths.get(as_text(label), nothing) for label in variable.labels[:-1]]
    # A sum among the finest labels keeps its own name, which a label in a tier would hide.
    paths[variable.size :] = [nothing if path[-1] is not None else path for path in paths[variable.size :]]
    tiers = []
    for level, name in enumerate(levels.columns[:-1]):
        printed = [
            path[level] if path[level] is not None or node >= variable.size else BLANK
            for node, path in enumerate(paths)
        ]
        index = {label: code for code, label in enumerate(dict.fromkeys(filter(None, printed)))}
        codes = tuple(-1 if label is None else index[label] for label in printed)
        tiers.append(Tier(name, tuple(index), codes, names.index(name)))
    return replace(variable, tiers=tuple(tiers))


def _unlinked_notes(variables: Sequence[Variable], uses: Mapping[str, list[_Use]]) -> list[str]:
    """A link that is missed hides leaks, so point out variables that may be one under two names."""
    files = {variable.name: {file for file, *_ in uses[variable.name]} for variable in variables}
    apart = [
        (one, other)
        for one, other in itertools.combinations(variables, 2)
        if files[one.name].isdisjoint(files[other.name])
    ]
    looked_at = {variable.name: variable for pair in apart for variable in pair}
    spelt = {name: {plain_spelling(as_text(label)) for label in v.categories} for name, v in looked_at.items()}
    return [
        f"{quoted(one.name)} and {quoted(other.name)} have categories in common, but were not linked. "
        "If they are one variable, give their columns one name."
        for one, other in apart
        if 2 * len(spelt[one.name] & spelt[other.name]) > max(one.size, other.size)
    ]
