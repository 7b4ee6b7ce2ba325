"""Several ways to split one sum: sexes and then age groups down one column, or across the top."""

import functools
import math
from collections.abc import Sequence

import numpy as np

from disclosure.readers.proposals.forest import TOP, Cue, Forest
from disclosure.readers.proposals.lines import BEYOND_CHANCE, Fit, Lines

_MOST_BREAKDOWNS, _MOST_OUTSIDE = 40, 50
_MOST_ENDS, _MOST_STARTS = 6, 120
_NEARLY = 0.95

_Runs = tuple[tuple[int, int], ...]


def partition(lines: Lines, parent: int, labels: Sequence[int]) -> list[list[int]]:
    """Cut labels into runs that each add up to the parent, leaving out as few as possible.

    Hidden figures let almost any run fit, so a run that no figures confirm counts only if the runs take every label.
    """
    chosen = lines.fullest([parent, *labels], 60)
    chosen = chosen[lines.present[parent, chosen]]
    if len(labels) < 2 or not len(chosen):
        return []
    ceiling = 2 * lines.lower[parent, chosen].max() + 1
    least, most = (
        np.pad(np.cumsum(np.minimum(ends[np.ix_(labels, chosen)], ceiling), axis=0), ((1, 0), (0, 0)))
        for ends in (lines.lower, lines.upper)
    )

    @functools.cache
    def runs_from(start: int) -> list[tuple[int, Fit]]:
        if runs_from.cache_info().misses > _MOST_STARTS:
            return []
        under = least[start + 2 :] - least[start] - lines.upper[parent, chosen]
        over = lines.lower[parent, chosen] - (most[start + 2 :] - most[start])
        miss = np.maximum(np.maximum(under, over), 0) / (lines.lower[parent, chosen] + 1)
        typical = np.median(miss, axis=1) if len(miss) else np.zeros(0)
        close = np.flatnonzero(typical < 0.02)
        ends = close[np.argsort(miss[close].mean(axis=1), kind="stable")][:_MOST_ENDS] + start + 2
        tried = {*ends.tolist(), *([len(labels)] if len(miss) and typical[-1] < 0.1 else [])}
        fits = [(end, lines.test(parent, list(labels[start:end]))) for end in sorted(tried)]
        return [(end, fit) for end, fit in fits if fit.instances and (fit.holds or fit.confirmed())]

    @functools.cache
    def covering(start: int, left: int) -> tuple[float, _Runs] | None:
        if start == len(labels):
            return 0.0, ()
        rests = [(end, fit, covering(end, left - 1)) for end, fit in runs_from(start)] if left else []
        ways = [
            (rest[0] + fit.chance + fit.misses - 0.01, ((start, end), *rest[1])) for end, fit, rest in rests if rest
        ]
        return min(ways, default=None)

    whole = covering(0, _MOST_BREAKDOWNS)
    if whole is not None:
        return [list(labels[start:end]) for start, end in whole[1]]
    found, start = [], 0
    while start < min(len(labels), _MOST_STARTS) - 1:
        confirmed = [(fit.misses, fit.residual, -end) for end, fit in runs_from(start) if fit.confirmed(BEYOND_CHANCE)]
        end = -min(confirmed)[2] if confirmed else start + 1
        found += [list(labels[start:end])] if confirmed else []
        start = end
    return found[:_MOST_BREAKDOWNS]


def by_runs(forest: Forest, parent: int, cue: Cue) -> None:
    """Give a sum at the top the runs that add up to it. If it has no parts yet, the first run becomes those."""
    labels = [label for label in forest.below[TOP] if label != parent]
    runs = partition(forest.lines, parent, labels)
    fits = [forest.lines.test(parent, run) for run in runs]
    if cue == Cue.FIGURES and not sum(fits, Fit()).confirmed(BEYOND_CHANCE):
        return
    # A breakdown multiplies the cells of every other label, for which it means nothing. Its cells are never negative.
    outside = len(forest.under(labels)) - sum(len(forest.under(run)) for run in runs)
    if outside > _MOST_OUTSIDE or (forest.lines.lower < 0).any():
        runs = runs[: int(parent not in forest.below)]
    for run in runs:
        if parent in forest.below:
            forest.split(parent, run, cue)
        else:
            forest.adopt(TOP, [(parent, run)], cue)


def by_equal_runs(forest: Forest) -> None:
    """Runs that add up to one another are breakdowns of a total that is not printed."""
    labels, lines = list(forest.below[TOP]), forest.lines
    if not 4 <= len(labels) <= _MOST_BREAKDOWNS or (lines.lower < 0).any():
        return
    closed = np.isfinite(lines.upper[labels]).all(axis=0)
    added = np.cumsum(lines.lower[labels][:, closed].sum(axis=1))
    for stop in range(2, len(labels) - 1):
        count = added[-1] / max(added[stop - 1], 1)
        if round(count) < 2 or abs(count / round(count) - 1) > 1 - _NEARLY:
            continue
        least, most, some = lines.add(labels[:stop])
        lower, upper = np.vstack([lines.lower, least]), np.vstack([lines.upper, most])
        wider = Lines(lower, upper, np.vstack([lines.present, some]), lines.step)
        whole = len(lines.lower)
        runs = partition(wider, whole, labels[stop:])
        fit = sum((wider.test(whole, run) for run in runs), Fit())
        complete = stop + sum(map(len, runs)) == len(labels)
        if complete and fit.holds and fit.confirmed(BEYOND_CHANCE - math.log(len(labels))):
            for run in (labels[:stop], *runs):
                forest.split(TOP, run, Cue.FIGURES)
            return


def by_blocks(forest: Forest, blocks: Sequence[int], total: int | None, *, named: bool) -> bool:
    """Blocks of rows under a heading or an outer label may each count the same people.

    `named` says that the outer column is called something like "characteristic". A block that falls short of the
    others leaves some people out, as when an answer is missing.
    """
    lines = forest.lines
    if len(blocks) < 2 or len(blocks) > _MOST_BREAKDOWNS:
        return False
    closed = [block for block in blocks if np.isfinite(lines.upper[block]).any()] or list(blocks)
    largest = max(closed, key=lambda block: lines.lower[block].sum())
    single = [block for block in blocks if len(forest.below.get(block, [block])) == 1]
    whole = largest if total is None else total
    fits = {block: lines.test(whole, [block]) for block in blocks if block != whole}
    equal = [block for block, fit in fits.items() if fit.instances and (fit.holds or fit.confirmed())]
    short = [block for block in fits if block not in equal and fits[block].instances and fits[block].within]
    fit = sum((fits[block] for block in equal), Fit())
    if len(equal) + len(short) < len(fits) or len(single) == len(blocks):
        return False
    nearly = (whole in single or total is not None) and sum(_is_nearly(lines, block, whole) for block in fits) > 1
    if not (equal or nearly):
        return False
    if not (named or nearly or total is not None or fit.confirmed(BEYOND_CHANCE) or (fit.confirmed() and not short)):
        return False
    alone = [block for block in single if block not in short and lines.lower[block].any()]
    if total is None and alone:
        total = forest.below.get(alone[0], alone[:1])[0]
        forest.below[TOP] = [total if label == alone[0] else label for label in forest.below[TOP]]
        blocks = [block for block in blocks if block != alone[0]]
    for block in blocks:
        parts = forest.below.get(block, [block])
        forest.split(TOP if total is None else total, parts, Cue.BLOCKS, rest=block in short, block=block)
    return True


def _is_nearly(lines: Lines, block: int, whole: int) -> bool:
    """Tell whether a block lacks only a few of the whole, as those of unknown sex, in several lines."""
    both = lines.present[block] & lines.present[whole] & (lines.lower[whole] > 0) & np.isfinite(lines.upper[block])
    return both.sum() > 1 and bool((lines.upper[block, both] >= _NEARLY * lines.lower[whole, both]).all())
