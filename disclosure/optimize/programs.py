"""Integer programs solved by Graver bases (Onn, sections 4.2 and 4.4)."""

import numpy as np
from numpy.typing import ArrayLike

from disclosure.optimize.arrays import bounds, count, integers
from disclosure.optimize.augmentation import augment
from disclosure.optimize.budget import DEFAULT_BUDGET, Budget
from disclosure.optimize.feasibility import first_point
from disclosure.optimize.templates import blocks, nfold_templates


def maximize_nfold(
    a1: ArrayLike,
    a2: ArrayLike,
    n: int,
    b: ArrayLike,
    cost: ArrayLike,
    lower: ArrayLike | None = 0,
    upper: ArrayLike | None = None,
    *,
    budget: float | Budget = DEFAULT_BUDGET,
) -> np.ndarray | None:
    """Return the n x t integer x of greatest cost with nfold_matrix(a1, a2, n) @ x.ravel() = b, or None."""
    (a1, a2), n, budget = blocks(a1, a2), count(n, "n", 1), Budget.of(budget)
    shape = (n, a1.shape[1])
    b = integers(b, "b", (len(a1) + n * len(a2),))
    lower, upper = bounds(lower, "lower", shape, -1), bounds(upper, "upper", shape, 1)
    cost = integers(cost, "cost", shape)
    templates = nfold_templates(a1, a2, budget)
    x = first_point(templates, b[: len(a1)], b[len(a1) :].reshape(n, len(a2)), lower, upper, budget=budget)
    return None if x is None else augment(templates, x, cost, lower, upper, budget=budget)
