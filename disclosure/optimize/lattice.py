"""Integer linear algebra by Euclid's algorithm on rows: kernels, and whole solutions of equations."""

import numpy as np

from disclosure.optimize.arrays import holding, magnitude, product
from disclosure.optimize.budget import Budget


def echelon(rows: np.ndarray, columns: range, budget: Budget) -> tuple[np.ndarray, list[int]]:
    """Return another basis of the rows' lattice, in echelon form on `columns`, and the column of each pivot."""
    rows = rows.copy()
    pivots = list[int]()
    size = magnitude(rows)
    task = f"Solving {len(columns):,} equations in {len(rows):,} integers"
    for column in columns:
        top = len(pivots)
        budget.spend(2, task)
        while len(live := top + rows[top:, column].nonzero()[0]) > 1:
            price = 0.005 if rows.dtype != object else 0.1 + size.bit_length() / 500
            budget.spend(25 + price * len(live) * rows.shape[1], task)
            rows = holding(rows, size * (size + 1))
            least = live[abs(rows[live, column]).argmin()]
            others = live[live != least]
            rows[others] -= (rows[others, column] // rows[least, column])[:, None] * rows[least]
            size = max(size, magnitude(rows[others]))
        if len(live):
            rows[[top, live[0]]] = rows[[live[0], top]]
            pivots.append(column)
    return rows, pivots


def kernel(matrix: np.ndarray, budget: Budget) -> np.ndarray:
    """Return a basis, in rows, of the lattice of integer x with matrix @ x = 0."""
    _, transform, pivots = _hermite(matrix, budget)
    return transform[len(pivots) :]


def solve(matrix: np.ndarray, sides: np.ndarray, budget: Budget) -> np.ndarray | None:
    """Return an integer x with matrix @ x = b for each row b of `sides`, or None if some b has none.

    The echelon rows are a basis of all integer combinations of the columns, and each pivot
    forces its row's multiple. So a remainder proves that there is no solution.
    """
    images, transform, pivots = _hermite(matrix, budget)
    budget.spend(sides.size * (len(pivots) + 1) / 20, f"Solving {len(sides):,} systems of equations")
    rest = sides.astype(object)
    multiples = np.zeros((len(sides), len(pivots)), object)
    for row, column in enumerate(pivots):
        multiples[:, row] = rest[:, column] // int(images[row, column])
        rest -= multiples[:, row, None] * images[row].astype(object)
    return None if rest.any() else product(multiples, transform[: len(pivots)])


def _hermite(matrix: np.ndarray, budget: Budget) -> tuple[np.ndarray, np.ndarray, list[int]]:
    """Return H in echelon form, a unimodular U with U @ matrix.T = H, and the pivot columns of H."""
    height, width = matrix.shape
    # Priced for its memory: a square of the width is allocated before anything is known.
    budget.spend(width * (height + width) / 100 + width**3 / 10**5, f"The kernel of a {height:,} x {width:,} matrix")
    rows, pivots = echelon(np.hstack([matrix.T, np.eye(width, dtype=np.int64)]), range(height), budget)
    return rows[:, :height], rows[:, height:], pivots
