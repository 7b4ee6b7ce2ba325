"""The circuits of a matrix: its primitive kernel vectors of minimal support (Onn, section 5.1)."""

import numpy as np
from numpy.typing import ArrayLike

from disclosure.optimize.arrays import holding, integers, magnitude, primitive
from disclosure.optimize.budget import DEFAULT_BUDGET, Budget
from disclosure.optimize.conformal import irreducible, opposed_pairs
from disclosure.optimize.graver import canonical
from disclosure.optimize.lattice import kernel


def circuits(matrix: ArrayLike, budget: float | Budget = DEFAULT_BUDGET) -> np.ndarray:
    """Return the circuits, one row for each pair c, -c, in the order of `graver_basis`.

    Columns are taken in one at a time. The circuits so far remain, and each new one is zero in the new column
    and a conformal combination of two old ones. Unlike the Graver basis, large entries cost nothing more.
    """
    matrix = integers(matrix, "matrix", (None, None))
    budget = Budget.of(budget)
    found, seen = _diagonal(kernel(matrix, budget), budget)
    for column in np.flatnonzero(~seen).tolist():
        task = f"Finding the circuits of a {len(matrix):,} x {len(seen):,} matrix, at {len(found):,} pairs so far,"
        budget.spend(50 + found.size / 100, task)
        rising = found[found[:, column] != 0]
        if len(rising) > 1:
            rising = np.where(rising[:, column, None] < 0, -rising, rising)
            pairs = opposed_pairs(rising[:, seen], 0, budget, task)
            budget.spend(pairs.size * len(seen) / 40, task)
            supports = rising[:, seen] != 0
            old = found[found[:, column] == 0][:, seen] != 0
            first, second = pairs[:, _minimal(supports[pairs[0]] | supports[pairs[1]], old, budget, task)]
            found = np.vstack([found, _cancelled(rising[first], rising[second], column)])
        seen[column] = True
    return canonical(integers(found, "A circuit"))


def _diagonal(basis: np.ndarray, budget: Budget) -> tuple[np.ndarray, np.ndarray]:
    """Return a basis of the same space, and columns on which it is diagonal."""
    basis, seen = primitive(basis), np.zeros(basis.shape[1], bool)
    for row in range(len(basis)):
        budget.spend(50 + basis.size / 20, f"Reducing a kernel of {len(basis):,} dimensions")
        columns = np.flatnonzero(basis[row])
        column = columns[np.count_nonzero(basis[:, columns], axis=0).argmin()]
        cleared = _cancelled(basis, basis[row : row + 1], column)
        basis = np.vstack([cleared[:row], basis[row : row + 1], cleared[row + 1 :]])
        seen[column] = True
    return basis, seen


def _cancelled(first: np.ndarray, second: np.ndarray, column: int) -> np.ndarray:
    """Return the primitive combination of each pair of rows that is zero in the column."""
    size = 2 * (magnitude(first) + 1) * (magnitude(second) + 1)
    first, second = holding(first, size), holding(second, size)
    return primitive(first * second[:, column, None] - second * first[:, column, None])


def _minimal(supports: np.ndarray, old: np.ndarray, budget: Budget, task: str) -> list[int]:
    """Return one index for each support that holds no old one and no smaller one."""
    supports, old = supports.astype(np.int8), old.astype(np.int8)
    sizes = supports.sum(axis=1)
    kept = list[int]()
    for size in np.unique(sizes):
        group = np.flatnonzero(sizes == size)
        group = group[irreducible(supports[group], np.vstack([old, supports[kept]]), budget, task)]
        kept.extend({supports[index].tobytes(): index for index in group.tolist()}.values())
    return kept
