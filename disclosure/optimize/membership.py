"""Optimisation over a set known only by a membership test and its edge directions (Onn, sections 3.1 to 3.3)."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from disclosure.errors import InputError
from disclosure.optimize.arrays import count, integers, magnitude, primitive, product
from disclosure.optimize.budget import DEFAULT_BUDGET, Budget
from disclosure.optimize.convex import Convex, maximum, objective
from disclosure.optimize.simplex import linear_maximum

Contains = Callable[[np.ndarray], bool]
Improve = Callable[[np.ndarray, np.ndarray], np.ndarray | None]


def maximize_over_set(
    contains: Contains,
    start: ArrayLike,
    edges: ArrayLike,
    cost: ArrayLike,
    *,
    convex: Convex | None = None,
    radius: int | None = None,
    budget: float | Budget = DEFAULT_BUDGET,
) -> np.ndarray:
    """Return the member x with the greatest cost @ x, or with the greatest convex(cost @ x).

    The rows of `edges` must cover all edge directions of the set's hull. Members are 0/1 vectors, unless
    `radius` bounds the size of their entries; `start` must then be a vertex of the hull.
    """
    start = integers(start, "start", (None,))
    budget = Budget.of(budget)
    edges = primitive(integers(edges, "edges", (None, len(start))))
    cost = objective(cost, "cost", start.shape, convex)
    least, most = (0, 1) if radius is None else (-count(radius, "radius"), count(radius, "radius"))

    def member(x: np.ndarray) -> bool:
        budget.spend(10 + len(x) / 50, f"Searching a set along {len(edges):,} edge directions")
        return bool(((least <= x) & (x <= most)).all() and contains(x.copy()))

    if not member(start):
        raise InputError(f"start: {start.tolist()} is not a member with entries from {least} to {most}. Give one.")
    steps = np.unique(np.vstack([edges, -edges]), axis=0)
    steps = steps[np.count_nonzero(steps, axis=1) > 0]
    improve: Improve = partial(_better_neighbour, member, steps, budget)
    if radius is not None:
        improve = partial(_better_vertex, member, steps, most - least, budget)
    return maximum(partial(bit_scaling, improve, start.copy()), cost, convex, budget, edges)


def bit_scaling(improve: Improve, x: np.ndarray, cost: np.ndarray) -> np.ndarray:
    """Return an optimum, given `improve(x, cost)`, which returns a better point or None.

    The cost is revealed one bit at a time. Each optimum is then within 2 n radius of the next one.
    """
    for hidden in reversed(range(magnitude(cost).bit_length())):
        rough = np.sign(cost) * (abs(cost) // 2**hidden)
        while (better := improve(x, rough)) is not None:
            x = better
    return x


def _better_neighbour(
    member: Contains, steps: np.ndarray, budget: Budget, x: np.ndarray, cost: np.ndarray
) -> np.ndarray | None:
    """Return a better 0/1 member. Each is a vertex, so unless x is optimal an edge leads to a better one."""
    budget.spend(30 + steps.size / 150, f"Searching a set along {len(steps) // 2:,} edge directions")
    gains, ends = product(steps, cost), x + steps
    hopeful = np.flatnonzero((gains > 0) & ((ends == 0) | (ends == 1)).all(axis=1))
    return next(
        (ends[step] for step in hopeful[np.argsort(-gains[hopeful], kind="stable")] if member(ends[step])), None
    )


def _better_vertex(
    member: Contains, steps: np.ndarray, width: int, budget: Budget, x: np.ndarray, cost: np.ndarray
) -> np.ndarray | None:
    """Return a better vertex: the far end of an edge, an extreme ray among the directions that meet members."""
    ends = {}
    for index, step in enumerate(steps):
        along = (x + length * step for length in range(width // magnitude(step), 0, -1))
        end = next(filter(member, along), None)
        if end is not None:
            ends[index] = end
    gaining = [index for index in ends if product(steps[index], cost) > 0]
    for index in gaining:
        others = steps[[other for other in ends if other != index]]
        if linear_maximum(others.T, steps[index], np.zeros(len(others), int), budget) < 0:
            return ends[index]
    if gaining:
        raise InputError(f"{x.tolist()} is not a vertex of the set's hull. Start at a vertex, and give all edges.")
    return None
