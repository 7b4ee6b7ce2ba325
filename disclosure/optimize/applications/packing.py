"""Bin packing and cutting stock, for a few types of item (Onn, sections 4.5.2 and 5.4.1).

A bin is a layer. Slack items of weight 1 fill what is left of it, so that its capacity is an equation.
"""

import numpy as np
from numpy.typing import ArrayLike

from disclosure.errors import InputError
from disclosure.optimize.arrays import INFINITE, count, integers, product
from disclosure.optimize.budget import DEFAULT_BUDGET, Budget
from disclosure.optimize.convex import Convex, objective
from disclosure.optimize.feasibility import first_point
from disclosure.optimize.programs import maximize_nfold
from disclosure.optimize.templates import nfold_templates


def pack_bins(
    weights: ArrayLike,
    counts: ArrayLike,
    capacities: ArrayLike,
    utility: ArrayLike,
    *,
    convex: Convex | None = None,
    budget: float | Budget = DEFAULT_BUDGET,
) -> np.ndarray | None:
    """Return how many items of each type go in each bin for the greatest utility, or None if they do not all fit.

    The result and `utility` have a row for each bin and a column for each type; with `convex`, `utility` is a
    stack of such arrays.
    """
    weights = _amounts(weights, "weights", None, 1)
    counts = _amounts(counts, "counts", len(weights), 0)
    capacities = _amounts(capacities, "capacities", None, 0)
    utility = objective(utility, "utility", (len(capacities), len(weights)), convex)
    cost = np.concatenate([utility, np.zeros_like(utility[..., :1])], axis=-1)
    b = np.concatenate([counts, capacities])
    x = maximize_nfold(*_blocks(weights), len(capacities), b, cost, convex=convex, budget=budget)
    return None if x is None else x[:, :-1]


def cut_stock(
    widths: ArrayLike, orders: ArrayLike, stock: int, *, budget: float | Budget = DEFAULT_BUDGET
) -> np.ndarray:
    """Return a way to cut the orders from the fewest rolls of width `stock`: a row of pieces for each roll.

    The fewest is found by bisection on the number of rolls, each number being a packing problem. The monograph's
    utility cannot replace this: it charges used and unused width alike, so it is the same for every packing.
    """
    widths = _amounts(widths, "widths", None, 1)
    stock = count(stock, "stock", 1)
    budget = Budget.of(budget)
    orders = _amounts(orders, "orders", len(widths), 0)
    if widths.max() > stock:
        raise InputError(f"widths: {widths.max()} is more than the stock's {stock}. Give a wider stock.")
    pieces = integers(stock, "stock") // widths
    rolls = -(-orders // pieces)
    enough = sum(rolls.tolist())
    too_few = -(-int(product(widths, orders)) // stock) - 1
    budget.spend(enough * (len(widths) + 1), f"Cutting up to {enough:,} rolls")
    best = np.repeat(np.diag(pieces), rolls, axis=0)  # One width to a roll, ...
    best -= np.clip(best.cumsum(axis=0) - orders, 0, best)  # ... with the last roll of each cut short.
    templates = nfold_templates(*_blocks(widths), budget) if len(best) > too_few + 1 else None
    while templates and len(best) > too_few + 1:
        n = (len(best) + too_few) // 2
        zero = np.zeros((n, len(widths) + 1), np.int64)
        x = first_point(templates, orders, np.full((n, 1), stock), zero, zero + INFINITE, budget=budget)
        if x is None:
            too_few = n
        else:
            best = x[:, :-1]
    return best[np.lexsort(-best.T[::-1])]


def _blocks(weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return A1, which counts each type but the slack, and A2, which weighs a bin."""
    return np.eye(len(weights), len(weights) + 1, dtype=np.int64), np.append(weights, 1)[None]


def _amounts(values: ArrayLike, name: str, length: int | None, least: int) -> np.ndarray:
    array = integers(values, name, (length,))
    if not len(array):
        raise InputError(f"{name} is empty. Give at least one.")
    count(array.min(), name, least)
    return array
