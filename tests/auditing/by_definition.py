"""Verdicts straight from their definitions, one figure at a time, and small publications with every table that fits."""

import itertools
import math

import numpy as np


def verdict(lower, upper, threshold=5, mark=(0, math.inf), reach=(math.inf, -math.inf), width=0, rounded=None):
    """`rounded` is the width of the rounded figures among which this one is hidden."""
    if lower == upper:
        return "exposed" if lower else "exposed_zero"
    small = 0 < lower <= upper < threshold and (lower, upper) != mark
    protected = lower <= reach[0] and upper >= reach[1] and upper - lower >= width
    as_if_printed = rounded is not None and upper - lower <= 2 * rounded and (lower, upper) != mark
    return "safe" if protected and not small and not as_if_printed else "narrow"


def fitting_tables(cells, sums):
    """List every table of `cells` counts in which each `(members, lower, upper)` holds. Some sum bounds each cell."""
    tables = np.zeros((1, 0), dtype=np.int16)
    for cell in range(cells):
        values = np.arange(1 + min(upper for members, _, upper in sums if cell in members), dtype=np.int16)
        tables = np.column_stack([np.repeat(tables, len(values), axis=0), np.tile(values, len(tables))])
        for members, lower, upper in sums:
            if cell in members:
                so_far = tables[:, [other for other in members if other <= cell]].sum(axis=1)
                tables = tables[(so_far <= upper) & ((so_far >= lower) | (cell < max(members)))]
    return tables


def members(nodes, key):
    """Return the cells under a figure. `nodes` maps, for each variable, a label to its categories' positions."""
    shape = [len(variable["Total"]) for variable in nodes]
    below = itertools.product(*(variable[label] for variable, label in zip(nodes, key, strict=True)))
    return [int(np.ravel_multi_index(cell, shape)) for cell in below]
