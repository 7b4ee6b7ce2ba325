"""Numbers, labels and headings as every report writes them."""

import re
from collections.abc import Sequence

import numpy as np

from disclosure.tables.release import INFINITY
from disclosure.tables.variables import Variable, in_columns

_PLAIN_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")
_MADE_UP = re.compile(r"(row|column|measure|heading)( [0-9]+)?")


def number_text(units: int, unit: int = 1) -> str:
    """Return `units / unit` in the fewest digits that identify it, with no exponent."""
    if abs(units) >= INFINITY:
        return "inf" if units > 0 else "-inf"
    return str(units // unit) if units % unit == 0 else np.format_float_positional(units / unit)


def inert(label: object) -> str:
    """Return a label as text that a spreadsheet will not run as a formula."""
    text = str(label)
    runs = text.startswith(("\t", "\r")) or text.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if runs and not _PLAIN_NUMBER.fullmatch(text) else text


def headings(variables: Sequence[Variable], columns: Sequence[str]) -> list[str]:
    """Return the variables' names and then `columns`. A variable named like a column gets `_variable` added."""
    taken = {*columns, *(variable.name for variable in variables)}
    names = []
    for variable in variables:
        name = variable.name
        if name in columns:
            while name in taken:
                name += "_variable"
            taken.add(name)
        names.append(name)
    return [*names, *columns]


def plain_name(variables: Sequence[Variable], nodes: Sequence[int]) -> str:
    """Name a figure by its labels, as in `Alder, age 17, total`. A label that says little has its variable's name."""
    columns = [(column, own[nodes[axis]]) for axis, column, own in in_columns(variables)]
    names = []
    for column, node in columns:
        if node != column.total:
            label = column.called(node)
            telling = sum(map(str.isalpha, label)) > 3 or _MADE_UP.fullmatch(column.name)
            names.append(label if telling else f"{column.name} {label}")
    if not names:
        return "The grand total"
    summed = any(node >= one.size > 1 for one, node in zip(variables, nodes, strict=True))
    return ", ".join([*names, "total"] if summed else names)
