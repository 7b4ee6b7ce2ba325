"""A first table for a long release: fill each layer on its own, then mend the linking sums by moves or chains.

Where that finds none, the general method takes over. `Infeasible` is raised only by a relaxation of the program.
"""

from contextlib import suppress

import numpy as np
from scipy import sparse

from disclosure.bounds.blocks import restrict
from disclosure.bounds.chains import chained_first_table
from disclosure.bounds.general.first_table import STAGE, any_solution
from disclosure.bounds.ledger import Infeasible
from disclosure.bounds.nfold.bases import complete_moves
from disclosure.bounds.nfold.helpers import find_helpers, roomiest
from disclosure.bounds.nfold.layers import Layers
from disclosure.bounds.nfold.merged import summed
from disclosure.bounds.nfold.moves import Moves, short_moves
from disclosure.bounds.nfold.repair import repair
from disclosure.encoding import Program
from disclosure.tables.arrays import Integers

_ENTRIES_PER_PROGRAM = 1_000
_WINDOW_WORK = 5.0


def first_table(layers: Layers) -> None:
    ledger, layout = layers.ledger, layers.layout
    table = np.clip(0, *ledger.proved)
    box = layers.box(origin=np.zeros_like(table))
    _check_merged(layers, box)
    filled = _fill(layers, box)
    if filled is None:
        return
    moves = short_moves(layout, layers.moving())
    if not _mend(layers, moves, box, filled) and (basis := complete_moves(layout, layers.moving(), ledger.control)):
        _mend(layers, moves := basis, box, filled)
    table[layout.variables] = filled * layout.signs[:, None]
    if ledger.program.fits(table):
        ledger.start_from(table)
        return
    chained_first_table(ledger, table)
    if ledger.base is None and _mend_in_windows(layers, moves, np.clip(table, *ledger.proved, out=table)):
        ledger.start_from(table)


def _check_merged(layers: Layers, box: Integers) -> None:
    """All layers summed into one must fit. Most slips in a publication show here, in a tiny program."""
    layout, ledger = layers.layout, layers.ledger
    lower, upper = summed(box)
    matrix = sparse.vstack([layout.a1, layout.a2], format="csr")
    rhs = np.append(layout.linking, layout.own.sum(axis=0))
    any_solution(Program(matrix, rhs, lower, upper, ledger.program.integral), ledger.control, work=_WINDOW_WORK)


def _fill(layers: Layers, box: Integers) -> Integers | None:
    """Fill all layers at once by the north-west corner rule, and solve those that it leaves unfinished."""
    layout, ledger = layers.layout, layers.ledger
    cells = layout.cliques.size
    columns = layout.a2[:, : layout.cliques.size].tocsc()
    filled, upper = np.clip(0, *box).T.copy(), box[1].T
    capacities = layout.own.T - layout.a2[:, cells:] @ np.minimum(upper[cells:], 2**52)
    left = capacities - columns @ filled[:cells]
    for cell in range(cells):
        rows = columns.indices[columns.indptr[cell] : columns.indptr[cell + 1]]
        if len(rows):
            added = np.minimum(upper[cell] - filled[cell], left[rows].min(axis=0)).clip(0)
            added[added > 2**51] = 0
            filled[cell] += added
            left[rows] -= added
    filled[cells:] = layout.sums @ filled[:cells]
    broken = (layout.a2 @ filled != layout.own.T).any(axis=0)
    filled = filled.T.copy()
    unfinished = np.flatnonzero(broken | ((filled < box[0]) | (filled > box[1])).any(axis=1))
    size = max(1, _ENTRIES_PER_PROGRAM // layers.positions)
    for start in range(0, len(unfinished), size):
        ledger.pause(STAGE)
        some = unfinished[start : start + size]
        matrix = sparse.kron(sparse.eye_array(len(some)), layout.a2, format="csr").astype(np.int64)
        lower, upper = box[:, some].reshape(2, -1)
        program = Program(matrix, layout.own[some].ravel(), lower, upper, ledger.program.integral)
        solution = any_solution(program, ledger.control)
        if solution is None:
            return None
        filled[some] = solution.reshape(len(some), -1)
    return filled


def _mend(layers: Layers, moves: Moves, box: Integers, filled: Integers) -> bool:
    layout = layers.layout
    change, mended = repair(moves, box - filled, layout.linking - layout.a1 @ filled.sum(axis=0), layers.ledger.control)
    filled += change
    return mended


def _mend_in_windows(layers: Layers, moves: Moves, table: Integers) -> bool:
    """Solve for what is left in ever more layers, those with the most room for each move."""
    ledger, program = layers.ledger, layers.ledger.program
    box = layers.box(origin=table)
    every = np.arange(len(moves))
    helpers = find_helpers(moves, every, box, roomiest(box, np.arange(layers.count)), lambda: ledger.pause(STAGE))
    residual = program.rhs - program.matrix @ table
    for each in (2, 16, 128):
        variables = layers.layout.variables[helpers.best(every, each)].ravel()
        block = restrict(program, variables, ledger.proved, table, residual)
        if np.count_nonzero(block.program.rhs) == np.count_nonzero(residual) > 0:
            with suppress(Infeasible):
                solution = any_solution(block.program, ledger.control, work=_WINDOW_WORK)
                if solution is not None:
                    table[variables] += solution
                    return True
    return False
