"""The Graver basis of an integer matrix (Onn, section 4.2), by Hemmecke's project-and-lift.

The kernel is first seen through a few columns only, where its minimal vectors are plain.
The other columns are then taken in one at a time.
"""

import numpy as np
from numpy.typing import ArrayLike

from disclosure.optimize.arrays import holding, integers, magnitude, oriented
from disclosure.optimize.budget import DEFAULT_BUDGET, Budget
from disclosure.optimize.conformal import irreducible, opposed_pairs
from disclosure.optimize.lattice import echelon, kernel

_BATCH = 1 << 19  # Entries of candidate vectors that are held at once.


def graver_basis(matrix: ArrayLike, budget: float | Budget = DEFAULT_BUDGET) -> np.ndarray:
    """Return the conformally minimal non-zero integer vectors g with matrix @ g = 0, one row for each pair g, -g.

    Each row starts with a positive entry. Rows are sorted by 1-norm, then in falling lexicographic order.
    A unit of budget is roughly a microsecond; past it, BudgetError is raised.
    """
    matrix = integers(matrix, "matrix", (None, None))
    budget = Budget.of(budget)
    minimal, hidden, seen = _unit_start(kernel(matrix, budget))
    while not seen.all() and len(minimal) + len(hidden):
        task = f"The Graver basis of a {len(matrix):,} x {len(seen):,} matrix, at {len(minimal):,} pairs so far,"
        budget.spend(30 + minimal.size / 100, task)
        column = _next_column(minimal, hidden, seen)
        if len(hidden):
            hidden, _ = echelon(hidden, range(column, column + 1), budget)
            minimal = _complete(_residues(minimal, hidden[0], column), seen, column, budget, task)
            minimal, hidden = np.vstack([minimal, hidden[:1]]), hidden[1:]
        else:
            minimal = _complete(minimal, seen, column, budget, task)
        seen[column] = True
    return canonical(integers(minimal, "The Graver basis"))


def canonical(vectors: np.ndarray) -> np.ndarray:
    """Return the vectors with the signs and in the order that `graver_basis` promises."""
    vectors = oriented(vectors)
    norms = abs(holding(vectors, magnitude(vectors) * vectors.shape[1])).sum(axis=1)
    return vectors[np.lexsort([*-vectors.T[::-1], norms])]


def _unit_start(basis: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Split a lattice basis into rows that are unit vectors on the columns seen, and rows that are zero there."""
    rows, columns = np.nonzero((abs(basis) == 1) & (np.count_nonzero(basis, axis=0) == 1))
    rows, first = np.unique(rows, return_index=True)
    seen = np.zeros(basis.shape[1], bool)
    seen[columns[first]] = True
    return basis[rows], np.delete(basis, rows, axis=0), seen


def _next_column(minimal: np.ndarray, hidden: np.ndarray, seen: np.ndarray) -> int:
    """Choose the column that promises the least work: a small pivot, or few non-zero entries."""
    if len(hidden):
        columns = np.flatnonzero((hidden != 0).any(axis=0))
        return int(columns[abs(np.gcd.reduce(hidden[:, columns], axis=0)).argmin()])
    return int(np.where(seen, len(minimal) + 1, np.count_nonzero(minimal, axis=0)).argmin())


def _residues(vectors: np.ndarray, pivot: np.ndarray, column: int) -> np.ndarray:
    """Add multiples of the pivot row to each vector, to get its least entry of either sign in the column."""
    size = (magnitude(vectors) + 2) * (magnitude(pivot) + 1)
    vectors, pivot = holding(vectors, size), holding(pivot, size)
    vectors = vectors - (vectors[:, column] // pivot[column])[:, None] * pivot
    return np.vstack([vectors, vectors[vectors[:, column] != 0] - pivot])


def _complete(minimal: np.ndarray, seen: np.ndarray, column: int, budget: Budget, task: str) -> np.ndarray:
    """Extend the minimal vectors on the columns seen to the minimal vectors on those and one more.

    Each new one is u - v, where u and v are positive in the new column and share no sign in the old ones,
    so that their norms there add up. A vector that is not minimal has a minimal one below it of at most half
    its norm. So a pair can be judged once every pair of at most half its norm has been.
    """
    level = minimal[minimal[:, column] == 0]
    rising = minimal[minimal[:, column] != 0]
    if len(rising) < 2:
        return minimal
    rising = np.where(rising[:, column, None] < 0, -rising, rising)
    columns = np.append(np.flatnonzero(seen), column)
    pairs = opposed_pairs(rising[:, seen], 0, budget, task)
    known: set[tuple[int, ...]] = set()
    while pairs.size:
        budget.spend(150 + (rising.size + level.size) / 60 + pairs.size / 100, task)
        vectors = _compact(np.vstack([rising, level]))
        shown = vectors[:, columns]
        norms = _compact(abs(shown[:, :-1]).sum(axis=1)[:, None]).ravel()
        sums = norms[pairs[0]] + norms[pairs[1]]
        due = sums // 2 < sums.min()
        reducers = shown[np.argsort(norms, kind="stable")[: np.count_nonzero(norms <= sums[due].max() // 2)]]
        first, second = _minimal_pairs(shown, pairs[:, due], reducers, known, budget, task)
        found = vectors[first] - vectors[second]
        found = holding(np.where(found[:, column, None] < 0, -found, found), magnitude(found))
        start, pairs = len(rising), pairs[:, ~due]
        level = np.vstack([level, found[found[:, column] == 0]])
        rising = np.vstack([rising, found[found[:, column] != 0]])
        if len(rising) > start:
            pairs = np.hstack([pairs, opposed_pairs(rising[:, seen], start, budget, task)])
    return np.vstack([level, rising])


def _minimal_pairs(
    vectors: np.ndarray, pairs: np.ndarray, reducers: np.ndarray, known: set, budget: Budget, task: str
) -> np.ndarray:
    """Return the pairs whose difference is irreducible and not yet known, and record those differences."""
    kept = []
    stride = max(1, _BATCH // vectors.shape[1])
    for low in range(0, pairs.shape[1], stride):
        differences = vectors[pairs[0, low : low + stride]] - vectors[pairs[1, low : low + stride]]
        left = irreducible(differences, reducers, budget, task)
        budget.spend(len(left) * (1 + vectors.shape[1] / 25), task)
        for index, key in zip(left.tolist(), map(tuple, oriented(differences[left]).tolist()), strict=True):
            if key not in known:
                known.add(key)
                kept.append(low + index)
    return pairs[:, kept]


def _compact(vectors: np.ndarray) -> np.ndarray:
    """Return the vectors in the narrowest type that holds their differences. Sums of narrow types are int64."""
    size = magnitude(vectors)
    if size < 2**14:
        return vectors.astype(np.int8 if size < 2**6 else np.int16)
    return holding(vectors, 4 * size * vectors.shape[1])
