"""The rows of a result searched and sorted as arrays, so that only a page of them is ever labelled."""

from enum import StrEnum

import numpy as np

from disclosure.findings import Findings
from disclosure.reports.standings import ranks
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.variables import Variable, in_columns


class Order(StrEnum):
    SERIOUS = "Most serious first"
    NARROWEST = "Narrowest range first"
    SMALLEST = "Smallest first"
    LARGEST = "Largest first"
    TABLE = "As in the table"


def search_rows(result: Findings, query: str) -> Mask:
    """Mark the rows that match every term of a query such as `age=90, female`."""
    keys = result.rows.keys
    found = np.ones(len(keys), dtype=bool)
    for term in _terms(keys.variables, query):
        matching = np.zeros(len(keys), dtype=bool)
        for axis, nodes in enumerate(term):
            if nodes.any():
                matching |= nodes[keys.on(axis, np.arange(len(keys)))]
        found &= matching
    return found


def search_figures(variables: tuple[Variable, ...], figures: Integers, query: str) -> Mask:
    """The same search, among figures given by their nodes."""
    found = np.ones(len(figures), dtype=bool)
    for term in _terms(variables, query):
        found &= np.any([nodes[figures[:, axis]] for axis, nodes in enumerate(term)], axis=0)
    return found


def in_order(result: Findings, rows: Integers, order: Order) -> Integers:
    if order is Order.TABLE:
        return rows
    lower, upper = result.rows.proved[:, rows]
    keys = {
        Order.SERIOUS: (upper, upper - lower, ranks(result.rows)[rows]),
        Order.NARROWEST: (upper, upper - lower),
        Order.SMALLEST: (lower, upper),
        Order.LARGEST: (-lower, -upper),
    }
    return rows[np.lexsort(keys[order])]


def _terms(variables: tuple[Variable, ...], query: str) -> list[list[Mask]]:
    """Return, for each term, the nodes of each variable that match it. A label with a comma in it is one term."""
    query = query.strip().casefold()
    if not query:
        return []
    columns = in_columns(variables)
    labels = [np.array([str(label).casefold() for label in column.labels]) for _, column, _ in columns]
    names = [column.name.casefold() for _, column, _ in columns]

    def by_variable(term: str) -> list[Mask]:
        found = [np.zeros(variable.total + 1, dtype=bool) for variable in variables]
        for (axis, _, nodes), matching in zip(columns, _matches(names, labels, term), strict=True):
            found[axis] |= matching[nodes]
        return found

    whole = by_variable(query)
    if any(nodes.any() for nodes in whole):
        return [whole]
    return [by_variable(term.strip()) for term in query.split(",") if term.strip()]


def _matches(names: list[str], labels: list[np.ndarray], term: str) -> list[Mask]:
    """A whole label outranks a part of one, so that `male` does not find `female`."""
    name, equals, label = (part.strip() for part in term.partition("="))
    searched = [True] * len(names)
    if equals and name in names:
        searched, term = [other == name for other in names], label
    exact = [(texts == term) & wanted for texts, wanted in zip(labels, searched, strict=True)]
    if any(nodes.any() for nodes in exact):
        return exact
    return [(np.strings.find(texts, term) >= 0) & wanted for texts, wanted in zip(labels, searched, strict=True)]
