"""Exact arithmetic on sparse matrices of integers."""

import numpy as np
from scipy import sparse

from disclosure.tables.arrays import Integers
from disclosure.tables.release import INFINITY


class Unsound(Exception):
    """The evidence does not show what it claims."""


def product(left: sparse.csr_array, right: sparse.csr_array, largest: int | None = None) -> sparse.csr_array:
    """Multiply, where no sum can come near the end of int64. `largest` is the greatest size of an entry of `right`."""
    largest = int(np.abs(right.data).max(initial=0)) if largest is None else largest
    if np.bincount(owners(left), np.abs(left.data)).max(initial=0) * float(largest) >= INFINITY / 2:
        raise Unsound("Its numbers are too large to be added up exactly.")
    return sparse.csr_array(left @ right)


def owners(matrix: sparse.csr_array) -> Integers:
    """Return the row of each entry."""
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def picking(columns: Integers, width: int, factors: Integers | int = 1) -> sparse.csr_array:
    """Return a row for each of these columns, which holds its factor there."""
    entries = np.broadcast_to(factors, len(columns)).astype(np.int64)
    return sparse.csr_array((entries, columns.copy(), np.arange(len(columns) + 1)), shape=(len(columns), width))


def widened(matrix: sparse.csr_array, width: int) -> sparse.csr_array:
    return sparse.csr_array((matrix.data, matrix.indices, matrix.indptr), shape=(matrix.shape[0], width))


def distinct(nodes: Integers) -> tuple[Integers, Integers]:
    """Return the first row of each kind, in the order of their nodes, and each row's place among those."""
    order = np.lexsort(nodes.T[::-1])
    new = np.ones(len(nodes), dtype=bool)
    new[1:] = np.diff(nodes[order], axis=0).any(axis=1)
    places = np.empty(len(nodes), dtype=np.int64)
    places[order] = np.cumsum(new) - 1
    return order[new], places
