"""Small linear programs in exact fractions, where the monograph calls on linear programming."""

import math
from fractions import Fraction

import numpy as np

from disclosure.optimize.budget import Budget


def linear_maximum(matrix: np.ndarray, b: np.ndarray, cost: np.ndarray, budget: Budget) -> Fraction | float:
    """Return the greatest cost @ y over real y >= 0 with matrix @ y = b: -inf if there is none, inf if unbounded."""
    height, width = matrix.shape
    budget.spend(50 + 2 * (height + 2) * (width + 1), _task(height, width))
    rows = np.column_stack([matrix, b]).astype(object) * np.where(b < 0, -1, 1)[:, None]
    # The last row is the first phase's objective, which drives out the artificial variables: basis entries < 0.
    tableau = np.vstack([rows, np.append(cost, 0).astype(object), rows.sum(axis=0)]) * Fraction(1)
    basis = list(range(-height, 0))
    _improve(tableau, basis, budget)
    if tableau[-1, -1]:
        return -math.inf
    for row in range(height):
        if basis[row] < 0 and len(columns := np.flatnonzero(tableau[row, :-1])):
            _pivot(tableau, basis, row, int(columns[0]), budget)
    return -tableau[-2, -1] if _improve(tableau[:-1], basis, budget) else math.inf


def _improve(tableau: np.ndarray, basis: list[int], budget: Budget) -> bool:
    """Pivot until the last row shows an optimum, by Bland's rule, which cannot cycle. False means unbounded."""
    while len(gaining := np.flatnonzero(tableau[-1, :-1] > 0)):
        column = int(gaining[0])
        limits = [
            (tableau[row, -1] / tableau[row, column], variable, row)
            for row, variable in enumerate(basis)
            if tableau[row, column] > 0
        ]
        if not limits:
            return False
        _pivot(tableau, basis, min(limits)[2], column, budget)
    return True


def _pivot(tableau: np.ndarray, basis: list[int], row: int, column: int, budget: Budget) -> None:
    touched = np.flatnonzero(tableau[:, column])
    budget.spend(30 + 4 * (len(touched) + 1) * tableau.shape[1], _task(len(basis), tableau.shape[1] - 1))
    unit = tableau[row] / tableau[row, column]
    tableau[touched] -= tableau[touched, column, None] * unit
    tableau[row], basis[row] = unit, column


def _task(height: int, width: int) -> str:
    return f"An exact linear program of {height:,} equations in {width:,} variables"
