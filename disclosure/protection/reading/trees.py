"""Hierarchies over the categories of a confidential table."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from disclosure.errors import InputError, Remedy
from disclosure.phrases import listed, quoted
from disclosure.protection.reading.labels import unspecified
from disclosure.readers.layouts.printed import Tree
from disclosure.readers.layouts.totals import Totals
from disclosure.readers.structure.hierarchies import flatten, read_hierarchy
from disclosure.readers.text.columns import BLANK, Column, as_text, folded
from disclosure.settings import Settings
from disclosure.settings.values import split_hierarchies
from disclosure.tables.account import Line, Role
from disclosure.tables.margins import find_variable
from disclosure.tables.table import Table
from disclosure.tables.tiers import column_names, find_axis
from disclosure.tables.variables import Variable

# Codes that say that a record has none.
_MISSING = {BLANK, "na", "n/a", "nan", "null", "missing", "unknown", "not stated", "not known", ".", "-", "?"}


def with_hierarchies(
    table: Table, settings: Settings, own: Mapping[str, Sequence[Tree]] | None = None
) -> tuple[Table, dict[str, tuple[Tree, ...]]]:
    """Return the table with its groups, and each variable's trees cut down to the codes that it has.

    `own` are the trees that the file itself states, which the user's take the place of.
    """
    sources: dict[int, list[Any]] = {}
    for name, file in split_hierarchies(settings.hierarchies):
        axis = find_axis(name, table.variables)
        columns = column_names(table.variables)
        column = columns[find_variable(name, columns)]
        if any(tier.name == column for tier in table.variables[axis].tiers):
            raise InputError(
                f"{quoted(column)} has another column nested in it, and only the finest can take a hierarchy.",
                Remedy("Add its groups to the table as one more column, and leave out", hierarchies=None),
            )
        sources.setdefault(axis, []).append(file)
    variables, account = list(table.variables), list(table.account)
    trees: dict[str, tuple[Tree, ...]] = {}
    for axis, variable in enumerate(table.variables):
        labels = set(map(as_text, variable.categories))
        read = [read_hierarchy(file, labels, settings.encoding) for file in sources.get(axis, ())]
        read = read or list((own or {}).get(variable.name, ()))
        if not read:
            continue
        variable, read, said = _with_odd_codes(variable, read, settings)
        account += [Line("The hierarchy", Role.TREE, text, (variable.name,)) for text in said]
        variables[axis] = _grouped(variable, read)
        codes = {*map(as_text, variable.categories), *variables[axis].groups}
        trees[variable.name] = tuple(
            {code: tuple(child for child in below if child in codes) for code, below in tree.items() if code in codes}
            for tree in read
        )
    return replace(table, variables=tuple(variables), account=tuple(account)), trees


def _with_odd_codes(
    variable: Variable, trees: list[Tree], settings: Settings
) -> tuple[Variable, list[Tree], list[str]]:
    """Give those who are coded only to a group a category within it, and put a missing code straight under the total.

    In a table of cells, the row of a group is more likely its subtotal, so there the user must say.
    """
    texts = [as_text(label) for label in variable.categories]
    name = quoted(variable.name)
    groups = {code for tree in trees for code, below in tree.items() if below}
    coarse = [text for text in texts if text in groups]
    given, column = Totals.of(None, settings.not_totals), Column.of(variable.name, texts)
    subtotals = [] if settings.records else [text for text in coarse if not given.keeps(column, text)]
    if subtotals:
        raise InputError(
            f"{listed(subtotals)} in {name} has codes below it in the hierarchy.",
            Remedy("Delete the rows of subtotals, which are worked out anew"),
            Remedy("If it counts those with no finer code, add", not_totals=[f"{variable.name}={subtotals[0]}"]),
        )
    listed_codes = {code for tree in trees for parent, below in tree.items() for code in (parent, *below)}
    taken = sorted({*map(unspecified, coarse)} & {*texts, *listed_codes})
    if taken:
        raise InputError(f"{name} has both a group's own code and {listed(taken)}. Give those rows one of the two.")
    missing = [text for text in texts if text not in listed_codes and folded(text) in _MISSING]
    trees = [_with_leaves(tree, coarse) | dict.fromkeys(missing, ()) for tree in trees]
    categories = tuple(
        unspecified(x) if x in groups else own for x, own in zip(texts, variable.categories, strict=True)
    )
    said = []
    if coarse:
        said.append(
            f"In {name}, those coded only to a group have a category in it: {listed(map(unspecified, coarse))}."
        )
    if missing:
        said.append(f"In {name}, {listed(missing)} lies in no group, and counts only in the total.")
    return replace(variable, categories=categories), trees, said


def _with_leaves(tree: Tree, coarse: list[str]) -> dict[str, tuple[str, ...]]:
    grown = dict(tree)
    for group in (code for code in coarse if tree.get(code)):
        grown[group] += (unspecified(group),)
        grown[unspecified(group)] = ()
    return grown


def _grouped(variable: Variable, trees: list[Tree]) -> Variable:
    index = {as_text(label): i for i, label in enumerate(variable.categories)}
    codes, groups = flatten(variable.name, trees, ())
    strays = sorted(index.keys() - set(codes))
    if strays:
        raise InputError(f"The hierarchy of {quoted(variable.name)} lacks {listed(strays)}. Add each to it.")
    members = {group: sorted(index[codes[i]] for i in below if codes[i] in index) for group, below in groups.items()}
    added = {group: tuple(below) for group, below in members.items() if below}
    taken = sorted(added.keys() & variable.groups.keys())
    if taken:
        raise InputError(f"A column that {quoted(variable.name)} is nested in has {listed(taken)} too. Rename it.")
    tiers = tuple(replace(tier, codes=tier.codes + (-1,) * len(added)) for tier in variable.tiers)
    return replace(variable, groups={**variable.groups, **added}, tiers=tiers)
