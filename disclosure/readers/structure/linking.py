"""One set of variables for several printed tables, and the node that each label stands for."""

import itertools
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from disclosure.errors import CHOOSE, Choose, InputError, Note, Remedy, mention
from disclosure.phrases import counted, listed, quoted
from disclosure.readers.grids.options import find
from disclosure.readers.layouts.printed import Printed, Tree
from disclosure.readers.layouts.totals import Totals, find_totals, is_total_word, shown
from disclosure.readers.structure.categories import lookalike_notes, natural_order, plain_spelling
from disclosure.readers.structure.hierarchies import flatten, read_hierarchy
from disclosure.readers.text.columns import Column, as_text, folded
from disclosure.tables.limits import check_linked, check_shape
from disclosure.tables.nodes import kept_axes
from disclosure.tables.table import Integers, Reals, Variable


@dataclass(frozen=True, eq=False)
class Linked:
    variables: tuple[Variable, ...]
    nodes: list[Integers]  # for each table, a row for each entry; a variable that it lacks is summed over
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class _Use:
    """A variable as one table prints it."""

    file: int
    axis: int
    table: Printed
    column: Column
    totals: Sequence[Hashable] = ()

    def texts(self) -> dict[str, Hashable]:
        """Return the labels that are not totals, by the text through which they are linked."""
        return {as_text(shown(label)): shown(label) for label in self.column.labels if label not in self.totals}

    def place_of(self, text: str) -> str:
        return self.table.place_of(self.column, [as_text(shown(label)) for label in self.column.labels].index(text))


def link(
    tables: Sequence[Printed],
    ranges: Sequence[tuple[Reals, Reals]],
    given: Totals,
    hierarchies: Sequence[tuple[str, Any]],
    encoding: str | None,
) -> Linked:
    """Link tables through the names of their variables, and categories through the text of their labels."""
    uses, notes = _by_variable(tables)
    given.check([use.column for same in uses.values() for use in same])
    trees = _trees(uses, hierarchies, encoding)
    uses = _with_totals(tables, uses, trees, ranges, given, notes)
    uses = {name: same if trees[name] else _spelt_alike(same, notes) for name, same in uses.items()}
    for name in (name for name in uses if not trees[name]):
        notes += _check_unmatched(name, uses[name])
    variables = [_variable(name, same, trees[name], notes) for name, same in uses.items()]
    if not (variables := [variable for variable in variables if variable.size]):
        way = Remedy("Check", variables=CHOOSE, where=CHOOSE)
        raise InputError(f"{tables[0].name} has no categories, only totals.", way)
    check_linked(len(variables))
    nodes = [np.tile([variable.total for variable in variables], (len(table), 1)) for table in tables]
    for axis, variable in enumerate(variables):
        index = {as_text(label): node for node, label in enumerate(variable.labels[:-1])}
        for use in uses[variable.name]:
            node = [variable.total if x in use.totals else index[as_text(shown(x))] for x in use.column.labels]
            nodes[use.file][:, axis] = np.array(node)[use.column.codes]
    for own in nodes:
        for split in kept_axes(variables, own)[0]:
            check_shape({variable.name: variable.size for variable in itertools.compress(variables, split)})
    return Linked(tuple(variables), nodes, (*notes, *_unlinked_notes(variables, uses)))


def _by_variable(tables: Sequence[Printed]) -> tuple[dict[str, list[_Use]], list[str]]:
    uses: dict[str, list[_Use]] = {}
    names: dict[str, str] = {}
    notes: list[str] = []
    every = [
        _Use(file, axis, table, column if column.declared else column.used())
        for file, table in enumerate(tables)
        for axis, column in enumerate(table.labels)
    ]
    for use in every:
        if use.column.named:
            name = names.setdefault(folded(use.column.name), use.column.name)
            if any(other.file == use.file for other in uses.get(name, ())):
                raise InputError(f"{use.table.name} has two variables called {quoted(name)}. Rename one.")
            uses.setdefault(name, []).append(use)
    for use in every:
        if not use.column.named:
            name = _name_by_categories(use, uses)
            if name in uses:
                notes.append(
                    f"{use.table.name}: {quoted(use.column.name)} was linked to {quoted(name)} by its categories."
                )
            uses.setdefault(name, []).append(replace(use, column=replace(use.column, name=name)))
    first = {name: min((use.file, use.axis) for use in same) for name, same in uses.items()}
    return {name: uses[name] for name in sorted(uses, key=first.__getitem__)}, notes


def _name_by_categories(use: _Use, uses: dict[str, list[_Use]]) -> str:
    """Name a variable that its file leaves unnamed: after the one with the same categories, or else anew."""

    def categories(one: _Use) -> set[str]:
        return {text for text in one.texts() if not is_total_word(text)}

    own = categories(use)
    free = {name: same for name, same in uses.items() if all(other.file != use.file for other in same)}
    sharing = [name for name, same in free.items() if any(own & categories(other) for other in same)]
    equal = [name for name in sharing if any(own == categories(other) for other in free[name])]
    if len(equal) == 1:
        return equal[0]
    if sharing:
        raise InputError(
            f"{use.table.name} does not name the variable with the categories {listed(sorted(own), 3)}, which may be "
            f"{listed(sharing)}.",
            Remedy("Name it in a heading, or with", "if it runs across the top", wide=Choose("NAME")),
        )
    names = itertools.chain([use.column.name], (f"{use.column.name} {i}" for i in itertools.count(2)))
    return next(name for name in names if name not in uses)


def _trees(
    uses: dict[str, list[_Use]], hierarchies: Sequence[tuple[str, Any]], encoding: str | None
) -> dict[str, list[Tree]]:
    given: dict[str, list[Tree]] = {}
    for wanted, source in hierarchies:
        name = list(uses)[find(wanted, list(uses), mention("hierarchies") + ": the publication", "variable")]
        labels = {text for use in uses[name] for text in use.texts()}
        given.setdefault(name, []).append(read_hierarchy(source, labels, encoding))
    return {
        name: given.get(name, []) + [tree for use in same for tree in use.table.hierarchies.get(use.column.name, ())]
        for name, same in uses.items()
    }


def _with_totals(
    tables: Sequence[Printed],
    uses: dict[str, list[_Use]],
    trees: dict[str, list[Tree]],
    ranges: Sequence[tuple[Reals, Reals]],
    given: Totals,
    notes: list[str],
) -> dict[str, list[_Use]]:
    marked: dict[str, list[_Use]] = {name: [] for name in uses}
    for file, table in enumerate(tables):
        own = [(name, use) for name, same in uses.items() for use in same if use.file == file]
        stated = [_stated_totals(table, use.column, trees[name]) for name, use in own]
        found, doubts = find_totals([use.column for _, use in own], stated, given, ranges[file], blank_is_total=True)
        notes += doubts
        for (name, use), totals in zip(own, found, strict=True):
            marked[name].append(replace(use, totals=totals))
    taken = {name: dict.fromkeys(shown(x) for use in same for x in use.totals) for name, same in marked.items()}
    which = "; ".join(f"{listed(labels)} in {quoted(name)}" for name, labels in taken.items() if labels)
    none = Note("No label was taken as a total.", Remedy("Name any with", totals=CHOOSE))
    notes.append(f"Taken as totals: {which}." if which else none)
    return marked


def _stated_totals(table: Printed, column: Column, trees: list[Tree]) -> tuple[str, ...] | None:
    """A hierarchy lists every category, so only its root or a label outside it can be the total."""
    if column.name in table.totals or not trees:
        return table.totals.get(column.name)
    inside = {child for tree in trees for below in tree.values() for child in below}
    inside |= {code for tree in trees for code, below in tree.items() if not below}
    return tuple(text for text in map(as_text, column.labels) if text not in inside and is_total_word(text))


def _spelt_alike(uses: list[_Use], notes: list[str]) -> list[_Use]:
    """Give a label the spelling of an earlier file, where the two differ only in case and no file has both."""
    alike = uses[:1]
    for use in uses[1:]:
        earlier = {text: None for other in alike for text in other.texts()}
        new = [text for text in use.texts() if text not in earlier]
        old = earlier.keys() - use.texts().keys()
        unmatched = {folded(text): text for text in old}
        same = {text: unmatched[folded(text)] for text in new if folded(text) in unmatched}
        if same and len(unmatched) == len(old) and len({*same.values()}) == len(same):
            text = next(iter(same))
            notes.append(f"{use.table.name}: labels such as {quoted(text)} were read as {quoted(same[text])}.")
            use = replace(use, column=replace(use.column, labels=[same.get(x, x) for x in use.column.labels]))
        alike.append(use)
    return alike


def _check_unmatched(name: str, uses: list[_Use]) -> list[str]:
    """A label spelt in two ways breaks a link, which hides leaks. Refuse a likely one, and point out any other."""
    notes: list[str] = []
    for (one, own), (other, others) in itertools.combinations([(use, use.texts()) for use in uses], 2):
        if own.keys() <= others.keys() or others.keys() <= own.keys():
            continue
        here, there = [text for text in own if text not in others], [text for text in others if text not in own]
        spellings = {plain_spelling(text): text for text in here}
        for text in there:
            if (match := spellings.get(plain_spelling(text))) is not None:
                raise InputError(
                    f"{other.place_of(text)} has {quoted(text)} in {quoted(name)}, and {one.place_of(match)} has "
                    f"{quoted(match)}. Files are linked by their labels, so spell these alike.",
                    Remedy("If they are two categories, rename one, or list both in", hierarchies=CHOOSE),
                )
        notes.append(
            Note(
                f"In {quoted(name)}, {one.table.name} has {listed(here, 3)} and {other.table.name} has "
                f"{listed(there, 3)}. They were read as different categories. Spell alike any that are the same.",
                Remedy("Give", "for any that contain others", hierarchies=CHOOSE),
            )
        )
    return notes[:1]


def _variable(name: str, uses: list[_Use], trees: list[Tree], notes: list[str]) -> Variable:
    labels: dict[str, Hashable] = {}
    for use in uses:
        labels |= {text: label for text, label in use.texts().items() if text not in labels}
    if not trees:
        seen = list(labels.values())
        notes += lookalike_notes(name, seen)
        order = range(len(seen)) if any(use.column.declared for use in uses) else natural_order(seen)
        return Variable(name, tuple(seen[i] for i in order))
    categories, groups = flatten(name, trees, {as_text(label) for use in uses for label in use.totals})
    listed_codes = {*categories, *groups}
    for use in uses:
        if strays := [text for text in use.texts() if text not in listed_codes]:
            way = Remedy("Add each to it, or name the total with", totals=[f"{name}={strays[0]}"])
            raise InputError(
                f"the hierarchy of {quoted(name)} lacks {listed(strays)}.", way, place=use.place_of(strays[0])
            )
    notes.append(f"{quoted(name)} has {counted(len(groups), 'group')} over {counted(len(categories), 'code')}.")
    return Variable(name, tuple(labels.get(code, code) for code in categories), groups)


def _unlinked_notes(variables: Sequence[Variable], uses: dict[str, list[_Use]]) -> list[str]:
    """A link that is missed hides leaks, so point out variables that may be one under two names."""
    return [
        f"{quoted(one.name)} and {quoted(other.name)} have categories in common, but were not linked. "
        "If they are one variable, give their columns one name."
        for one, other in itertools.combinations(variables, 2)
        if {use.file for use in uses[one.name]}.isdisjoint(use.file for use in uses[other.name])
        and _mostly_alike(one, other)
    ]


def _mostly_alike(one: Variable, other: Variable) -> bool:
    first, second = ({plain_spelling(as_text(label)) for label in v.categories} for v in (one, other))
    return 2 * len(first & second) > max(len(first), len(second))
