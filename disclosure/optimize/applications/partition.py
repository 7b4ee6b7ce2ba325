"""Vector partition and balanced clustering, as convex n-fold programs with an item to a layer (Onn, section 5.4.2)."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from disclosure.errors import InputError
from disclosure.optimize.arrays import count, integers
from disclosure.optimize.budget import DEFAULT_BUDGET, Budget
from disclosure.optimize.programs import maximize_nfold
from disclosure.optimize.projection import Vector


def partition_vectors(
    vectors: ArrayLike,
    players: int,
    convex: Callable[[tuple[Vector, ...]], Any],
    shape: ArrayLike | None = None,
    *,
    budget: float | Budget = DEFAULT_BUDGET,
) -> np.ndarray:
    """Return the player, from 0, who gets each row of `vectors` when the convex function is greatest.

    `convex` gets one tuple for each player, the sum of that player's rows. `shape` fixes how many rows each gets.
    """
    vectors = _items(vectors, "vectors")
    players = count(players, "players", 1)
    budget = Budget.of(budget)
    n, criteria = vectors.shape
    sizes = np.zeros(0, np.int64) if shape is None else integers(shape, "shape", (players,))
    budget.spend(vectors.size * players**2 / 4, f"Sharing {n:,} vectors among {players:,} players")
    forms = np.einsum("ij,hg->hjig", vectors, np.eye(players, dtype=np.int64)).reshape(-1, n, players)

    def value(sums: Vector) -> Any:
        return convex(tuple(sums[start : start + criteria] for start in range(0, len(sums), criteria)))

    a1 = np.eye(len(sizes), players, dtype=np.int64)
    a2 = np.ones((1, players), np.int64)
    x = maximize_nfold(a1, a2, n, np.append(sizes, np.ones(n, np.int64)), forms, convex=value, budget=budget)
    if x is None:
        raise InputError(f"shape: {sizes.tolist()} does not share out {n} vectors. Give sizes that add up to {n}.")
    return x.argmax(axis=1)


def balanced_clusters(points: ArrayLike, clusters: int, *, budget: float | Budget = DEFAULT_BUDGET) -> np.ndarray:
    """Return the cluster, from 0, of each row of `points`, for clusters of equal size and least total variance.

    With sizes fixed, the variance is a constant less a multiple of the squared lengths of the clusters' sums.
    """
    points = _items(points, "points")
    clusters = count(clusters, "clusters", 1)
    if len(points) % clusters:
        raise InputError(f"clusters: {clusters} does not divide {len(points)} points. Give a number that does.")
    shape = [len(points) // clusters] * clusters
    return partition_vectors(points, clusters, _squared_lengths, shape, budget=budget)


def _squared_lengths(sums: tuple[Vector, ...]) -> int:
    return sum(entry * entry for vector in sums for entry in vector)


def _items(values: ArrayLike, name: str) -> np.ndarray:
    array = integers(values, name)
    if not array.size:
        raise InputError(f"{name} is empty. Give one row for each item.")
    return integers(array[:, None] if array.ndim == 1 else array, name, (None, None))
