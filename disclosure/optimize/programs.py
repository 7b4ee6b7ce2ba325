"""Linear and convex integer programs, solved by Graver bases (Onn, sections 4.2, 4.4 and 5.1 to 5.3).

Each function returns a point of greatest cost, or None if there is no point. With `convex`, `cost` is a stack of
forms and the function of their values is maximised. A bound is one number or one for each variable; None and inf
are no bound. UnboundedError means that the cost, or one of the forms, has no limit.
"""

import numpy as np
from numpy.typing import ArrayLike

from disclosure.errors import InputError
from disclosure.optimize.arrays import bounds, count, integers, magnitude
from disclosure.optimize.augmentation import UnboundedError, augment
from disclosure.optimize.budget import DEFAULT_BUDGET, Budget
from disclosure.optimize.convex import Convex, maximum, objective
from disclosure.optimize.elementary import circuits
from disclosure.optimize.feasibility import first_point
from disclosure.optimize.graver import graver_basis
from disclosure.optimize.templates import Templates, blocks, nfold_templates


def maximize_nfold(
    a1: ArrayLike,
    a2: ArrayLike,
    n: int,
    b: ArrayLike,
    cost: ArrayLike,
    lower: ArrayLike | None = 0,
    upper: ArrayLike | None = None,
    *,
    convex: Convex | None = None,
    budget: float | Budget = DEFAULT_BUDGET,
) -> np.ndarray | None:
    """Return the best n x t integer x within the bounds with nfold_matrix(a1, a2, n) @ x.ravel() = b, or None.

    `cost` is n x t, or with `convex` d x n x t. A bound may also be one row, for all layers alike.
    """
    (a1, a2), n, budget = blocks(a1, a2), count(n, "n", 1), Budget.of(budget)
    shape = (n, a1.shape[1])
    b = integers(b, "b", (len(a1) + n * len(a2),))
    cost = objective(cost, "cost", shape, convex)
    box = bounds(lower, "lower", shape, -1), bounds(upper, "upper", shape, 1)
    return _optimum(nfold_templates(a1, a2, budget), b, box, cost, convex, budget)


def maximize_integer(
    matrix: ArrayLike,
    b: ArrayLike,
    cost: ArrayLike,
    lower: ArrayLike | None = 0,
    upper: ArrayLike | None = None,
    *,
    convex: Convex | None = None,
    budget: float | Budget = DEFAULT_BUDGET,
) -> np.ndarray | None:
    """Return the best integer x within the bounds with matrix @ x = b, or None, by the matrix's Graver basis."""
    return _unlayered(False, matrix, b, cost, lower, upper, convex, Budget.of(budget))


def maximize_unimodular(
    matrix: ArrayLike,
    b: ArrayLike,
    cost: ArrayLike,
    lower: ArrayLike | None = 0,
    upper: ArrayLike | None = None,
    *,
    convex: Convex | None = None,
    budget: float | Budget = DEFAULT_BUDGET,
) -> np.ndarray | None:
    """Return the same as `maximize_integer` for a totally unimodular matrix, by its circuits.

    Circuits with entries -1, 0 and 1 only are the whole Graver basis. Any other matrix is refused.
    """
    return _unlayered(True, matrix, b, cost, lower, upper, convex, Budget.of(budget))


def _unlayered(
    unimodular: bool,
    matrix: ArrayLike,
    b: ArrayLike,
    cost: ArrayLike,
    lower: ArrayLike | None,
    upper: ArrayLike | None,
    convex: Convex | None,
    budget: Budget,
) -> np.ndarray | None:
    """Solve a program as a 1-fold one, whose templates are its single moves."""
    matrix = integers(matrix, "matrix", (None, None))
    height, width = matrix.shape
    if not width:
        raise InputError("matrix has no columns. Give one for each variable.")
    b = integers(b, "b", (height,))
    cost = objective(cost, "cost", (width,), convex)
    box = bounds(lower, "lower", (width,), -1)[None], bounds(upper, "upper", (width,), 1)[None]
    moves = circuits(matrix, budget) if unimodular else graver_basis(matrix, budget)
    if unimodular and magnitude(moves) > 1:
        circuit = moves[abs(moves).max(axis=1).argmax()].tolist()
        raise InputError(f"matrix has the circuit {circuit}, so it is not totally unimodular. Use maximize_integer.")
    templates = Templates(matrix[:0], matrix, moves, np.zeros((0, len(moves)), np.int64))
    # The moves cover all edge directions. Beyond the plane their zonotope has far more vertices than the image.
    edges = moves[:, None] if len(cost) <= 2 else None
    try:
        x = _optimum(templates, b, box, cost[..., None, :], convex, budget, edges)
    except UnboundedError as error:
        raise UnboundedError(error.ray[0]) from None
    return None if x is None else x[0]


def _optimum(
    templates: Templates,
    b: np.ndarray,
    box: tuple[np.ndarray, np.ndarray],
    cost: np.ndarray,
    convex: Convex | None,
    budget: Budget,
    edges: np.ndarray | None = None,
) -> np.ndarray | None:
    linking, local = np.split(b, [len(templates.a1)])
    first = first_point(templates, linking, local.reshape(len(box[0]), len(templates.a2)), *box, budget=budget)
    if first is None:
        return None
    x = first

    def oracle(direction: np.ndarray) -> np.ndarray:
        nonlocal x  # The last optimum is usually close to the next.
        x = augment(templates, x, direction, *box, budget=budget)
        return x

    return maximum(oracle, cost, convex, budget, edges)
