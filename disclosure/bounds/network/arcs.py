"""A program as a network, where its sums fall into two families within each of which no two sums cross.

Each family is then a tree. Let flow run from a root down the first tree, through the cells, and up the second. Each sum
is the flow into its node from above, so the tables that fit are exactly the circulations.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from disclosure.tables.arrays import Integers, Mask

_MOST_SUMS_OF_A_CELL = 8


@dataclass(frozen=True, eq=False)
class Network:
    """An arc for each variable. A node for each equation, and last the root."""

    tails: Integers
    heads: Integers
    parents: Integers  # of each equation
    second: Mask  # the equations of the second tree

    @property
    def nodes(self) -> int:
        return len(self.parents) + 1

    def supplies(self, rhs: Integers) -> Integers:
        """Return what must leave each node by the arcs, given the right sides of the equations."""
        downward = np.where(self.second, -rhs, rhs)
        supplies = np.append(downward, 0)
        np.subtract.at(supplies, self.parents, downward)
        return supplies


def network_of(matrix: sparse.csr_array) -> Network | None:
    """Each equation must be a sum of cells, less any variables that stand in no other. Otherwise return None."""
    columns = matrix.tocsc()
    terms, root = np.diff(columns.indptr), matrix.shape[0]
    owners = np.repeat(np.arange(len(terms)), terms)
    is_sum = columns.data < 0
    if (
        terms.max(initial=0) > _MOST_SUMS_OF_A_CELL
        or (abs(columns.data) != 1).any()
        or (terms[owners[is_sum]] > 1).any()
    ):
        return None
    rows, cells = columns.indices[~is_sum], owners[~is_sum]
    sums = sparse.csr_array((np.ones(len(rows), dtype=np.int64), (rows, cells)), shape=matrix.shape)
    sizes = np.diff(sums.indptr)
    shared = (sums @ sums.T).tocoo()
    crossing = shared.data < np.minimum(sizes[shared.row], sizes[shared.col])
    second = _two_families(shared.row[crossing], shared.col[crossing], root)
    if second is None:
        return None
    order = np.append(np.argsort(sizes, kind="stable"), root)
    ranks = np.argsort(order)

    def narrowest(count: int, places: np.ndarray, candidates: np.ndarray) -> Integers:
        least = np.full(count, root)
        np.minimum.at(least, places, ranks[candidates])
        return order[least]

    within = (second[shared.row] == second[shared.col]) & (ranks[shared.row] < ranks[shared.col])
    parents = narrowest(root, shared.row[within], shared.col[within])
    tails, heads = (narrowest(len(terms), cells[own], rows[own]) for own in (~second[rows], second[rows]))
    rows, variables = columns.indices[is_sum], owners[is_sum]
    tails[variables] = np.where(second[rows], rows, parents[rows])
    heads[variables] = np.where(second[rows], parents[rows], rows)
    return Network(tails, heads, parents, second)


def _two_families(ones: np.ndarray, others: np.ndarray, count: int) -> Mask | None:
    """Part each crossing pair. In a graph with two copies of each sum, an odd cycle joins the copies."""
    from scipy.sparse.csgraph import connected_components

    graph = sparse.coo_array((np.ones(len(ones), dtype=bool), (ones, others + count)), shape=(2 * count, 2 * count))
    first, second = connected_components(graph, directed=False)[1].reshape(2, count)
    return None if (first == second).any() else first > second
