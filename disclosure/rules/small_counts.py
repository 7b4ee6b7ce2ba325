"""Small counts that a release prints in its margins."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from disclosure.tables.arrays import Integers
from disclosure.tables.margins import Margin
from disclosure.tables.release import Release

# A margin of h variables implies 2^h others. Each small count there is a sum of printed small counts, which are all
# listed, so stopping early changes no decision.
_MOST_IMPLIED = 1_000
_MOST_SUMMED = 10**8


@dataclass(frozen=True, eq=False)
class SmallCounts:
    nodes: Integers
    values: Integers
    implied: NDArray[np.bool_]  # not printed itself, but the sum of printed figures

    def __len__(self) -> int:
        return len(self.values)


def find_small_counts(release: Release, threshold: int) -> SmallCounts:
    """List the sums of cells that are printed exactly and are small. Inner cells have verdicts instead."""
    figures = release.figures
    small = figures[figures.exact & (figures.lower >= 1) & (figures.lower < threshold)]
    lower = list(_implied(release, threshold)) if len(small) else []
    small = small[np.flatnonzero((small.nodes >= release.shape).any(axis=1))]
    nodes, values = (np.concatenate(parts) for parts in zip((small.nodes, small.lower), *lower, strict=True))
    return SmallCounts(nodes, values, np.arange(len(values)) >= len(small))


def _implied(release: Release, threshold: int) -> Iterator[tuple[Integers, Integers]]:
    """Go down from the released margins. Below one without a small count there is none."""
    if release.full_margins is None or release.truth is None:
        return
    totals = np.array([variable.total for variable in release.variables])
    sizes = [int(np.prod([release.shape[axis] for axis in margin])) for margin in release.full_margins]
    printed = np.split(release.figures.lower, np.cumsum(sizes)[:-1])
    waiting = deque(
        (margin, counts.reshape([release.shape[axis] for axis in margin]))
        for margin, counts in zip(release.full_margins, printed, strict=True)
    )
    seen: set[Margin] = set()
    summed = 0
    while waiting and len(seen) < _MOST_IMPLIED and summed < _MOST_SUMMED:
        margin, counts = waiting.popleft()
        for place in range(len(margin)):
            below = margin[:place] + margin[place + 1 :]
            if below in seen:
                continue
            seen.add(below)
            sums = np.asarray(counts.sum(axis=place))
            summed = summed + counts.size
            small = (sums >= 1) & (sums < threshold)
            if small.any():
                nodes = np.tile(totals, (small.sum(), 1))
                nodes[:, list(below)] = np.argwhere(small)
                waiting.append((below, sums))
                yield nodes, sums[small]
