"""From the labels in a file's rows to the categories and figures of a table."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

import numpy as np

from disclosure.errors import InputError
from disclosure.readers.layouts.totals import shown
from disclosure.readers.text.columns import Column
from disclosure.tables.arrays import Integers
from disclosure.tables.nodes import distinct_rows, locate
from disclosure.tables.tiers import find_node
from disclosure.tables.variables import Variable

NOWHERE = -1


def unspecified(group: object) -> str:
    """Return the category of those who are coded only as far as this group."""
    return f"{group} unspecified"


def categories_of(variable: Variable, by_name: Mapping[str, Column]) -> np.ndarray:
    """Return each record's category, from those of the variable's columns that the file has."""
    if variable.banded is not None:
        return np.asarray(np.array(variable.banded.tiers[0].codes)[categories_of(variable.banded, by_name)])
    own, given = [], []
    for column, nodes in variable.columns:
        if column.name in by_name:
            index = {label: i for i, label in enumerate(column.categories)}
            used = by_name[column.name].used()
            labels = (label if label in index else unspecified(label) for label in map(shown, used.labels))
            given.append(np.array([index[label] for label in labels])[used.codes])
            own.append(nodes[: variable.size])
    found = locate(np.stack(given, axis=1), np.stack(own, axis=1)) if variable.tiers else given[0]
    return found.astype(np.min_scalar_type(-1 - variable.total))


def cells_of(variables: Sequence[Variable], columns: Sequence[Column]) -> np.ndarray:
    by_name = {column.name: column for column in columns}
    return np.stack([categories_of(variable, by_name) for variable in variables]).T


def nodes_of(variables: Sequence[Variable], rows: int, said: Callable[[Variable], Integers | None]) -> Integers:
    """Return the figure of each row, with NOWHERE for a variable in which it names none.

    `said` gives each row's node of one of the variables' columns, or None for a column that is summed over.
    """
    found = []
    for variable in variables:
        given = [(column, said(column)) for column, _ in variable.columns]
        nodes = [np.full(rows, column.total) if own is None else own for column, own in given]
        found.append(_nested(variable, np.stack(nodes, axis=1)) if variable.tiers else nodes[0])
    return np.stack(found, axis=1)


def _nested(variable: Variable, said: Integers) -> Integers:
    rows, places = distinct_rows(said - NOWHERE)
    rows = rows + NOWHERE
    nodes = locate(rows - NOWHERE, np.stack([own for _, own in variable.columns], axis=1) - NOWHERE)
    for row in np.flatnonzero((nodes < 0) & (rows >= 0).all(axis=1)).tolist():
        with suppress(InputError):
            nodes[row] = find_node(variable, dict(enumerate(rows[row].tolist())))
    return nodes[places]
