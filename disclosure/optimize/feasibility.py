"""A first point of an n-fold program, or the proof that it has none (Onn, section 4.4).

The monograph adds slack columns, whose templates are far more numerous. Here the equations are solved first
and the bounds are then repaired, so the program's own templates do.
"""

import math
from collections.abc import Callable

import numpy as np

from disclosure.optimize.arrays import INFINITE, holding, integers, magnitude, product
from disclosure.optimize.augmentation import Stopped, augment
from disclosure.optimize.budget import Budget
from disclosure.optimize.lattice import kernel, solve
from disclosure.optimize.templates import Templates


def first_point(
    templates: Templates,
    linking: np.ndarray,
    local: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    stop: Callable[[], bool] | None = None,
    budget: float | Budget = math.inf,
) -> np.ndarray | None:
    """Return an n x t point within the bounds with A1 @ sum(x) = linking and A2 @ x[k] = local[k], or None.

    None is a proof. From a solution of the equations, the way to a feasible point is a conformal sum of Graver
    elements. One of them moves a stray entry towards its range and no entry away from it, and the search would
    find it. Once `stop()` is true, raises Stopped with no point.
    """
    budget = Budget.of(budget)
    lower = np.maximum(lower, -INFINITE)
    upper = np.minimum(upper, INFINITE)
    if (lower > upper).any() or (x := _solution(templates, linking, local, np.clip(0, lower, upper), budget)) is None:
        return None
    # No Graver element has a larger entry, so a stray entry may need to overshoot its bound by less than this.
    reach = min(templates.complexity * magnitude(templates.moves), INFINITE)
    overshoot = 0
    while (cost := (x < lower).astype(np.int64) - (x > upper)).any():
        floor = np.where(cost < 0, np.maximum(lower, upper - overshoot), np.minimum(lower, x))
        ceiling = np.where(cost > 0, np.minimum(upper, lower + overshoot), np.maximum(upper, x))
        try:
            better = augment(templates, x, cost, floor, ceiling, stop, budget)
        except Stopped:
            raise Stopped(None) from None
        if (better == x).all():
            if overshoot >= reach - 1:
                return None
            overshoot = reach - 1
        x = better
    return x


def _solution(
    templates: Templates, linking: np.ndarray, local: np.ndarray, start: np.ndarray, budget: Budget
) -> np.ndarray | None:
    """Return an integer solution of the equations near `start`, whatever the bounds, or None if there is none."""
    a1, a2 = templates.a1, templates.a2
    shift = solve(a2, local - product(start, a2.T), budget)
    if shift is None:
        return None
    x = start + shift
    x = holding(x, magnitude(x) * len(x))
    free = kernel(a2, budget)
    total = solve(product(a1, free.T), (linking - product(a1, x.sum(axis=0)))[None], budget)
    if total is None:
        return None
    shares = total // len(x) + (np.arange(len(x))[:, None] < total % len(x)).astype(np.int64)
    return integers(x + product(shares, free), "A solution of the equations")
