"""Quadratic binary programs, matroid bases and spanning trees (Onn, section 3.4)."""

import math
from collections.abc import Callable, Hashable, Iterable

import numpy as np
from numpy.typing import ArrayLike

from disclosure.errors import InputError
from disclosure.optimize.arrays import count, holding, integers, magnitude, product
from disclosure.optimize.budget import DEFAULT_BUDGET, Budget
from disclosure.optimize.convex import Convex, maximum, objective
from disclosure.optimize.projection import Vector
from disclosure.optimize.zonotope import zonotope_vertices


def maximize_quadratic_binary(w: ArrayLike, budget: float | Budget = DEFAULT_BUDGET) -> np.ndarray:
    """Return the 0/1 vector x with the largest |w @ x|^2, for an integer matrix w of few rows.

    The cube's edges are the unit vectors, so its image is the zonotope of the columns, halved and shifted.
    """
    w = integers(w, "w")
    w = integers(w[None] if w.ndim == 1 else w, "w", (None, None))
    if len(w) > 4 and w.shape[1] <= 22:  # Much of the cube is then a vertex of the image.
        return _best_corner(w, Budget.of(budget))
    vertices, directions = zonotope_vertices(w.T, budget)
    doubled = vertices.astype(object) + w.astype(object).sum(axis=1)
    best = directions[(doubled * doubled).sum(axis=1).argmax()]
    return (product(best, w) > 0).astype(np.int64)


def _best_corner(w: np.ndarray, budget: Budget) -> np.ndarray:
    """Return the best of all 0/1 vectors, listing their values in binary order."""
    n, gram = w.shape[1], product(w.T, w)
    gram = holding(gram, magnitude(gram) * n * n)
    budget.spend(2**n / (2 if gram.dtype == object else 50), f"Listing the {2**n:,} corners of a cube")
    values = np.zeros(1, gram.dtype)
    for j in range(n):
        added = gram[j, j : j + 1]
        for i in range(j):
            added = np.concatenate([added, added + 2 * gram[i, j]])
        values = np.concatenate([values, values + added])
    return values.argmax() >> np.arange(n) & 1


def maximize_matroid(
    is_basis: Callable[[np.ndarray], bool],
    start: ArrayLike,
    cost: ArrayLike,
    *,
    convex: Convex | None = None,
    budget: float | Budget = DEFAULT_BUDGET,
) -> np.ndarray:
    """Return the basis x of a matroid, as a 0/1 vector, with the greatest cost @ x or convex(cost @ x).

    `start` is any basis. Each other element in turn replaces the cheapest one that it can, if that gains,
    which keeps the basis the best among the elements seen.
    """
    start = integers(start, "start", (None,))
    budget = Budget.of(budget)
    if not np.isin(start, (0, 1)).all() or not is_basis(start.copy()):
        raise InputError(f"start: {start.tolist()} is not a basis. Give the 0/1 vector of one.")

    def best_basis(weights: np.ndarray) -> np.ndarray:
        x = start.copy()
        order = np.argsort(weights, kind="stable")
        for new in np.flatnonzero(start == 0):
            for old in order[(x[order] == 1) & (weights[order] < weights[new])]:
                budget.spend(10 + len(x) / 50, f"Exchanging the bases of a matroid of {len(x):,} elements")
                exchanged = x.copy()
                exchanged[new], exchanged[old] = 1, 0
                if is_basis(exchanged.copy()):
                    x = exchanged
                    break
        return x

    return maximum(best_basis, objective(cost, "cost", start.shape, convex), convex, budget)


def maximum_norm_spanning_tree(
    edges: Iterable[tuple[Hashable, Hashable]],
    weights: ArrayLike,
    p: float = 2,
    *,
    budget: float | Budget = DEFAULT_BUDGET,
) -> np.ndarray:
    """Return the indices of the edges of a spanning tree whose total weight vector has the largest p-norm.

    `weights` has a row for each edge, and p is a whole number or inf. A graph in several parts gets a forest.
    """
    ends = [tuple(edge) for edge in edges]
    budget = Budget.of(budget)
    odd = [edge for edge in ends if len(edge) != 2]
    if odd:
        raise InputError(f"edges: {odd[0]} does not have two ends. Give pairs of nodes.")
    weights = integers(weights, "weights", (len(ends), None))
    power = None if p == math.inf else count(p, "p", 1)

    def norm(total: Vector) -> int:
        return max(map(abs, total)) if power is None else sum(abs(entry) ** power for entry in total)

    def best_tree(cost: np.ndarray) -> np.ndarray:
        budget.spend(10 + len(ends), f"Spanning a graph of {len(ends):,} edges in every direction")
        return _greedy_forest(ends, cost)

    return np.flatnonzero(maximum(best_tree, weights.T, norm, budget))


def _greedy_forest(ends: list[tuple[Hashable, ...]], cost: np.ndarray) -> np.ndarray:
    """Return the 0/1 vector of a spanning forest of greatest cost, by Kruskal's rule."""
    parent = {node: node for edge in ends for node in edge}

    def root(node: Hashable) -> Hashable:
        while parent[node] != node:
            parent[node] = parent[parent[node]]
            node = parent[node]
        return node

    x = np.zeros(len(ends), np.int64)
    for edge in np.argsort(-cost, kind="stable").tolist():
        first, second = map(root, ends[edge])
        if first != second:
            parent[first], x[edge] = second, 1
    return x
