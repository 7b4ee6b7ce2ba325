"""The distinct sums of cells that a release speaks of, each with the range that all its figures leave."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from disclosure.tables.release import INFINITY, Figures
from disclosure.tables.table import Integers, Variable


def distinct_rows(nodes: Integers) -> tuple[Integers, Integers]:
    """Return the distinct rows in order, and the place of each row among them."""
    sizes = (nodes.max(axis=0, initial=0) + 1).tolist()
    if not sizes or math.prod(sizes) >= 2**63:
        distinct, places = np.unique(nodes, axis=0, return_inverse=True)
        return distinct, places.ravel()
    _, first, places = np.unique(np.ravel_multi_index(tuple(nodes.T), sizes), return_index=True, return_inverse=True)
    return nodes[first], places


def merge_figures(variables: Sequence[Variable], figures: Figures) -> tuple[Figures, Integers]:
    """Merge figures that cover the same cells. Also return the sum that each figure became."""
    nodes = np.empty_like(figures.nodes)
    for axis, variable in enumerate(variables):
        nodes[:, axis] = _plainest_nodes(variable)[figures.nodes[:, axis]]
    distinct, places = distinct_rows(nodes)
    lower, upper = np.full(len(distinct), -INFINITY), np.full(len(distinct), INFINITY)
    np.maximum.at(lower, places, figures.lower)
    np.minimum.at(upper, places, figures.upper)
    return Figures(distinct, lower, upper), places


def single_cells(variables: Sequence[Variable], nodes: Integers) -> NDArray[np.bool_]:
    """Mark the merged sums that cover one cell."""
    return np.asarray((nodes < np.array([variable.size for variable in variables], dtype=np.int64)).all(axis=1))


def _plainest_nodes(variable: Variable) -> Integers:
    """Map each node to one name for its categories: an only child for its parent, the total for a group of all."""
    plainest = np.arange(variable.total + 1)
    plainest[-1] = variable.total if variable.size > 1 else 0
    seen: dict[frozenset[int], int] = {}
    for node, group in enumerate(variable.groups.values(), variable.size):
        members = frozenset(group)
        if len(members) == 1:
            plainest[node] = group[0]
        elif len(members) == variable.size:
            plainest[node] = variable.total
        else:
            plainest[node] = seen.setdefault(members, node)
    return plainest
