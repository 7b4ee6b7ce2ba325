"""The short equations over the variables that can move, in the form that the kernel reads."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy import sparse

from disclosure.bounds.chains import kernel
from disclosure.bounds.compiler import flat
from disclosure.encoding import Program
from disclosure.tables.arrays import Integers

_PATIENCE = (200, 3_000, 30_000)
_PUSHES_A_VARIABLE = 500


def affordable(variables: int, waiting: Callable[[], int]) -> Iterator[int]:
    """Yield the pushes that a search may take, pass by pass, while that costs less than linear programs would."""
    yield _PATIENCE[0]
    for patience in _PATIENCE[1:]:
        if patience <= 3 * variables and 0 < waiting() * patience <= _PUSHES_A_VARIABLE * variables:
            yield patience


def net_of(program: Program) -> kernel.Net:
    """Return the net of a block's program, whose variables are changes."""
    matrix, columns = program.matrix, program.columns
    room = np.column_stack([-program.lower, program.upper])
    arrays = (matrix.indptr, 2 * matrix.indices + (matrix.data > 0), columns.indptr, columns.indices, columns.data)
    return kernel.Net(*map(flat, (*arrays, room)))


def check_of(columns: sparse.csc_array) -> kernel.Check:
    residual = np.zeros(columns.shape[0], dtype=np.int64)
    return kernel.Check(*map(flat, (columns.indptr, columns.indices, columns.data, residual)))


def new_state(net: kernel.Net) -> kernel.State:
    variables, rows = len(net.starts) - 1, len(net.row_starts) - 1
    sizes = (2 * variables, *[variables] * 3, *[rows] * 4, *[kernel.TRAIL] * 2, kernel.COUNTS)
    return kernel.State(net.room.copy(), *(np.zeros(size, dtype=np.int64) for size in sizes))


def changes(net: kernel.Net, state: kernel.State) -> tuple[Integers, Integers]:
    """Return the variables that chains have moved, and by how much."""
    moved = state.moved[: state.counts[kernel.MOVED]]
    amounts = net.room[2 * moved + 1] - state.left[2 * moved + 1]
    return moved[amounts != 0], amounts[amounts != 0]
