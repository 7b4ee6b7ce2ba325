"""Multiway transportation: the best table with given margins (Onn, sections 4.5.1, 5.4.1 and 6.3)."""

from collections.abc import Mapping
from math import prod

import numpy as np
from numpy.typing import ArrayLike

from disclosure.errors import InputError
from disclosure.optimize.arrays import integers
from disclosure.optimize.augmentation import UnboundedError
from disclosure.optimize.budget import DEFAULT_BUDGET, Budget
from disclosure.optimize.convex import Convex
from disclosure.optimize.programs import maximize_nfold

Axes = tuple[int, ...]


def transport(
    margins: Mapping[Axes, ArrayLike],
    profit: ArrayLike,
    *,
    convex: Convex | None = None,
    budget: float | Budget = DEFAULT_BUDGET,
) -> np.ndarray | None:
    """Return the table of whole numbers >= 0 with these margins and the greatest profit, or None if there is none.

    `margins` maps the axes that a margin keeps to its sums, for any family of margins. `profit` has the table's
    shape; with `convex` it is a stack of such arrays. The longest axis gives the layers of an n-fold program:
    margins that keep it bind each layer, and the others link the layers.
    """
    profit = integers(profit, "profit")
    budget = Budget.of(budget)
    stacked = int(convex is not None)
    shape = profit.shape[stacked:]
    if not shape or not profit.size:
        raise InputError(f"profit has shape {profit.shape}. Give one entry for each cell of the table.")
    long = int(np.argmax(shape))
    n, layer = shape[long], (*shape[:long], *shape[long + 1 :])
    a1, a2 = [np.zeros((0, prod(layer)), np.int64)], [np.zeros((0, prod(layer)), np.int64)]
    linking, local = [np.zeros(0, np.int64)], [np.zeros((n, 0), np.int64)]
    for axes, sums in margins.items():
        sums = _checked(axes, sums, shape)
        rows = _summing(layer, [axis - (axis > long) for axis in axes if axis != long], budget)
        if long in axes:
            a2.append(rows)
            local.append(np.moveaxis(sums, axes.index(long), 0).reshape(n, -1))
        else:
            a1.append(rows)
            linking.append(sums.ravel())
    b = np.concatenate([*linking, np.hstack(local).ravel()])
    cost = np.moveaxis(profit, stacked + long, stacked).reshape(*profit.shape[:stacked], n, -1)
    try:
        x = maximize_nfold(np.vstack(a1), np.vstack(a2), n, b, cost, convex=convex, budget=budget)
    except UnboundedError as error:
        raise UnboundedError(np.moveaxis(error.ray.reshape(n, *layer), 0, long)) from None
    return None if x is None else np.moveaxis(x.reshape(n, *layer), 0, long)


def _checked(axes: Axes, sums: ArrayLike, shape: tuple[int, ...]) -> np.ndarray:
    whole = isinstance(axes, tuple) and all(isinstance(axis, int | np.integer) for axis in axes)
    if not whole or len(set(axes) & set(range(len(shape)))) != len(axes):
        raise InputError(f"margins: {axes!r} is not a tuple of different axes from 0 to {len(shape) - 1}, like (0,).")
    return integers(sums, f"The margin {axes}", tuple(shape[axis] for axis in axes))


def _summing(layer: tuple[int, ...], kept: list[int], budget: Budget) -> np.ndarray:
    """Return the matrix that sums a layer down to the kept axes, in their order."""
    height = prod(layer[axis] for axis in kept)
    budget.spend(prod(layer) * (height + len(layer)) / 4, f"Summing layers of {prod(layer):,} cells")
    rows = np.zeros(layer, np.int64)
    for axis in kept:
        rows = rows * layer[axis] + np.indices(layer)[axis]
    return (np.arange(height)[:, None] == rows.ravel()).astype(np.int64)
