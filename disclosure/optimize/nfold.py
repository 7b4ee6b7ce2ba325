"""N-fold matrices and their whole Graver bases (Onn, section 4.3). The solvers list neither."""

from itertools import combinations
from math import comb

import numpy as np
from numpy.typing import ArrayLike

from disclosure.optimize.arrays import count
from disclosure.optimize.budget import DEFAULT_BUDGET, Budget
from disclosure.optimize.graver import canonical, graver_basis
from disclosure.optimize.templates import blocks, graver_complexity


def nfold_matrix(a1: ArrayLike, a2: ArrayLike, n: int, budget: float | Budget = DEFAULT_BUDGET) -> np.ndarray:
    """Return the matrix with n copies of A1 side by side, above n copies of A2 on the diagonal."""
    (a1, a2), n = blocks(a1, a2), count(n, "n", 1)
    height, width = len(a1) + n * len(a2), n * a1.shape[1]
    Budget.of(budget).spend(height * width / 4, f"Holding an n-fold matrix of {height:,} x {width:,} entries")
    matrix = np.zeros((height, width), np.int64)
    matrix[: len(a1)] = np.tile(a1, n)
    matrix[len(a1) :].reshape(n, len(a2), n, a1.shape[1])[np.arange(n), :, np.arange(n)] = a2
    return matrix


def nfold_graver_basis(a1: ArrayLike, a2: ArrayLike, n: int, budget: float | Budget = DEFAULT_BUDGET) -> np.ndarray:
    """Return the Graver basis of the n-fold matrix, lifted from that of the c-fold matrix, c the Graver complexity.

    No element has more than c non-zero layers, and adding or removing a zero layer keeps an element minimal.
    """
    (a1, a2), n, budget = blocks(a1, a2), count(n, "n", 1), Budget.of(budget)
    c, t = min(n, max(graver_complexity(a1, a2, budget), 1)), a1.shape[1]
    small = graver_basis(nfold_matrix(a1, a2, c, budget), budget).reshape(-1, c, t)
    used = np.count_nonzero(small, axis=2) > 0
    # Taking only the elements whose non-zero layers come first gives each image once.
    types = {k: small[used[:, :k].all(axis=1) & ~used[:, k:].any(axis=1), :k] for k in range(1, c + 1)}
    types = {k: elements for k, elements in types.items() if len(elements)}
    total = sum(comb(n, k) * len(elements) for k, elements in types.items())
    budget.spend(total * (n * t // 2 + 2), f"Listing the {total:,} pairs of the {n:,}-fold Graver basis")
    lifted = np.zeros((total, n, t), np.int64)
    start = 0
    for k, elements in types.items():
        for layers in combinations(range(n), k):
            lifted[start : start + len(elements), layers] = elements
            start += len(elements)
    return canonical(lifted.reshape(total, n * t))
