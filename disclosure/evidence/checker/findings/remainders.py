"""The hidden parts of each printed sum, found from the public figures alone."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from disclosure.evidence.checker.arithmetic import distinct, owners, picking
from disclosure.evidence.checker.system import System
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.nodes import plainest
from disclosure.tables.publication import Kind
from disclosure.tables.variables import Variable


def hidden_parts(system: System, kinds: Integers) -> sparse.csr_array:
    """Return rows that mark the hidden parts of a printed sum, where all its other parts are printed.

    A sum is split into its cells, by a listed equation, or along one variable.
    """
    quantities = system.quantities[: system.released]
    printed = np.zeros(system.size, dtype=bool)
    printed[quantities[kinds != Kind.HIDDEN]] = True
    hidden = np.isin(np.arange(system.size), quantities) & ~printed
    found = [sparse.csr_array((0, system.size), dtype=np.int64)]
    if hidden.any():
        found += _in_equations(system, printed, hidden)
        nodes = plainest(system.variables, system.public.nodes)
        first, _ = distinct(nodes)
        found += [_along(system, axis, nodes[first], quantities[first], hidden) for axis in range(len(system.shape))]
    return sparse.csr_array(sparse.vstack(found, format="csr"))


def only(matrix: sparse.csr_array, columns: Mask) -> sparse.csr_array:
    """Return the matrix without its entries in other columns."""
    kept = sparse.csr_array((matrix.data * columns[matrix.indices], matrix.indices, matrix.indptr), matrix.shape).copy()
    kept.eliminate_zeros()
    return kept


def _in_equations(system: System, printed: Mask, hidden: Mask) -> Iterator[sparse.csr_array]:
    matrix, rhs = system.equations.matrix, system.equations.rhs
    rows, columns = owners(matrix), matrix.indices
    for sign in (1, -1):
        whole = (sign * matrix.data == -1) & printed[columns]
        part = (sign * matrix.data == 1) & (printed | hidden)[columns]
        wholes, others = (np.bincount(rows[which], minlength=len(rhs)) for which in (whole, ~whole & ~part))
        yield only(sign * matrix[np.flatnonzero((wholes == 1) & (others == 0) & (rhs == 0))], hidden)


def _along(system: System, axis: int, nodes: Integers, quantities: Integers, hidden: Mask) -> sparse.csr_array:
    """The parts are the finest hidden figures within the sum that lie within no smaller printed one."""
    variable, own, is_hidden = system.variables[axis], nodes[:, axis], hidden[quantities]
    across = nodes.copy()
    across[:, axis] = 0
    lines = distinct(across)[1]
    members = _members(variable)
    sizes = np.diff(members.indptr)

    # Which figures lie within which others of their line.
    sums = np.flatnonzero((sizes[own] > 1) & np.isin(lines, lines[is_hidden]))
    below = _strictly_within(members)[own[sums]]
    keys, wanted = lines * len(sizes) + own, lines[sums][owners(below)] * len(sizes) + below.indices
    order = np.argsort(keys)
    places = order[np.minimum(np.searchsorted(keys[order], wanted), len(keys) - 1)]
    there = keys[places] == wanted
    pairs = sums[owners(below)[there]], places[there]
    within = sparse.csr_array((np.ones(there.sum(), dtype=np.int64), pairs), shape=(len(nodes), len(nodes)))

    inside = within[sums[~is_hidden[sums]]]
    taken = only(inside, ~is_hidden)
    finest = only(inside, is_hidden & (np.diff(within.indptr) == 0))
    parts = sparse.csr_array(finest - finest.multiply(taken @ within > 0))
    parts.eliminate_zeros()
    of_nodes = picking(own, len(sizes))
    counted = sparse.csr_array((taken @ of_nodes @ members > 0) + parts @ of_nodes @ members)
    whole = sizes[own[sums[~is_hidden[sums]]]]
    complete = (np.diff(counted.indptr) == whole) & (counted.sum(axis=1) == whole)
    return sparse.csr_array(parts[np.flatnonzero(complete)] @ picking(quantities, system.size))


def _members(variable: Variable) -> sparse.csr_array:
    starts, categories = variable.members
    entries = np.ones(len(categories), dtype=np.int64)
    return sparse.csr_array((entries, categories.copy(), starts.copy()), shape=(variable.total + 1, variable.size))


def _strictly_within(members: sparse.csr_array) -> sparse.csr_array:
    """Return a row for each node, which marks the smaller nodes within it."""
    sizes = np.diff(members.indptr)
    shared = sparse.coo_array(members @ members.T)
    kept = (shared.data == sizes[shared.col]) & (sizes[shared.col] < sizes[shared.row])
    return sparse.csr_array((shared.data[kept], (shared.row[kept], shared.col[kept])), shape=shared.shape)
