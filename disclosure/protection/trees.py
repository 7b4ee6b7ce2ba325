"""Hierarchies over the categories of a confidential table."""

from dataclasses import replace
from typing import Any

from disclosure.errors import InputError, Remedy
from disclosure.phrases import listed, quoted
from disclosure.readers.layouts.printed import Tree
from disclosure.readers.structure.hierarchies import flatten, read_hierarchy
from disclosure.readers.text.columns import as_text
from disclosure.settings.values import Pairs, split_hierarchies
from disclosure.tables.margins import find_variable
from disclosure.tables.table import Table, Variable
from disclosure.tables.tiers import column_names, find_axis


def with_hierarchies(table: Table, given: Pairs, encoding: str | None) -> tuple[Table, dict[str, tuple[Tree, ...]]]:
    """Return the table with its groups, and each variable's trees cut down to the codes that it has."""
    sources: dict[int, list[Any]] = {}
    for name, file in split_hierarchies(given):
        axis, columns = find_axis(name, table.variables), column_names(table.variables)
        column = columns[find_variable(name, columns)]
        if any(tier.name == column for tier in table.variables[axis].tiers):
            raise InputError(
                f"{quoted(column)} has another column nested in it, and only the finest can take a hierarchy.",
                Remedy("Add its groups to the table as one more column, and leave out", hierarchies=None),
            )
        sources.setdefault(axis, []).append(file)
    variables = list(table.variables)
    trees: dict[str, tuple[Tree, ...]] = {}
    for axis, files in sources.items():
        labels = set(map(as_text, variables[axis].categories))
        read = [read_hierarchy(file, labels, encoding) for file in files]
        variables[axis] = _grouped(variables[axis], read)
        codes = labels | variables[axis].groups.keys()
        trees[table.names[axis]] = tuple(
            {code: tuple(child for child in below if child in codes) for code, below in tree.items() if code in codes}
            for tree in read
        )
    return replace(table, variables=tuple(variables)), trees


def _grouped(variable: Variable, trees: list[Tree]) -> Variable:
    index = {as_text(label): i for i, label in enumerate(variable.categories)}
    codes, groups = flatten(variable.name, trees, ())
    if subtotals := [label for label in index if label in groups]:
        raise InputError(
            f"{listed(subtotals)} in {quoted(variable.name)} has codes below it in the hierarchy. "
            "Delete the rows of subtotals, which are worked out anew."
        )
    if strays := sorted(index.keys() - set(codes)):
        raise InputError(f"The hierarchy of {quoted(variable.name)} lacks {listed(strays)}. Add each to it.")
    members = {group: sorted(index[codes[i]] for i in below if codes[i] in index) for group, below in groups.items()}
    added = {group: tuple(below) for group, below in members.items() if below}
    if taken := sorted(added.keys() & variable.groups.keys()):
        raise InputError(f"A column that {quoted(variable.name)} is nested in has {listed(taken)} too. Rename it.")
    tiers = tuple(replace(tier, codes=tier.codes + (-1,) * len(added)) for tier in variable.tiers)
    return replace(variable, groups={**variable.groups, **added}, tiers=tiers)
