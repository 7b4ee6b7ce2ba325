"""Parts of a program: some variables may move, and all others are held where they are."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from disclosure.bounds.ledger import Change, Ledger, Mask
from disclosure.encoding import Program
from disclosure.tables.release import INFINITY
from disclosure.tables.table import Integers

# Splitting fewer variables than this saves less than importing the graph routines costs.
_WORTH_SPLITTING = 300


@dataclass(frozen=True, eq=False)
class Block:
    """`program` is over the changes to `variables`. `rows` are the whole program's equations that they enter."""

    variables: Integers
    rows: Integers
    program: Program

    def change(self, solution: Integers) -> Change:
        return Change(self.variables, solution)


def relative(box: Integers, origin: Integers) -> Integers:
    """Return bounds as distances from `origin`."""
    return np.where(np.abs(box) < INFINITY, box - origin, box)


def restrict(
    program: Program, variables: Integers, box: Integers, origin: Integers, residual: Integers | None = None
) -> Block:
    """Return the block of `variables` within `box`. `residual` is what `origin` leaves of each right side, if any."""
    rows, coefficients, owners = program.column_entries(variables)
    rows, places = np.unique(rows, return_inverse=True)
    matrix = sparse.csr_array((coefficients, (places, owners)), shape=(len(rows), len(variables)))
    rhs = np.zeros(len(rows), dtype=np.int64) if residual is None else residual[rows]
    lower, upper = relative(box[:, variables], origin[variables])
    return Block(variables, rows, Program(matrix, rhs, lower, upper, program.integral))


def components(program: Program, free: Mask, needed: Mask) -> Iterator[Integers]:
    """Yield the sets of free variables that no equation links to each other, and that hold a needed variable."""
    variables = np.flatnonzero(free)
    if not needed[variables].any():
        return
    if len(variables) < _WORTH_SPLITTING:
        yield variables
        return
    from scipy.sparse.csgraph import connected_components

    rows, _, owners = program.column_entries(variables)
    nodes = len(variables) + len(program.rhs)
    graph = sparse.coo_array((np.ones(len(rows), dtype=bool), (owners, len(variables) + rows)), shape=(nodes, nodes))
    labels = connected_components(graph, directed=False)[1][: len(variables)]
    kept = np.isin(labels, labels[needed[variables]])
    order = np.argsort(labels[kept], kind="stable")
    parts = np.split(variables[kept][order], np.flatnonzero(np.diff(labels[kept][order])) + 1)
    yield from sorted(parts, key=len)


def open_blocks(ledger: Ledger) -> Iterator[Block]:
    """Yield each component with an open bound. Whatever holds in it holds in the whole program."""
    assert ledger.base is not None
    free = ledger.proved[0] < ledger.proved[1]
    for variables in components(ledger.program, free, np.logical_or(*ledger.open())):
        yield restrict(ledger.program, variables, ledger.proved, ledger.base)
