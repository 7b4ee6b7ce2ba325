"""Maximising a convex function of a few linear forms, by linear optimisation (Onn, sections 2.2 and 2.3)."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from disclosure.errors import InputError
from disclosure.optimize.arrays import integers, product
from disclosure.optimize.budget import DEFAULT_BUDGET, Budget
from disclosure.optimize.projection import Oracle, Projection, Vector, hull_vertices
from disclosure.optimize.zonotope import regions

# Its results need only be comparable, so functools.cmp_to_key turns a comparison into one.
Convex = Callable[[Vector], Any]


def maximize_convex(
    oracle: Oracle,
    forms: ArrayLike,
    convex: Convex,
    edges: ArrayLike | None = None,
    *,
    budget: float | Budget = DEFAULT_BUDGET,
) -> np.ndarray | None:
    """Return a point x of a finite set with the greatest convex(forms @ x), or None if the set is empty.

    `oracle(cost)` returns a point with the greatest cost @ x, or None. `convex` gets a tuple of integers; pass a
    comparison as `functools.cmp_to_key(compare)`. The maximum is at a vertex of the image. If the rows of `edges`
    cover all edge directions of the set's hull, the directions of their image's zonotope pick every such vertex.
    Without them the image is built from oracle calls.
    """
    if not callable(convex):
        raise InputError(f"convex: {convex!r} is not a function. Give a function of a tuple of integers.")
    projection = Projection(oracle, forms, Budget.of(budget))
    vertices = hull_vertices(projection) if edges is None else _picked_by_edges(projection, edges)
    return projection.points[max(vertices, key=convex)] if vertices else None


def objective(cost: ArrayLike, name: str, shape: tuple[int, ...], convex: Convex | None) -> np.ndarray:
    """Return a checked cost: shaped like a point if it is linear, or a stack of such forms for a convex function."""
    return integers(cost, name, shape if convex is None else (None, *shape))


def maximum(
    oracle: Oracle, cost: np.ndarray, convex: Convex | None, budget: Budget, edges: np.ndarray | None = None
) -> Any:
    """Return the oracle's best point for a linear cost, or for a convex function of a stack of forms."""
    return oracle(cost) if convex is None else maximize_convex(oracle, cost, convex, edges, budget=budget)


def _picked_by_edges(projection: Projection, edges: ArrayLike) -> list[Vector]:
    edges = integers(edges, "edges", (None, *projection.shape))
    if projection.is_empty():
        return []
    images = product(edges.reshape(len(edges), projection.forms.shape[1]), projection.forms.T)
    task = f"The zonotope of {len(edges):,} edge directions under {len(projection.forms)} forms"
    return sorted({projection.farthest(tuple(row)) for row in regions(images, projection.budget, task).tolist()})
