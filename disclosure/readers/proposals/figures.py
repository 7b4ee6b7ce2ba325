"""Sums that only the figures reveal. With no cue, it takes enough instances to rule out chance."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from disclosure.readers.proposals.forest import TOP, Cue, Doubt, Forest
from disclosure.readers.proposals.lines import BEYOND_CHANCE, WITH_CUE, Fit, Lines, log_chances
from disclosure.tables.arrays import Integers, Mask

_SCREENED_LINES = 12
_MOST_REGRESSED = 64
_MOST_ROUNDS = 6
_MANY, _NEARLY_ALL = 6, 0.9


def by_figures(forest: Forest, owner: int) -> None:
    """Each round may make sums of the sums that the last one found."""
    for _ in range(_MOST_ROUNDS):
        if len(forest.below[owner]) < 3 or _largest(forest, owner):
            return
        if not (_neighbours(forest, owner) or _any_labels(forest, owner)):
            return


def by_repeats(forest: Forest) -> None:
    """One figure may be printed twice, as a total and again as a part of a larger one, and be hidden only once."""
    labels, lines = forest.under(forest.below[TOP]), forest.lines
    if len(labels) > _MOST_REGRESSED:
        return
    screened = lines.fullest(labels, 5 * _SCREENED_LINES)
    lower, upper = lines.lower[:, screened], lines.upper[:, screened]
    exact = np.where((lower == upper) & (lower > 0), lower, np.nan)
    for first, again in itertools.product(list(forest.below[TOP]), labels):
        same = np.unique(exact[first, exact[first] == exact[again]])
        chance = 2 * math.log(len(labels)) - np.log(2 * np.sqrt(same)).sum()
        if len(same) < 3 or chance >= BEYOND_CHANCE or not forest.is_free(again) or again in forest.under([first]):
            continue
        tells = (lines.upper[first] != lines.upper[again]).any()
        if tells and first in forest.below[TOP] and lines.test(again, [first]).holds:
            forest.adopt(TOP, [(again, [first])], Cue.FIGURES)


def _largest(forest: Forest, owner: int) -> bool:
    """The largest label may be the sum of all others, as England is. Standing first or last is a cue."""
    labels, lines = forest.below[owner], forest.lines
    parent = labels[int(lines.lower[labels].sum(axis=1).argmax())]
    parts = [label for label in labels if label != parent]
    member = forest.only_member(parent)
    if not forest.is_free(member):
        return False
    fit = lines.test(parent, parts)
    at_end = parent in (labels[0], labels[-1])
    over_sums = sum(part in forest.below for part in parts) * 2 > len(parts)
    backed = fit.instances > 1 or len(parts) > 2 or over_sums
    confirmed = fit.confirmed(WITH_CUE if at_end and backed and fit.holds else BEYOND_CHANCE)
    printed = lines.present[parent] & np.isfinite(lines.upper[parent]) & (lines.lower[parent] > 0)
    close = at_end and fit.holds and _share(forest, parent, parts, printed) > _NEARLY_ALL
    # Some part may be hidden in every line. A label that is always just above many others is still their sum.
    always = close and min(int(printed.sum()), len(forest.under(parts))) >= _MANY
    if always or (confirmed and lines.adds_several(parent, parts)):
        forest.unwrap(owner, parent)
        forest.adopt(owner, [(member, parts)], Cue.FIGURES)
        return True
    throughout = 2 * fit.instances > lines.add(parts)[2].sum()
    runner_up = max(parts, key=lambda part: lines.lower[part].sum())
    close = close and _share(forest, parent, [runner_up], printed) <= _NEARLY_ALL  # two labels may well be alike
    if at_end and fit.holds and throughout and (printed.sum() > 1 or over_sums or close):
        forest.doubts.append(Doubt(member, Cue.FIGURES, tuple(parts), fits=True))
    return False


def _share(forest: Forest, parent: int, parts: list[int], printed: Mask) -> float:
    """Return how much of a label the printed figures of others usually make up."""
    lines = forest.lines
    return float(np.median(lines.add(parts)[0][printed] / lines.upper[parent, printed])) if printed.any() else 0.0


def _neighbours(forest: Forest, owner: int) -> bool:
    """A label may be the sum of a run just below it, or just above it. Several such runs bear one another out."""
    labels = forest.below[owner]
    screened = forest.lines.fullest(labels, _SCREENED_LINES)
    if not len(screened):
        return False
    readings = [(order, *_runs(forest, order, screened)) for order in (labels, labels[::-1])]
    order, chance, runs = min(readings, key=lambda reading: reading[1])
    if chance >= BEYOND_CHANCE:
        return False
    runs = sorted([*runs, *_gaps(forest, order, runs)])
    forest.adopt(owner, [(order[start], sorted(order[start + 1 : end])) for start, end in runs], Cue.FIGURES)
    return True


def _runs(forest: Forest, order: list[int], screened: Integers) -> tuple[float, list[tuple[int, int]]]:
    """Return runs that do not overlap, each with its sum first, and their chance given how many were tried."""
    lines, tried = forest.lines, math.log(2 * len(order))
    ends, chances = _screen(lines, order, screened)
    found: list[tuple[int, int, float]] = []
    for start in np.flatnonzero(chances + tried < 0)[::-1].tolist():
        limit = min(found[-1][0] if found else len(order), ends[start] + 3)
        if not forest.is_free(order[start]) or limit < ends[start]:
            continue
        fits = {
            end: lines.test(order[start], order[start + 1 : end])
            for end in range(max(ends[start] - 1, start + 3), limit + 1)
        }
        if fits:
            end = min(fits, key=lambda end: (fits[end].misses - fits[end].slight, fits[end].residual, -end))
            confirmed = fits[end].confirmed(-tried - math.log(end - start))
            if confirmed and lines.adds_several(order[start], order[start + 1 : end]):
                found.append((start, end, fits[end].chance + tried))
    covered = sum(end - start for start, end, _ in found)
    if 2 * covered < len(order):  # scattered runs make no pattern, so each must stand alone
        found = [run for run in found if run[2] < BEYOND_CHANCE]
    chance = sum(chance for *_, chance in found)
    if len(found) > 1 and 2 * covered >= len(order):  # a pattern leaves its runs little choice of place
        chance -= tried
    return chance, [(start, end) for start, end, _ in found[::-1]]


def _screen(lines: Lines, order: list[int], screened: Integers) -> tuple[Integers, np.ndarray]:
    """Return for every label at once where the run below it comes closest to it, and the chance of that."""
    lower, upper = (ends[np.ix_(np.array(order), screened)].T for ends in (lines.lower, lines.upper))
    is_open = np.isinf(upper)
    middle = np.where(is_open, lower, (lower + upper) / 2)
    added, opened = (np.pad(np.cumsum(some, axis=1), ((0, 0), (1, 0))) for some in (middle, is_open))
    whole, starts = added.sum(axis=0), np.arange(1, len(order) + 1)
    wanted = whole[1:] + middle.sum(axis=0)
    after = np.searchsorted(whole, wanted).clip(1, len(order))
    best, ends = np.zeros(len(order)), starts.copy()
    for end in (after - 1, after):
        end = np.maximum(end, starts)
        residual = np.abs(added[:, end] - added[:, starts] - middle)
        residual[is_open | (opened[:, end] > opened[:, starts])] = np.inf
        chances = log_chances(lower, np.where(is_open, lower, upper), residual).sum(axis=0)
        better = (chances < best) & (end > starts + 1)
        best[better], ends[better] = chances[better], end[better]
    return ends, best


def _gaps(forest: Forest, order: list[int], runs: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """Where runs make a pattern, a stretch between them that hidden figures keep from being confirmed continues it."""
    lines, found = forest.lines, []
    if len(runs) < 2 or 2 * sum(end - start for start, end in runs) < len(order):
        return []
    for start, end in zip([0, *(end for _, end in runs)], [*(start for start, _ in runs), len(order)], strict=True):
        if start == 0 < end and lines.test(order[0], [order[first] for first, _ in runs]).within:
            start = 1  # it may be the total of all
        if end - start > 2 and forest.is_free(order[start]) and lines.test(order[start], order[start + 1 : end]).holds:
            found.append((start, end))
    return found


def _any_labels(forest: Forest, owner: int) -> bool:
    """Among few labels in many lines, least squares finds the parts of a sum wherever they stand."""
    labels, lines = forest.below[owner], forest.lines
    if len(labels) > _MOST_REGRESSED or lines.lower.shape[1] < 5:
        return False
    chosen = lines.fullest(labels, 300)
    before = len(forest.sums)
    for parent in sorted(labels, key=lambda label: lines.lower[label, chosen].sum()):
        others = [label for label in forest.below[owner] if label != parent]
        if forest.is_free(parent) and len(others) < len(forest.below[owner]):
            parts = _regressed(lines, parent, others, chosen)
            fit = lines.test(parent, parts) if len(parts) > 1 else Fit()
            if fit.confirmed(BEYOND_CHANCE - len(others) * math.log(2)) and lines.adds_several(parent, parts):
                forest.adopt(owner, [(parent, parts)], Cue.FIGURES)
    return len(forest.sums) > before


def _regressed(lines: Lines, parent: int, others: Sequence[int], chosen: Integers) -> list[int]:
    chosen = chosen[lines.present[parent, chosen] & np.isfinite(lines.upper[parent, chosen])]
    if not len(chosen):
        return []
    lower, upper = (ends[np.ix_(others, chosen)] for ends in (lines.lower, lines.upper))
    smaller = ((lower > lines.upper[parent, chosen] + lines.step).mean(axis=1) < 0.05) & lower.any(axis=1)
    closed = np.isfinite(upper[smaller]).all(axis=0)
    if smaller.sum() < 2 or closed.sum() < smaller.sum() + 3:
        return []
    parts = (lower[smaller][:, closed] + upper[smaller][:, closed]) / 2
    whole = (lines.lower[parent, chosen[closed]] + lines.upper[parent, chosen[closed]]) / 2
    weights = 1 / np.sqrt(np.abs(whole) + 1)
    shares = np.linalg.lstsq((parts * weights).T, whole * weights)[0]
    return [int(label) for label in np.array(others)[smaller][shares > 0.5]]
