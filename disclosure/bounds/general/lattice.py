"""Lattice steps, for short tables with far more cells than equations.

Pick well-filled cells whose columns give every other column with whole coefficients. Any other cell can then be moved,
and those few make up for it. That seldom reaches a bound, but it shows at once that a cell is not pinned.
"""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from disclosure.bounds.blocks import Block, open_blocks
from disclosure.bounds.ledger import DIRECTION, Change, Ledger, Method
from disclosure.bounds.solvers.relaxation import independent_rows
from disclosure.tables.arrays import Integers

STAGE = "Moving each cell against the fullest ones"
_MIN_VARIABLES = 500
_MIN_VARIABLES_PER_ROW = 4
_CANDIDATES_PER_ROW = 8
_MAX_ROWS = 400
_WORTH_A_BASIS = 10
# How much each attempt prefers small coefficients to well-filled cells.
_THRIFTS = (1, 3, 2, 1, 3, 2)
_COLUMNS_AT_ONCE = 4_096
# Below this, products and sums of the tableau are exact in floating point, where they are many times faster.
_LARGEST_ENTRY = 2**12


def lattice_steps(ledger: Ledger, smallest: int = _MIN_VARIABLES) -> None:
    if ledger.program.size < smallest:
        return
    for block in open_blocks(ledger):
        ledger.pause(STAGE)
        program = block.program
        rows = independent_rows(program.matrix) if program.size >= smallest else None
        if rows is None or not 0 < len(rows) <= min(_MAX_ROWS, program.size // _MIN_VARIABLES_PER_ROW):
            continue
        random = np.random.default_rng(0)
        slack = np.minimum(-program.lower, program.upper).astype(float)
        for attempt, thrift in enumerate(_THRIFTS):
            columns = _unmoved(ledger, block)
            if len(columns) < _WORTH_A_BASIS:
                break
            tableau = _Tableau(
                ledger, block, rows, slack * np.exp(random.normal(size=len(slack)) * attempt / 8), thrift
            )
            for some in np.array_split(columns, 1 + len(columns) // _COLUMNS_AT_ONCE):
                ledger.pause(STAGE)
                tableau.push(some)


def _unmoved(ledger: Ledger, block: Block) -> Integers:
    """Return the variables with an open side on which no table has yet moved them."""
    assert ledger.base is not None
    still = ledger.attained[:, block.variables] == ledger.base[block.variables]
    return np.flatnonzero((ledger.open(block.variables) & still).any(axis=0))


class _Tableau:
    """`inverse @ column` says how much of each `basis` variable stands for a column."""

    def __init__(self, ledger: Ledger, block: Block, rows: Integers, slack: NDArray[np.float64], thrift: int) -> None:
        """Eliminate with pivots of 1 or -1, which keep every entry whole. Prefer much slack and short columns."""
        self.ledger, self.block = ledger, block
        candidates = np.argsort(-slack, kind="stable")[: _CANDIDATES_PER_ROW * len(rows)]
        columns = block.program.columns[:, candidates].toarray()
        table = np.hstack([columns[rows], np.eye(len(columns), dtype=np.int64)[rows]]).astype(float)
        unused = np.ones(len(rows), dtype=bool)
        pivots = dict[int, int]()
        while (units := ((sizes := np.abs(table[:, : len(candidates)])) == 1) & unused[:, None]).any():
            ledger.pause(STAGE)
            lengths = np.einsum("ij,ij->j", sizes, sizes).clip(1)
            column = int(np.argmax(np.where(units.any(axis=0), slack[candidates] / lengths**thrift, -1)))
            row = int(np.argmin(np.where(units[:, column], sizes.sum(axis=1), np.inf)))
            pivot = table[row] * table[row, column]
            others = np.flatnonzero(table[:, column])
            table[others] -= np.outer(table[others, column], pivot)
            table[row], unused[row], pivots[row] = pivot, False, column
        self.basis = candidates[list(pivots.values())]
        self.basis_columns = columns[:, list(pivots.values())].astype(float)
        self.inverse = table[list(pivots), len(candidates) :]

    def push(self, columns: Integers) -> None:
        """Move each of these variables as far as the basis allows, both ways."""
        ledger, program = self.ledger, self.block.program
        assert ledger.base is not None
        columns = columns[~np.isin(columns, self.basis)]
        weights, exact = self._weights(columns)
        columns, weights = columns[exact], weights[exact]
        lower, upper = program.lower[self.basis], program.upper[self.basis]
        for side, direction in enumerate(DIRECTION):
            effects = -direction * weights
            rooms = np.where(effects == 0, 2**40, np.where(effects > 0, upper, -lower) // np.abs(effects).clip(1))
            own = program.upper[columns] if direction > 0 else -program.lower[columns]
            steps = direction * np.minimum(own, rooms.min(axis=1, initial=2**40))
            variables = self.block.variables[columns]
            recipe = partial(self._witness, columns, steps)
            ledger.attain_by(recipe, variables, side, ledger.base[variables] + steps, Method.LATTICE_STEPS)
            self._serve_basis(columns, steps, -steps[:, None] * weights)

    def _weights(self, columns: Integers) -> tuple[Integers, NDArray[np.bool_]]:
        """Return the basis's weights for each column, and whether they do give it in every equation."""
        wanted = self.block.program.columns[:, columns].T.toarray().astype(float)
        weights = wanted @ self.inverse.T
        small = (np.abs(weights) < _LARGEST_ENTRY).all(axis=1) & (np.abs(self.basis_columns) < _LARGEST_ENTRY).all()
        weights[~small] = 0
        weights = np.rint(weights)
        return weights.astype(np.int64), small & (weights @ self.basis_columns.T == wanted).all(axis=1)

    def _serve_basis(self, columns: Integers, steps: Integers, effects: Integers) -> None:
        """The same tables move the basis variables, so offer the one that moves each most."""
        variables = self.block.variables[self.basis]
        waiting = np.isin(self.basis, _unmoved(self.ledger, self.block)) if len(columns) else np.zeros(0, dtype=bool)
        for place in np.flatnonzero(waiting):
            for best in (np.argmin(effects[:, place]), np.argmax(effects[:, place])):
                moved = np.append(variables, self.block.variables[columns[best]])
                self.ledger.attain(Change(moved, np.append(effects[best], steps[best])), Method.LATTICE_STEPS)

    def _witness(self, columns: Integers, steps: Integers, variable: int, side: int) -> Change:
        place = np.flatnonzero(self.block.variables[columns] == variable)
        amounts = np.append(-steps[place] * self._weights(columns[place])[0], steps[place])
        moved = np.flatnonzero(amounts)
        return Change(self.block.variables[np.append(self.basis, columns[place])][moved], amounts[moved])
