"""Parts of a program: some variables may move, and all others are held where they are."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from disclosure.bounds.ledger import Change, Ledger
from disclosure.encoding import Program
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.release import INFINITY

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
    columns = program.columns[:, variables]
    rows, places = _numbered(columns.indices, len(program.rhs))
    matrix = sparse.csc_array((columns.data, places, columns.indptr), shape=(len(rows), len(variables))).tocsr()
    rhs = np.zeros(len(rows), dtype=np.int64) if residual is None else residual[rows]
    lower, upper = relative(box[:, variables], origin[variables])
    gaps = _gaps_of(program, variables, origin)
    return Block(variables, rows, Program(matrix, rhs, lower, upper, program.integral, gaps=gaps))


def _gaps_of(program: Program, variables: Integers, origin: Integers) -> Integers | None:
    if program.gaps is None:
        return None
    places = np.full(program.size, -1)
    places[variables] = np.arange(len(variables))
    owners, values = program.gaps[:, places[program.gaps[0]] >= 0]
    return np.stack([places[owners], values - origin[owners]]) if len(owners) else None


def self_contained(ledger: Ledger, block: Block) -> Block:
    """Drop each equation in which a variable outside the block can move. What is left relaxes the whole program."""
    outside = ledger.proved[0] < ledger.proved[1]
    outside[block.variables] = False
    kept = np.flatnonzero(abs(ledger.program.matrix[block.rows]) @ outside == 0)
    own = block.program
    return Block(block.variables, block.rows[kept], replace(own, matrix=own.matrix[kept], rhs=own.rhs[kept]))


def _numbered(rows: Integers, count: int) -> tuple[Integers, np.ndarray]:
    """Return the distinct rows and the place of each among them, without sorting where they are many."""
    if len(rows) < count:
        return np.unique(rows, return_inverse=True)
    used = np.zeros(count, dtype=bool)
    used[rows] = True
    return np.flatnonzero(used), (np.cumsum(used, dtype=np.int32) - 1)[rows]


def components(program: Program, free: Mask, needed: Mask) -> Iterator[Integers]:
    """Yield the sets of free variables that no equation links to each other, and that hold a needed variable."""
    variables = np.flatnonzero(free)
    if not needed[variables].any():
        return
    if len(variables) < _WORTH_SPLITTING or _closely_linked(program, free):
        yield variables
        return
    labels = component_labels(program, free)[variables]
    kept = np.isin(labels, labels[needed[variables]])
    order = np.argsort(labels[kept], kind="stable")
    parts = np.split(variables[kept][order], np.flatnonzero(np.diff(labels[kept][order])) + 1)
    yield from sorted(parts, key=len)


def component_labels(program: Program, free: Mask) -> Integers:
    """Give free variables the same number exactly where equations link them, and all others -1."""
    from scipy.sparse.csgraph import connected_components

    variables = np.flatnonzero(free)
    labels = np.full(program.size, -1)
    rows, _, owners = program.column_entries(variables)
    nodes = len(variables) + len(program.rhs)
    graph = sparse.coo_array((np.ones(len(rows), dtype=bool), (owners, len(variables) + rows)), shape=(nodes, nodes))
    labels[variables] = connected_components(graph, directed=False)[1][: len(variables)]
    return labels


def _closely_linked(program: Program, free: Mask) -> bool:
    """Say whether a few equations lead from one free variable to all others, as in a short table."""
    links = abs(program.matrix)
    reached = np.arange(program.size) == np.argmax(free)
    for _ in range(3):
        reached = free & (links.T @ (links @ reached > 0) > 0)
    return bool((reached == free).all())


def open_blocks(ledger: Ledger) -> Iterator[Block]:
    """Yield each component with an open bound. Whatever holds in it holds in the whole program."""
    assert ledger.base is not None
    free = ledger.proved[0] < ledger.proved[1]
    for variables in components(ledger.program, free, np.logical_or(*ledger.open())):
        ledger.control.check()
        yield restrict(ledger.program, variables, ledger.proved, ledger.base)
