"""The small counts in margins, found from the public figures alone."""

import math
from collections import deque
from collections.abc import Iterator

import numpy as np

from disclosure.evidence.checker.arithmetic import distinct
from disclosure.evidence.checker.system import System
from disclosure.tables.arrays import Integers

# Each implied small count is a sum of printed ones, so stopping early changes no decision.
_MOST_MARGINS = 1_000
_MOST_SUMMED = 10**8

Margin = tuple[int, ...]


def small_counts(system: System, threshold: int) -> tuple[Integers, Integers]:
    """Return the nodes of the small sums that are printed exactly, and of those that printed margins add up to."""
    figures = system.public
    small = figures.exact & _is_small(figures.lower, threshold)
    printed = figures.nodes[small & ~system.inner]
    if not small.any() or len(system.relations.rhs):
        return printed, printed[:0]
    # A sum that has a figure of its own is among the printed ones, or has a verdict.
    nodes = np.concatenate([figures.nodes, *_implied(system, threshold)])
    first, _ = distinct(nodes)
    return printed, nodes[first[first >= len(figures)]]


def _is_small(counts: Integers, threshold: int) -> np.ndarray:
    return (counts >= 1) & (counts < threshold)


def _implied(system: System, threshold: int) -> Iterator[Integers]:
    """Go down from the whole margins. Below one without a small count there is none."""
    totals = [variable.total for variable in system.variables]
    waiting = deque(_whole_margins(system))
    seen: set[Margin] = set()
    summed = 0
    while waiting and len(seen) < _MOST_MARGINS and summed < _MOST_SUMMED:
        margin, counts = waiting.popleft()
        for place in range(len(margin)):
            below = margin[:place] + margin[place + 1 :]
            if below in seen:
                continue
            seen.add(below)
            summed += counts.size
            sums = np.asarray(counts.sum(axis=place))
            small = np.argwhere(_is_small(sums, threshold))
            if len(small):
                nodes = np.tile(totals, (len(small), 1))
                nodes[:, list(below)] = small
                waiting.append((below, sums))
                yield nodes


def _whole_margins(system: System) -> Iterator[tuple[Margin, Integers]]:
    """Yield each margin of which every count is printed exactly."""
    figures = system.public
    totals = [variable.total for variable in system.variables]
    plain = ((figures.nodes < system.shape) | (figures.nodes == totals)).all(axis=1)
    figures = figures[plain & figures.exact]
    figures = figures[distinct(figures.nodes)[0]]
    kept = figures.nodes < system.shape
    first, margins = distinct(kept.astype(np.int64))
    order = np.argsort(margins, kind="stable")
    for pattern, members in zip(kept[first], np.split(order, np.cumsum(np.bincount(margins))), strict=False):
        margin = tuple(np.flatnonzero(pattern).tolist())
        shape = [system.shape[axis] for axis in margin]
        if len(members) == math.prod(shape):
            yield margin, figures.lower[members].reshape(shape)
